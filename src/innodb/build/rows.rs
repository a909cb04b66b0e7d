//! The order of the rows: each is compared with the last, until one comes early and all must be sorted.

use std::cmp::Ordering;
use std::io::{Seek, Write};

use super::encoder::Encoder;
use super::fit::KeyLengths;
use super::packed::Packed;
use super::space::SpaceWriter;
use super::tree::TreeWriter;
use super::unsorted::Unsorted;
use crate::{Error, Result};

#[derive(Debug, Default)]
pub(super) struct RowOrder {
    /// How many rows have come.
    pub(super) count: u64,
    /// The last row's key fields, joined, and their lengths.
    last_key: (Vec<u8>, KeyLengths),
    /// Once a row has come early, all are here and none is in the tree.
    unsorted: Option<Unsorted>,
    sort_key: Vec<u8>,
}

impl RowOrder {
    /// Counts a row with this key, if it may come next. If it is the first to come early, the tree gives its rows back.
    pub(super) fn admit<W: Write + Seek>(
        &mut self,
        (key, lengths): (&[u8], &KeyLengths),
        encoder: &Encoder,
        tree: &mut TreeWriter,
        space: &mut SpaceWriter<W>,
    ) -> Result<()> {
        let refused = |problem| Err(encoder.plan.fields[0].column.context(Error::value(problem)));
        if self.count > 0 && self.unsorted.is_none() {
            match encoder.order.compare(split(&self.last_key.0, &self.last_key.1), split(key, lengths)) {
                Some(Ordering::Less) | None => {}
                Some(Ordering::Equal) => return refused("the key is a duplicate of the last row's"),
                Some(Ordering::Greater) if space.read_back.is_some() && encoder.order.is_known() => {
                    self.take_back(encoder, tree, space)?;
                }
                Some(Ordering::Greater) => return refused("the key is out of order: rows must come in key order"),
            }
        }
        if self.unsorted.is_some() {
            self.sort_key.clear();
            encoder.order.push_key(0, split(key, lengths).map(Some), &mut self.sort_key)?;
        } else {
            key.clone_into(&mut self.last_key.0);
            self.last_key.1.clone_from(lengths);
        }
        self.count += 1;
        Ok(())
    }

    /// Takes the record of the row that was admitted last.
    pub(super) fn push<W: Write + Seek>(
        &mut self,
        record: Packed<&[u8]>,
        tree: &mut TreeWriter,
        space: &mut SpaceWriter<W>,
    ) -> Result<()> {
        match &mut self.unsorted {
            Some(unsorted) => unsorted.push(&self.sort_key, self.sort_key.len(), self.count, record),
            None => tree.push(space, record),
        }
    }

    /// Gives the tree the rows that it lacks.
    pub(super) fn finish<W: Write + Seek>(
        self,
        encoder: &Encoder,
        tree: &mut TreeWriter,
        space: &mut SpaceWriter<W>,
    ) -> Result<()> {
        let index = (&encoder.plan, encoder.plan.format.key_fields);
        self.unsorted.map_or(Ok(()), |unsorted| unsorted.write(index, tree, space))
    }

    fn take_back<W: Write + Seek>(
        &mut self,
        encoder: &Encoder,
        tree: &mut TreeWriter,
        space: &mut SpaceWriter<W>,
    ) -> Result<()> {
        let (mut unsorted, mut row) = (Unsorted::new(encoder.room.style, encoder.index_count()), 0);
        tree.rewind(space, |record, key| {
            row += 1;
            self.sort_key.clear();
            encoder.order.push_key(0, key, &mut self.sort_key)?;
            unsorted.push(&self.sort_key, self.sort_key.len(), row, record)
        })?;
        self.unsorted = Some(unsorted);
        Ok(())
    }
}

fn split<'k>(mut joined: &'k [u8], lengths: &[u16]) -> impl Iterator<Item = &'k [u8]> {
    lengths.iter().map_while(move |&length| joined.split_off(..length.into()))
}
