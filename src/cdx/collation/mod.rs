//! FoxPro's collations: how text becomes the weights that a collated tag stores.
//!
//! A key is a *head* for each letter, which ignores case and accents, and then a *tail* for each letter that can have
//! an accent.

#[cfg(feature = "collations")]
mod tables;
#[cfg_attr(not(feature = "collations"), expect(dead_code, reason = "only the tables make weights"))]
mod weights;

use crate::bytes::trim_end;
use crate::encoding::Encoding;
use crate::{Error, Result};
#[cfg(feature = "collations")]
use tables::ALL;
pub(super) use weights::Collation;
use weights::{Letter, Unit};

#[cfg(not(feature = "collations"))]
static ALL: [Collation; 0] = [];

impl Collation {
    /// The tables of that name and code page: none, one, or a newer and an older one.
    pub(super) fn find(name: &str, code_page: u16) -> &'static [Self] {
        let mut kinds = ALL.chunk_by(|first, second| (first.name, first.code_page) == (second.name, second.code_page));
        kinds.find(|kind| kind[0].name.eq_ignore_ascii_case(name) && kind[0].code_page == code_page).unwrap_or_default()
    }

    /// Says why [`find`](Self::find) gave none.
    pub(super) fn lacking(name: &str, code_page: u16) -> Error {
        let reason = match ALL.iter().any(|known| known.name.eq_ignore_ascii_case(name)) {
            _ if ALL.is_empty() => "need the `collations` feature".into(),
            true => format!("are not known in code page {code_page}"),
            false => "are not known".into(),
        };
        Error::unsupported(format_args!("its keys are the weights of the collation {name}, which {reason}"))
    }

    /// Appends the key of `text`, short of its pad. For a weight that no key has confirmed, `listed` says whether to
    /// take it, or else one that no character has.
    pub(super) fn append_key(
        &self,
        text: &[u8],
        listed: impl Fn(Unit) -> Result<bool>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let text = trim_end(text, b' ');
        self.for_each_letter(text, &listed, |letter| out.push(letter.head))?;
        self.for_each_letter(text, &listed, |letter| out.extend(letter.tail))
    }

    /// Like `append_key`, with confirmed weights only.
    pub(super) fn append_confirmed(&self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        self.append_key(text, |unit| Err(self.unconfirmed(unit)), out)
    }

    /// What every key starts with whose text starts with `text`, in any case and with any accents.
    pub(super) fn prefix(&self, text: &[u8]) -> Result<Vec<u8>> {
        let mut heads = Vec::new();
        self.for_each_letter(text, |unit| Err(self.unconfirmed(unit)), |letter| heads.push(letter.head))?;
        Ok(heads)
    }

    fn for_each_letter(
        &self,
        mut text: &[u8],
        listed: impl Fn(Unit) -> Result<bool>,
        mut take: impl FnMut(Letter),
    ) -> Result<()> {
        while !text.is_empty() {
            let (unit, weight, rest) = self.weights.first_of(text);
            match &weight.letters[..] {
                [] => return Err(self.unconfirmed(unit)),
                letters if weight.is_confirmed || listed(unit)? => letters.iter().copied().for_each(&mut take),
                _ => take(Letter { head: u8::MAX, tail: None }),
            }
            text = rest;
        }
        Ok(())
    }

    fn unconfirmed(&self, unit: Unit) -> Error {
        let text = Encoding(self.code_page).decode(&unit[..1 + usize::from(unit[1] != 0)]).unwrap_or_default();
        Error::unsupported(format_args!("the weight of {text:?} in the collation {} is not confirmed", self.name))
    }
}
