//! Canonical coordinates: a record as one string, whatever its style.

use std::io::Cursor;

use super::either::Record;
use crate::describe::size;
use crate::innodb::layout::field::ExternalRef;
use crate::page::Declared;

/// A character of a record's canonical string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// A byte of a field.
    Byte(u8),
    /// The end of a field that is not NULL.
    FieldEnd,
    /// The end of a NULL field, which has no bytes.
    NullFieldEnd,
}

/// None of these allocates.
///
/// ```
/// use pagespec::innodb::layout::{FieldFormat, Record, RecordFormat, Style};
///
/// let format = RecordFormat::new([FieldFormat::variable(9).or_null(); 4]);
/// let old = Record::new(Style::Old, &format, &[Some(b"AA"), None, Some(b"BB"), Some(b"C")])?;
/// let new = Record::new(Style::New, &format, &[Some(b"AA"), None, Some(b"B"), Some(b"C")])?;
/// assert_eq!((old.canonical_len(), old.common_prefix_len(&new)), (9, 5));
/// # Ok::<(), pagespec::Error>(())
/// ```
impl Record {
    /// The canonical string: each field's bytes, and then its end. A node pointer's child is its last field.
    pub fn canonical(&self) -> impl Iterator<Item = Symbol> {
        let fields = self.fields.iter().flat_map(|field| {
            let (data, end) =
                if field.is_null() { (&[][..], Symbol::NullFieldEnd) } else { (&*field.data, Symbol::FieldEnd) };
            data.iter().copied().chain(field.external.into_iter().flat_map(stored)).map(Symbol::Byte).chain([end])
        });
        fields.chain(
            self.node_pointer.into_iter().flat_map(|child| stored(child).map(Symbol::Byte).chain([Symbol::FieldEnd])),
        )
    }

    /// The length of the canonical string.
    pub fn canonical_len(&self) -> usize {
        self.canonical().count()
    }

    /// The canonical length of the longest prefix that the two records share.
    pub fn common_prefix_len(&self, other: &Self) -> usize {
        self.canonical().zip(other.canonical()).take_while(|(ours, other)| ours == other).count()
    }

    /// Whether this record's fields are the first fields of `other`, each one whole.
    pub fn is_complete_field_prefix_of(&self, other: &Self) -> bool {
        self.common_prefix_len(other) == self.canonical_len()
    }
}

/// The bytes of a structure that is no larger than an external reference.
fn stored<T: Declared>(value: T) -> impl Iterator<Item = u8> {
    let mut bytes = [0; size::<ExternalRef>()];
    let written = value.write(&mut Cursor::new(&mut bytes[..]));
    bytes.into_iter().take(written.map_or(0, |()| size::<T>()))
}
