//! The form of the files in `weights/`, each of which is a zlib stream of [`WeightTable`]s. The trial that makes them
//! writes through these declarations.

use binrw::binrw;

/// The weights of one collation.
#[binrw]
#[brw(big)]
#[derive(Debug, Default)]
pub struct WeightTable {
    #[br(temp)]
    #[bw(try_calc = runs.len().try_into())]
    run_count: u16,
    /// Every byte or code point, from 0 on and with no gaps.
    #[br(count = run_count)]
    pub runs: Vec<Run>,
    #[br(temp)]
    #[bw(try_calc = contractions.len().try_into())]
    contraction_count: u16,
    /// In the order of their text.
    #[br(count = contraction_count)]
    pub contractions: Vec<Contraction>,
}

/// Neighbouring characters whose weights differ only in the last.
#[binrw]
#[brw(big)]
#[derive(Debug)]
pub struct Run {
    /// How many characters it has.
    pub length: u16,
    /// How much the last weight grows from one character to the next: 0 or 1.
    pub step: u8,
    #[br(temp)]
    #[bw(try_calc = differences.len().try_into())]
    weight_count: u8,
    /// The first character's weights. Each is stored less the weight in its position in the last run that had one,
    /// since such differences compress well. An ignorable character has none.
    #[br(count = weight_count)]
    pub differences: Vec<u16>,
}

/// Characters that have other weights together than apart. None but the first is ASCII.
#[binrw]
#[brw(big)]
#[derive(Debug)]
pub struct Contraction {
    #[br(temp)]
    #[bw(try_calc = text.len().try_into())]
    text_length: u8,
    /// In UTF-8.
    #[br(count = text_length)]
    pub text: Vec<u8>,
    #[br(temp)]
    #[bw(try_calc = weights.len().try_into())]
    weight_count: u8,
    #[br(count = weight_count)]
    pub weights: Vec<u16>,
}
