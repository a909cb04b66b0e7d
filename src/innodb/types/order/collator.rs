//! Compares text as a server does: each character has a list of weights, and the lists are compared end to end.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::sort_key::push_weights;
#[cfg(feature = "collations")]
use super::table::TableId;
use crate::bytes::trim_end;
use crate::innodb::types::{Charset, Collation, Engine};
use crate::{Error, Result};

/// Compares text as one server does in one [`Collation`].
///
/// Every `_bin` collation is known. The `collations` feature adds these, and their `nopad` forms:
///
/// - those of the one-byte character sets, but for `latin2_czech_cs`, `cp1250_czech_cs` and `tis620_thai_ci`;
/// - for utf8mb3 and utf8mb4: `general_ci`, `unicode_ci`, `unicode_520_ci`, `0900_ai_ci` and `uca1400_ai_ci`.
///
/// Text is given in the collation's character set, as [`ColumnType::encode`](crate::innodb::ColumnType::encode) makes
/// it for a VARCHAR.
///
/// ```
/// # #[cfg(feature = "collations")] {
/// use std::cmp::Ordering::{Equal, Less};
/// use pagespec::innodb::{Collator, Engine};
///
/// let collator = Collator::new("utf8mb4_0900_ai_ci".parse()?, Engine::MySql)?;
/// assert_eq!(collator.compare("Straße".as_bytes(), b"STRASSE"), Some(Equal));
/// assert_eq!(collator.compare(b"a", b"a "), Some(Less), "this collation does not pad");
/// # }
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Collator {
    charset: Charset,
    weights: Weights,
    spaces: TrailingSpaces,
}

#[derive(Clone, Copy, Debug)]
enum Weights {
    /// Each byte is its own weight. UTF-16 and UTF-32 sort by code point, and so as their UTF-8.
    Bytes,
    #[cfg(feature = "collations")]
    Table(TableId),
}

/// What a collation makes of spaces at the end of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum TrailingSpaces {
    /// `PAD SPACE`: every value goes on with spaces for ever, so `'a\t'` comes before `'a'`.
    Endless,
    /// `NO PAD`: they are characters like any other.
    Significant,
    /// `NO PAD` on MySQL's CHAR: they are cut off.
    Trimmed,
}

impl Collator {
    /// Fails for a collation whose order is not known here.
    ///
    /// The engine matters for `utf8mb4_0900_ai_ci`: in MariaDB that is a name for `utf8mb4_uca1400_nopad_ai_ci`.
    pub fn new(collation: Collation, engine: Engine) -> Result<Self> {
        let weights = match () {
            () if collation.is_binary() => Weights::Bytes,
            #[cfg(feature = "collations")]
            () if let Some(table) = TableId::of(collation, engine) => Weights::Table(table),
            () => {
                let lack = if cfg!(feature = "collations") { "" } else { " without the `collations` feature" };
                return Err(Error::unsupported(format_args!(
                    "the order of {collation} in {engine} is not known{lack}"
                )));
            }
        };
        let spaces = if collation.pads() { TrailingSpaces::Endless } else { TrailingSpaces::Significant };
        Ok(Self { charset: collation.charset(), weights, spaces })
    }

    /// A CHAR is stored with padding, which each engine discounts in its own way under `NO PAD`.
    pub(super) fn of_column(collation: Collation, is_char: bool, engine: Option<Engine>) -> Result<Self> {
        let is_ambiguous = collation.name().contains("0900") && (is_char || !collation.is_binary());
        let engine = engine.or((!is_ambiguous).then_some(Engine::MariaDb)).ok_or_else(|| {
            Error::unsupported(format_args!(
                "MySQL and MariaDB differ on {collation}, and either may have written this"
            ))
        })?;
        let collator = Self::new(collation, engine)?;
        let is_uca = ["unicode", "uca1400", "0900_ai"].iter().any(|mark| collation.name().contains(mark));
        let spaces = match engine {
            _ if !is_char || collation.pads() => collator.spaces,
            Engine::MySql => TrailingSpaces::Trimmed,
            _ if is_uca => {
                return Err(Error::unsupported(format_args!(
                    "the order of a CHAR in {engine}'s {collation} is not known"
                )));
            }
            _ => TrailingSpaces::Endless,
        };
        Ok(Self { spaces, ..collator })
    }

    /// The order of two texts. It is `None` if that depends on bytes that are not valid in the character set.
    pub fn compare(&self, left: &[u8], right: &[u8]) -> Option<Ordering> {
        if left == right {
            return Some(Ordering::Equal);
        }
        let (left, right) = (self.prepared(left).ok()?, self.prepared(right).ok()?);
        let same = left.iter().zip(&*right).take_while(|(left, right)| left == right).count();
        match self.weights {
            Weights::Bytes => {
                let [left, right] = [&left, &right].map(|text| text[same..].iter().copied().map(Some));
                compare_weights(left, right, self.pad(b' '))
            }
            #[cfg(feature = "collations")]
            Weights::Table(id) => {
                let table = id.table();
                let start = (1..=same).rfind(|&at| table.can_split(&left, at) && table.can_split(&right, at));
                let [left, right] = [&left, &right].map(|text| table.weigh(&text[start.unwrap_or(0)..]));
                compare_weights(left, right, self.pad(table.space()))
            }
        }
    }

    /// What the server's `WEIGHT_STRING` gives for the text. It is `None` for a `_bin` collation, which needs no
    /// weights, and for invalid bytes.
    ///
    /// Weight strings sort as their texts do, but that under `PAD SPACE` the shorter goes on with a space's weight.
    #[cfg(feature = "collations")]
    pub fn weight_string(&self, text: &[u8]) -> Option<Vec<u8>> {
        let Weights::Table(id) = self.weights else { return None };
        let (table, mut string) = (id.table(), Vec::new());
        for weight in table.weigh(text) {
            string.extend_from_slice(&weight?.to_be_bytes()[usize::from(table.is_one_byte)..]);
        }
        Some(string)
    }

    pub(super) fn push_key(&self, text: &[u8], key: &mut Vec<u8>) -> Result<()> {
        let text = self.prepared(text)?;
        match self.weights {
            Weights::Bytes => push_weights(text.iter().map(|&byte| [byte]), self.pad([b' ']), key),
            #[cfg(feature = "collations")]
            Weights::Table(id) => {
                let (table, mut is_valid) = (id.table(), true);
                let weights = table.weigh(&text).inspect(|weight| is_valid &= weight.is_some()).flatten();
                match table.is_one_byte {
                    true => push_weights(weights.map(|weight| [weight as u8]), self.pad([table.space() as u8]), key),
                    false => push_weights(weights.map(u16::to_be_bytes), self.pad(table.space().to_be_bytes()), key),
                }
                if !is_valid {
                    return Err(Error::value(format_args!("the key is not valid {}", self.charset)));
                }
            }
        }
        Ok(())
    }

    /// The bytes that are weighed.
    #[inline]
    fn prepared<'t>(&self, text: &'t [u8]) -> Result<Cow<'t, [u8]>> {
        Ok(match self.spaces {
            _ if self.charset.min_bytes() > 1 => self.charset.decode(text)?.into_owned().into_bytes().into(),
            TrailingSpaces::Trimmed => trim_end(text, b' ').into(),
            _ => text.into(),
        })
    }

    fn pad<W>(&self, space: W) -> Option<W> {
        (self.spaces == TrailingSpaces::Endless).then_some(space)
    }
}

/// An item is `None` where a weight is not known. The shorter list goes on with `pad`, or else sorts first.
fn compare_weights<W: Ord + Copy, I: Iterator<Item = Option<W>>>(
    mut left: I,
    mut right: I,
    pad: Option<W>,
) -> Option<Ordering> {
    loop {
        let order = match (left.next(), right.next()) {
            (Some(left), Some(right)) => left?.cmp(&right?),
            (Some(left), None) => Some(left?).cmp(&pad),
            (None, Some(right)) => pad.cmp(&Some(right?)),
            (None, None) => return Some(Ordering::Equal),
        };
        if order.is_ne() {
            return Some(order);
        }
    }
}
