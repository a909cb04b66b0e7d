//! The collations' tables of weights. Each is unpacked when text is first compared by it.

use std::fmt;
use std::io::Cursor;
use std::ops::Range;
use std::sync::OnceLock;

use binrw::BinRead;

use super::weight_file::{Contraction, WeightTable};
use crate::innodb::types::collation::NO_PAD;
use crate::innodb::types::{Collation, Engine};

struct WeightFile {
    packed: &'static [u8],
    tables: OnceLock<Vec<Table>>,
}

impl WeightFile {
    const fn new(packed: &'static [u8]) -> Self {
        Self { packed, tables: OnceLock::new() }
    }

    fn unpack(&self) -> Option<Vec<Table>> {
        let bytes = miniz_oxide::inflate::decompress_to_vec_zlib(self.packed).ok()?;
        let mut stream = Cursor::new(&bytes);
        let next = || (stream.position() < bytes.len() as u64).then(|| WeightTable::read(&mut stream).ok());
        std::iter::from_fn(next).map(|stored| stored.map(Table::new)).collect()
    }
}

/// It has a table for each number of a collation, from 0. The others have one table.
static ONE_BYTE: WeightFile = WeightFile::new(include_bytes!("weights/one_byte.zlib"));
static GENERAL: WeightFile = WeightFile::new(include_bytes!("weights/general_ci.zlib"));
static UCA_400: WeightFile = WeightFile::new(include_bytes!("weights/unicode_ci.zlib"));
static UCA_520: WeightFile = WeightFile::new(include_bytes!("weights/unicode_520_ci.zlib"));
static UCA_900: WeightFile = WeightFile::new(include_bytes!("weights/0900_ai_ci.zlib"));
static UCA_1400: WeightFile = WeightFile::new(include_bytes!("weights/uca1400_ai_ci.zlib"));

/// Names a table, without unpacking it.
#[derive(Clone, Copy)]
pub(super) struct TableId {
    file: &'static WeightFile,
    position: u16,
}

impl TableId {
    pub(super) fn of(collation: Collation, engine: Engine) -> Option<Self> {
        let name = collation.name().replace("_nopad", "");
        let file = match name.split_once('_')? {
            // These compare in several passes, or move vowels first.
            (_, "czech_cs" | "thai_ci") => return None,
            _ if collation.charset().max_bytes() == 1 => {
                return Some(Self { file: &ONE_BYTE, position: collation.id() % NO_PAD });
            }
            ("utf8mb3" | "utf8mb4", rules) => match (rules, engine) {
                ("general_ci", _) => &GENERAL,
                ("unicode_ci", _) => &UCA_400,
                ("unicode_520_ci", _) => &UCA_520,
                ("0900_ai_ci", Engine::MySql) => &UCA_900,
                ("0900_ai_ci" | "uca1400_ai_ci", Engine::MariaDb) => &UCA_1400,
                _ => return None,
            },
            _ => return None,
        };
        Some(Self { file, position: 0 })
    }

    #[inline]
    pub(super) fn table(self) -> &'static Table {
        let tables = self.file.tables.get_or_init(|| self.file.unpack().expect("the crate's own weights are sound"));
        &tables[usize::from(self.position)]
    }
}

impl fmt::Debug for TableId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableId").finish_non_exhaustive()
    }
}

pub(super) struct Table {
    /// Whether its characters and weights are bytes. Otherwise text is UTF-8, and a weight has two bytes.
    pub(super) is_one_byte: bool,
    /// The weight of each character that is one byte long, where it has just one.
    single: [Option<u16>; 256],
    runs: Vec<Run>,
    weights: Vec<u16>,
    contractions: Vec<Contraction>,
}

struct Run {
    first_code: u32,
    step: u16,
    /// The first character's, in [`Table::weights`].
    weights: Range<u32>,
}

impl Table {
    fn new(WeightTable { runs: stored, contractions }: WeightTable) -> Self {
        let (mut runs, mut weights, mut latest, mut first_code) = (Vec::new(), Vec::new(), [0u16; 256], 0);
        for run in stored {
            let start = weights.len() as u32;
            for (weight, difference) in latest.iter_mut().zip(run.differences) {
                *weight = weight.wrapping_add(difference);
                weights.push(*weight);
            }
            runs.push(Run { first_code, step: run.step.into(), weights: start..weights.len() as u32 });
            first_code += u32::from(run.length);
        }
        let mut table = Self { is_one_byte: first_code <= 256, single: [None; 256], runs, weights, contractions };
        for code in 0..if table.is_one_byte { first_code } else { 128 } {
            if let (&[weight], offset) = table.of_code(code) {
                table.single[code as usize] = Some(weight + offset);
            }
        }
        table
    }

    pub(super) fn space(&self) -> u16 {
        self.single[usize::from(b' ')].unwrap_or_default()
    }

    /// Whether the two sides of `text` have the same weights apart as together.
    #[inline]
    pub(super) fn can_split(&self, text: &[u8], at: usize) -> bool {
        match text.get(at) {
            Some(0x80..0xc0) => self.is_one_byte,
            Some(0xc0..) => self.contractions.is_empty(),
            _ => true,
        }
    }

    /// The weights of `text`. They end in `None` at bytes that are no character.
    #[inline]
    pub(super) fn weigh<'t>(&'t self, text: &'t [u8]) -> Weigher<'t> {
        Weigher { table: self, text, pending: &[], offset: 0 }
    }

    /// A character's weights, and what to add to the last.
    fn of_code(&self, code: u32) -> (&[u16], u16) {
        let run = &self.runs[self.runs.partition_point(|run| run.first_code <= code) - 1];
        (&self.weights[run.weights.start as usize..run.weights.end as usize], (code - run.first_code) as u16 * run.step)
    }

    /// The longest one at the start of `text`, whose first character has `length` bytes.
    fn contraction(&self, text: &[u8], length: usize) -> Option<&Contraction> {
        let before = &self.contractions[..self.contractions.partition_point(|known| *known.text <= *text)];
        let mut alike = before.iter().rev().take_while(|known| known.text.starts_with(&text[..length]));
        alike.find(|known| text.starts_with(&known.text))
    }
}

pub(super) struct Weigher<'t> {
    table: &'t Table,
    text: &'t [u8],
    /// What is left of the last character's weights, and what to add to the last of them.
    pending: &'t [u16],
    offset: u16,
}

impl Weigher<'_> {
    /// Takes a character or a contraction off the text.
    fn advance(&mut self) -> Option<()> {
        let (table, text) = (self.table, std::mem::take(&mut self.text));
        let (code, length) = if table.is_one_byte { (text[0].into(), 1) } else { first_code_point(text)? };
        ((self.pending, self.offset), self.text) = match table.contraction(text, length) {
            Some(found) => ((&found.weights[..], 0), &text[found.text.len()..]),
            None => (table.of_code(code), &text[length..]),
        };
        Some(())
    }
}

/// With its length in UTF-8. MariaDB also stores surrogates, and sorts them like any other code point.
fn first_code_point(text: &[u8]) -> Option<(u32, usize)> {
    let bytes = text.get(..text[0].leading_ones().max(1) as usize)?;
    let code = match *bytes {
        [0xed, high @ 0xa0..0xc0, low @ 0x80..0xc0] => 0xd000 | u32::from(high & 0x3f) << 6 | u32::from(low & 0x3f),
        _ => str::from_utf8(bytes).ok()?.chars().next()?.into(),
    };
    Some((code, bytes.len()))
}

impl Iterator for Weigher<'_> {
    type Item = Option<u16>;

    #[inline]
    fn next(&mut self) -> Option<Option<u16>> {
        loop {
            if let Some(&weight) = self.pending.split_off_first() {
                return Some(Some(if self.pending.is_empty() { weight + self.offset } else { weight }));
            }
            let (&first, rest) = self.text.split_first()?;
            if let Some(weight) = self.table.single[usize::from(first)].filter(|_| self.table.can_split(rest, 0)) {
                self.text = rest;
                return Some(Some(weight));
            }
            if self.advance().is_none() {
                return Some(None);
            }
        }
    }
}
