//! Decodes one structure of each format, changes a field, and encodes it again.

use std::error::Error;
use std::io::Cursor;

use pagespec::binrw::BinRead;
use pagespec::{Describe, PageModel, PageNumber, PagedFile, cdx, davisbase, innodb};

fn main() -> Result<(), Box<dyn Error>> {
    let mut header = innodb::layout::NewHeader::read(&mut Cursor::new(b"\0\0\x10\0\x1f"))?;
    header.set_info(header.info().with_deleted(true));
    println!("{}\n{}", innodb::layout::NewHeader::structure(), header.explain()?);

    let dogs_row = b"\0\x11\0\0\0\x01\x04\x02\x11\x05\x01\x03\xa5Rover\x41\xa4\xcc\xcd\x04";
    let mut cell = davisbase::layout::TableLeafCell::read(&mut Cursor::new(dogs_row))?;
    cell.header.rowid = 2.into();
    println!("{}", cell.explain()?);

    // A node's widths depend on its tag, so the file is what knows how to read it.
    let mut page = cdx::Index::open("formats/cdx/samples/lowbytes.cdx")?.page(PageNumber(5))?;
    if let cdx::layout::Content::Node(cdx::layout::Node { body: cdx::layout::Body::Leaf(leaf), .. }) = &mut page.content
    {
        leaf.entries[0].info.record.0 += 1;
    }
    println!("{}", page.explain()?);
    Ok(())
}
