//! Valid files with one fault.

use std::fmt;

use arbitrary::{Result, Unstructured};

use super::draw::Needs;
use super::{Config, Description, Valid, refused, summary};
use crate::innodb::check::*;
use crate::innodb::layout::{Body, FileHeader, IndexPage, NodePointer, Page, PageStates, PageType, Style, Trailer};
use crate::innodb::{Schema, Table, Tablespace};
use crate::{Damage, Error, PageModel, PageNumber, PageOffset, PagedFile, Rule};

/// A tablespace with exactly one fault. Checksums are resealed unless they are the fault.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Damaged {
    /// The `.ibd` file.
    pub bytes: Vec<u8>,
    /// Its table, which `check` needs in order to see some of the faults.
    pub schema: Schema,
    /// The finding that `check` reports.
    pub damage: Damage,
    /// The file as it was before the fault.
    pub sound: Vec<u8>,
}

impl Damaged {
    /// Draws a fault, and a table with enough rows and pages to have it, even if `config` asks for fewer.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        Self::breaking(*u.choose(&breakable_rules())?, config, u)
    }

    /// Like [`generate`](Self::generate), for one rule. It fails for a rule that that does not draw.
    pub fn breaking(rule: Rule, config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        if !breakable_rules().contains(&rule) {
            return Err(arbitrary::Error::IncorrectFormat);
        }
        let choice = usize::from(u.arbitrary::<u8>()?);
        let needs = if rule == EXTERNAL_REFERENCE { Needs::OffPage } else { Needs::Tree };
        let Valid { mut bytes, schema, .. } = Description::with(config, needs, u)?.play().map_err(refused)?;
        let sound = bytes.clone();
        let page = inflict(rule, choice, &mut bytes, &schema).map_err(refused)?;
        Ok(Self { bytes, schema, damage: Damage { rule, page }, sound })
    }
}

impl fmt::Debug for Damaged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        summary(f, "Damaged", &self.bytes, &self.schema).field("damage", &self.damage).finish()
    }
}

/// Generated files are plain tables, which cannot break the others, and need not have a secondary index.
fn breakable_rules() -> Vec<Rule> {
    RULES
        .iter()
        .copied()
        .filter(|rule| ![COMPRESSION, UNDO_PAGE, UNDO_LINK, DICTIONARY, INDEX_ENTRIES].contains(rule))
        .collect()
}

/// Breaks `rule`, and tells on which page that shows.
fn inflict(rule: Rule, choice: usize, bytes: &mut Vec<u8>, schema: &Schema) -> crate::Result<PageNumber> {
    let table = Table::new(Tablespace::new(&bytes[..])?, schema.clone())?;
    let (space, index) = (table.tablespace(), table.clustered());
    let leaves: Vec<PageNumber> = index.parts()?.iter().flat_map(|part| part.pages().collect::<Vec<_>>()).collect();
    // The last leaf may have only one record.
    let leaf = leaves[choice % (leaves.len() - 1)];
    let (shown_on, edited) = match rule {
        FILE_SIZE => {
            let last = PageNumber(space.page_count() - 1);
            bytes.truncate(bytes.len() - 1 - choice);
            return Ok(last);
        }
        PAGE_ALLOCATION => {
            (leaf, space.space.geometry.descriptor_of(leaf.0 as usize / space.space.geometry.extent_pages()).0)
        }
        PAGE_TYPE | CHILD_PAGE | LEVEL | NODE_POINTER_KEY | SEGMENT_HEADER => (index.root(), index.root()),
        EXTERNAL_REFERENCE => (leaves[0], leaves[0]),
        _ => (leaf, leaf),
    };

    let mut page = space.page(edited)?;
    match (&mut page.header, &mut page.body) {
        (Some(header), Body::Index(index)) => break_index_page(rule, header, index, space.page_count())?,
        (_, Body::Descriptors(descriptors)) => {
            let (number, pages) = (leaf.0 as usize % page.size, space.space.geometry.extent_pages());
            let states = &mut descriptors.extents[number / pages].pages[number % pages / PageStates::PAGES];
            *states =
                PageStates::with_free(std::array::from_fn(|at| states.free()[at] || at == number % PageStates::PAGES));
        }
        _ => return Err(Error::damaged("expected an index page")),
    }
    let written = write_broken(rule, &mut page, index.style())?;
    bytes[edited.offset(page.size) as usize..][..page.size].copy_from_slice(&written);
    Ok(shown_on)
}

fn break_index_page(rule: Rule, file: &mut FileHeader, index: &mut IndexPage, page_count: u32) -> crate::Result<()> {
    let IndexPage { header, records, directory, .. } = index;
    let [first, .., last] = &mut records[..] else { return Err(Error::damaged("expected two records")) };
    match rule {
        PAGE_NUMBER => file.page_number.0 += page_count,
        SPACE_ID => file.space_id += 1,
        PAGE_TYPE => file.page_type = PageType::ALLOCATED,
        SIBLING_LINK => file.next = Some(file.page_number),
        SEGMENT_HEADER => header.leaf_segment.offset.0 += 1,
        HEAP_TOP => header.heap_top = PageOffset(0),
        FREE_LIST => header.free_list = Some(PageOffset(1)),
        RECORD_COUNT => header.record_count += 1,
        RECORD_OVERLAP => header.heap_top.0 -= 1,
        GARBAGE_COUNT => header.garbage += 1,
        DIRECTORY => directory[0].0 = first.origin,
        RECORD_CHAIN => last.record.header.set_next(last.origin, Some(first.origin)),
        RECORD_STATUS => last.record.header.set_info(last.record.header.info().with_minimum(true)),
        HEAP_NUMBER => last.record.header.set_heap_number(first.record.header.heap_number())?,
        OWNED_COUNT => first.record.header.set_owned(2)?,
        KEY_ORDER => records[1].record.fields[0].data = records[0].record.fields[0].data.clone(),
        CHILD_PAGE => last.record.node_pointer = Some(NodePointer { child: PageNumber(page_count) }),
        LEVEL => last.record.node_pointer = Some(NodePointer { child: file.page_number }),
        NODE_POINTER_KEY => last.record.fields[0].data.fill(u8::MAX),
        EXTERNAL_REFERENCE => {
            let reference = first.record.fields.iter_mut().find_map(|field| field.external.as_mut());
            reference.into_iter().for_each(|reference| reference.length.set_size(reference.length.size() + 1));
        }
        _ => {}
    }
    Ok(())
}

/// Writes the page, with the faults that lie outside its body's model.
fn write_broken(rule: Rule, page: &mut Page, style: Style) -> crate::Result<Vec<u8>> {
    match (rule, &mut page.trailer) {
        (LSN, Some(Trailer::Classic(trailer))) => trailer.lsn_low += 1,
        (LSN, Some(Trailer::FullCrc32(trailer))) => trailer.lsn_low += 1,
        (CHECKSUM, Some(Trailer::Classic(trailer))) => trailer.checksum ^= 1,
        (CHECKSUM, Some(Trailer::FullCrc32(trailer))) => trailer.checksum ^= 1,
        _ => {}
    }
    let mut bytes = page.to_bytes()?;
    if rule == RECORD_FIELDS {
        // Lengths and ends are computed on write, so a wrong one must be put in afterwards.
        let (path, wrong) =
            if style == Style::New { ("records[0].fields[3].length", 100) } else { ("records[0].ends[1]", 0) };
        page.explain()?.only(path).labels.into_iter().for_each(|label| bytes[label.range].fill(wrong));
    }
    if rule != CHECKSUM {
        page.reseal(&mut bytes);
    }
    Ok(bytes)
}
