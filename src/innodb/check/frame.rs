//! What every page must get right: its checksum, its header and its trailer.

use super::*;
use crate::ErrorKind;
use crate::innodb::layout::{ChecksumKind, TRAILER_SIZE, Trailer};
use crate::innodb::space::not_supported;

impl<S: Source> Checker<'_, S> {
    /// Gives the ordinary page, if it is whole enough for its content to be judged.
    pub(super) fn frame<'p>(&mut self, opened: &Opened<'p>) -> Result<Option<(FileHeader, &'p [u8])>> {
        let &Opened { stored, stored_header, packing, ref ordinary } = opened;
        if let Some(feature) = stored_header.page_type.unsupported_feature() {
            return Err(not_supported(feature).on_page(self.number));
        }
        let is_sealed = packing.is_sealed_inside() || self.checksum(packing, stored);
        let (header, page) = match ordinary.clone() {
            Ok(ordinary) => ordinary,
            Err(error) if error.kind() == ErrorKind::Unsupported => return Err(error.on_page(self.number)),
            // Nobody reads the records of a freed page, and a failed checksum has been reported.
            Err(_) if !is_sealed || packing == Packing::ZipIndex && self.space.is_free(self.number)? => {
                return Ok(None);
            }
            Err(error) => return self.report.add_error(COMPRESSION, self.number, error).map(|()| None),
        };
        if packing.is_sealed_inside() {
            self.checksum(packing, page);
        }
        if !matches!(packing, Packing::Zip | Packing::ZipIndex) {
            let end = page.len() - TRAILER_SIZE;
            let (trailer, _): (Trailer, _) = decode_with(page, end, (self.space.flags.is_full_crc32(),))?;
            let (lsn_low, repeated) = (header.lsn as u32, trailer.lsn_low());
            if lsn_low != repeated {
                self.add(LSN, end, format_args!("the header's {lsn_low:#010x}"), format_args!("{repeated:#010x}"));
            }
        }
        if let Some(id) = self.space.id.filter(|&id| id != header.space_id) {
            let expected = format_args!("the tablespace's id {id}");
            self.add(SPACE_ID, offset_of::<FileHeader>("space_id"), expected, header.space_id);
        }
        if header.page_number != self.number {
            self.add(PAGE_NUMBER, offset_of::<FileHeader>("page_number"), self.number, header.page_number);
        }
        Ok((header.page_number == self.number).then_some((header, page)))
    }

    /// Tells whether the checksum holds.
    fn checksum(&mut self, packing: Packing, page: &[u8]) -> bool {
        if packing.checksum(page, self.space.flags).is_some() {
            return true;
        }
        let (full_crc32, page) = (self.space.flags.is_full_crc32(), packing.sealed_part(page));
        let usual = ChecksumKind::usual(full_crc32);
        let sums = if let Packing::Zip | Packing::ZipIndex = packing { usual.zip_sums(page) } else { usual.sums(page) };
        let found = match sums {
            Some((stored, computed)) if stored == computed => "another in the trailer".to_owned(),
            Some((stored, _)) => format!("{stored:#010x}"),
            None => "no room for one".to_owned(),
        };
        let (byte, computed) =
            (if full_crc32 { page.len().saturating_sub(TRAILER_SIZE) } else { 0 }, sums.unwrap_or_default().1);
        self.add(CHECKSUM, byte, format_args!("the checksum {computed:#010x} ({usual:?})"), found);
        false
    }
}
