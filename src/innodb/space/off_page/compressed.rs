//! Follows external references under `ROW_FORMAT=COMPRESSED`.

use std::collections::HashSet;

use super::{History, OffPageReader, cycle};
use crate::innodb::layout::{
    BODY, ExternalRef, FileHeader, Flush, LobDataPage, PageType, ZipFragmentPage, ZipLobEntry, ZipLobFirstPage, Zlib,
};
use crate::page::{decode, decode_with};
use crate::{Error, PageNumber, Result, Source};

/// One zlib stream that runs over several pages.
struct Stream {
    zlib: Zlib,
    /// Room for one piece of what it inflates to, so that a false length costs no memory.
    piece: Vec<u8>,
    written: u64,
}

impl Stream {
    fn new() -> Self {
        Self { zlib: Zlib::new(), piece: vec![0; 16 << 10], written: 0 }
    }

    /// Inflates the part that one page holds. `take` is called at least once.
    fn feed(&mut self, mut part: &[u8], mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        loop {
            let length = self.zlib.inflate(&mut part, &mut self.piece, Flush::None)?;
            self.written += length as u64;
            take(&self.piece[..length])?;
            if self.zlib.ended || length < self.piece.len() {
                return Ok(());
            }
        }
    }
}

impl<S: Source + ?Sized> OffPageReader<'_, S> {
    /// Calls `take` with each inflated piece of the value that starts on `page`, whose header is `first`.
    pub(super) fn follow_compressed(
        &self,
        reference: ExternalRef,
        first: FileHeader,
        page: &[u8],
        take: &mut impl FnMut(PageNumber, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let start = first.page_number;
        if first.page_type != PageType::ZIP_LOB_FIRST {
            return self.follow_stream(start, None, take).map(drop);
        }
        let (lob, _) = decode_with::<ZipLobFirstPage>(page, BODY, binrw::args! { page_size: page.len() })?;
        let history = History { version: lob.version, made_by: lob.transaction, changed_by: lob.last_transaction };
        self.verify_history(reference, &first, history)?;
        self.for_each_entry((start, page), lob.index.first, PageType::ZIP_LOB_INDEX, |_, entry: ZipLobEntry| {
            if let Some(data) = entry.page.filter(|_| entry.length > 0) {
                let written = self.follow_stream(data, Some(entry.fragment), take)?;
                if written != u64::from(entry.length) {
                    return Err(
                        Error::expected(format_args!("a stream of {} bytes", entry.length), written).on_page(data)
                    );
                }
            }
            Ok(entry.node.next)
        })
    }

    /// Inflates a chain or, if it has a `fragment` id, one stream of a large object. Tells how many bytes that gave.
    fn follow_stream(
        &self,
        start: PageNumber,
        fragment: Option<u16>,
        take: &mut impl FnMut(PageNumber, &[u8]) -> Result<()>,
    ) -> Result<u64> {
        let (mut stream, mut page, mut seen, mut number) = (Stream::new(), Vec::new(), HashSet::new(), start);
        while seen.insert(number) {
            let header = self.read(number, &mut page)?;
            let mut feed = |part: &[u8]| stream.feed(part, |piece| take(number, piece));
            match (header.page_type, fragment) {
                (PageType::ZIP_BLOB | PageType::ZIP_BLOB_NEXT | PageType::SDI_ZIP_BLOB, None) => feed(&page[BODY..]),
                (PageType::ZIP_LOB_FIRST, Some(_)) => {
                    decode_with::<ZipLobFirstPage>(&page, BODY, binrw::args! { page_size: page.len() })
                        .and_then(|(first, _)| feed(&first.data))
                }
                (PageType::ZIP_LOB_DATA, Some(_)) => decode(&page, BODY).and_then(|part: LobDataPage| feed(&part.data)),
                (PageType::ZIP_LOB_FRAGMENTS, Some(id)) => {
                    ZipFragmentPage::fragment(&page, id).and_then(|part| feed(&part.data))
                }
                (found, _) => {
                    Err(Error::expected("a page of a compressed value", format_args!("one of type {found:?}")))
                }
            }
            .map_err(|error| error.on_page(number))?;
            number = match header.next {
                _ if stream.zlib.ended => return Ok(stream.written),
                Some(next) => next,
                None => return Err(Error::expected("the rest of a zlib stream", "no next page").on_page(number)),
            };
        }
        Err(cycle(number))
    }
}
