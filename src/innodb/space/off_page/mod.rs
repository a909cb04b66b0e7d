//! Follows external references.

mod compressed;
mod custody;

use std::borrow::Cow;
use std::collections::HashSet;

pub(crate) use self::custody::Custody;
use self::custody::{History, Owner};
use super::Space;
use crate::innodb::layout::{
    Address, BODY, BlobPage, ExternalRef, FileHeader, LobDataPage, LobEntry, LobFirstPage, MAX_ZLIB_RATIO, PageType,
    Span,
};
use crate::page::{Declared, decode};
use crate::{Error, ErrorKind, PageNumber, Result, Source};

/// No server takes a longer value from a client.
const MAX_VALUE_SIZE: u64 = 1 << 30;

/// Reads the values that go on off their record's page.
pub(crate) struct OffPageReader<'s, S: ?Sized> {
    space: &'s Space<S>,
    owner: Option<Owner>,
}

impl<'s, S: Source + ?Sized> OffPageReader<'s, S> {
    pub(crate) fn new(space: &'s Space<S>) -> Self {
        Self { space, owner: None }
    }

    /// A reader that refuses a value which may not be that of the record that `transaction` wrote on `leaf`.
    pub(crate) fn for_record(space: &'s Space<S>, leaf: &[u8], transaction: u64, custody: Custody) -> Result<Self> {
        let leaf: FileHeader = decode(leaf, 0)?;
        let lsn = if space.is_ignored(leaf.page_number) { u64::MAX } else { leaf.lsn };
        Ok(Self { space, owner: Some(Owner { custody, lsn, transaction }) })
    }

    /// A field's bytes, with the part that lies off the page.
    pub(crate) fn whole_value<'a>(&self, page: &'a [u8], span: Span) -> Result<Cow<'a, [u8]>> {
        let (prefix, Some(reference)) = span.split(page) else { return Ok(page[span.range()].into()) };
        let mut value = prefix.to_vec();
        self.follow(reference, |_, piece| value.extend_from_slice(piece)).map(|()| value.into())
    }

    /// The first `most` bytes of the same.
    pub(crate) fn start_of_value(&self, page: &[u8], span: Span, most: usize) -> Result<Vec<u8>> {
        let (prefix, reference) = span.split(page);
        let mut value = prefix.to_vec();
        let take = |_, piece: &[u8]| value.extend(piece.iter().take(most.saturating_sub(value.len())));
        reference.map_or(Ok(()), |reference| self.follow(reference, take)).map(|()| value)
    }

    /// How many bytes all off-page values together can have.
    pub(crate) fn capacity(&self) -> u64 {
        self.space.size.saturating_mul(if self.space.flags.compressed_page_size().is_some() {
            MAX_ZLIB_RATIO
        } else {
            1
        })
    }

    /// Calls `take` with each piece of an off-page value, and the page that holds it.
    ///
    /// The error names no page of its own, since its place is the record with the reference.
    pub(crate) fn follow(&self, reference: ExternalRef, mut take: impl FnMut(PageNumber, &[u8])) -> Result<()> {
        self.verify_reference(reference)?;
        let (length, most) = (u64::from(reference.length.size()), self.capacity().min(MAX_VALUE_SIZE));
        let (mut page, mut taken) = (Vec::new(), 0);
        let mut take = |number, piece: &[u8]| {
            taken += piece.len() as u64;
            take(number, piece);
            if taken > length { Err(Error::expected(format_args!("{length} bytes"), "more")) } else { Ok(()) }
        };
        let may_be_untyped_chain = self.space.flags.may_have_untyped_blobs()
            && !self.space.flags.has_sdi()
            && reference.offset_or_version == BODY as u32;
        let walked = match self.read(reference.page, &mut page) {
            _ if length > most => {
                Err(Error::expected(format_args!("at most {most} bytes"), format_args!("a length of {length}")))
            }
            Ok(header) if self.space.flags.compressed_page_size().is_some() => {
                self.follow_compressed(reference, header, &page, &mut take)
            }
            Ok(header) if header.page_type == PageType::LOB_FIRST && !may_be_untyped_chain => {
                self.follow_large_object(reference, header, &page, &mut take)
            }
            Ok(_) => self.follow_chain(reference.page, &mut take),
            Err(error) => Err(error),
        };
        match walked {
            Ok(()) if taken < length => Err(Error::expected(format_args!("{length} bytes"), taken)),
            other => other,
        }
        .map_err(|error| match error.kind() {
            ErrorKind::Io => error,
            kind => Error::new(
                kind,
                format_args!("the off-page value that starts on page {} is lost: {error}", reference.page),
            ),
        })
    }

    fn read_part<T: Declared>(
        &self,
        number: PageNumber,
        types: &[PageType],
        offset: usize,
        page: &mut Vec<u8>,
    ) -> Result<T> {
        match self.read(number, page)?.page_type {
            found if types.contains(&found) => decode(page, offset),
            found => Err(Error::expected(format_args!("a page of type {:?}", types[0]), format_args!("{found:?}"))),
        }
        .map_err(|error| error.on_page(number))
    }

    fn follow_chain(&self, first: PageNumber, take: &mut impl FnMut(PageNumber, &[u8]) -> Result<()>) -> Result<()> {
        let (mut page, mut next, mut seen) = (Vec::new(), Some(first), HashSet::new());
        let types = [PageType::BLOB, PageType::SDI_BLOB_OR_INSTANT_ROOT];
        let types = &types[..1 + usize::from(self.space.flags.has_sdi())];
        while let Some(number) = next {
            if !seen.insert(number) {
                return Err(cycle(number));
            }
            let part: BlobPage = if self.space.flags.may_have_untyped_blobs() {
                self.read(number, &mut page).and_then(|_| decode(&page, BODY)).map_err(|e| e.on_page(number))?
            } else {
                self.read_part(number, types, BODY, &mut page)?
            };
            take(number, &part.data)?;
            next = part.next;
        }
        Ok(())
    }

    /// Only the index list tells the value: after a partial update, the pages also hold superseded pieces.
    fn follow_large_object(
        &self,
        reference: ExternalRef,
        header: FileHeader,
        first_page: &[u8],
        take: &mut impl FnMut(PageNumber, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let first: LobFirstPage = decode(first_page, BODY)?;
        let history =
            History { version: first.version, made_by: first.transaction, changed_by: first.last_transaction };
        self.verify_history(reference, &header, history)?;
        let (start, mut page) = (reference.page, Vec::new());
        self.for_each_entry((start, first_page), first.index.first, PageType::LOB_INDEX, |number, entry: LobEntry| {
            match entry.page {
                None => return Err(Error::expected("an entry with a data page", "one without").on_page(number)),
                Some(data) if data == start => take(data, &first.data)?,
                Some(data) => {
                    let piece: LobDataPage = self.read_part(data, &[PageType::LOB_DATA], BODY, &mut page)?;
                    if entry.version == 1 && piece.transaction != entry.transaction {
                        let expected = format_args!("a piece that transaction {} made", entry.transaction.id());
                        return Err(
                            Error::expected(expected, format_args!("one of {}", piece.transaction.id())).on_page(data)
                        );
                    }
                    take(data, &piece.data)?
                }
            }
            Ok(entry.node.next)
        })
    }

    /// Walks a large object's index list, whose entries lie on its first page or on pages of `index_type`. `visit` is
    /// given each entry and its page, and tells the address of the next.
    fn for_each_entry<Entry: Declared>(
        &self,
        (start, first_page): (PageNumber, &[u8]),
        mut address: Address,
        index_type: PageType,
        mut visit: impl FnMut(PageNumber, Entry) -> Result<Address>,
    ) -> Result<()> {
        let (mut page, mut seen) = (Vec::new(), HashSet::new());
        while let Some(number) = address.page {
            if !seen.insert(address) {
                return Err(cycle(number));
            }
            let entry = match number == start {
                true => decode(first_page, address.offset.into())?,
                false => self.read_part(number, &[index_type], address.offset.into(), &mut page)?,
            };
            address = visit(number, entry)?;
        }
        Ok(())
    }
}

fn cycle(number: PageNumber) -> Error {
    Error::expected("a list that ends", "a cycle").on_page(number)
}
