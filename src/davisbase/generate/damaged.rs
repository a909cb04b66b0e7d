//! A valid file with one rule broken.

use std::fmt;

use arbitrary::{Arbitrary, Result, Unstructured};

use super::image::{Image, left_child};
use super::{Config, Valid, refused};
use crate::davisbase::build::BuildOptions;
use crate::davisbase::check::rules;
use crate::davisbase::layout::{Cell, CellView, Datum, Page, PageHeader, PageType, RowId, Slot, TableLeafCell};
use crate::davisbase::read::{Column, ColumnType, Kind, MAX_DEPTH, MILLIS_PER_DAY, MOMENTS, Schema, Tree};
use crate::{Damage, PageModel, PageNumber, PageOffset, Rule};

/// A table or index with exactly one fault. That fault may break other rules besides the one that it is labelled with.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Damaged {
    /// The file.
    pub bytes: Vec<u8>,
    /// Whether it is a table or an index.
    pub kind: Kind,
    /// The finding that `check` must report.
    pub damage: Damage,
    /// The file as it was before the fault.
    pub sound: Vec<u8>,
    /// The table's columns.
    pub schema: Schema,
}

impl fmt::Debug for Damaged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { bytes, kind, damage, .. } = self;
        f.debug_struct("Damaged")
            .field("size", &bytes.len())
            .field("kind", kind)
            .field("damage", damage)
            .finish_non_exhaustive()
    }
}

impl Arbitrary<'_> for Damaged {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Self::generate(&Config::default(), u)
    }
}

impl Damaged {
    /// Makes a table or an index from any bytes, however few. Every rule of severity `error` can be drawn.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        Self::of_kind(*u.choose(&[Kind::Table, Kind::Table, Kind::Index])?, config, u)
    }

    /// Like [`generate`](Self::generate), for one kind of file.
    pub fn of_kind(kind: Kind, config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        let first = u.choose_index(FAULTS.len())?;
        Self::with_first_of(FAULTS.iter().cycle().skip(first).take(FAULTS.len()), kind, config, u)
    }

    /// Like [`of_kind`](Self::of_kind), for one rule. It fails if such a file cannot be made to break that rule.
    pub fn breaking(rule: Rule, kind: Kind, config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        const TRIES: usize = 8;
        let mut config = config.clone();
        if rule == rules::TOO_DEEP && config.page_sizes.iter().any(|&size| size <= LARGEST_BURIED_PAGE) {
            config.page_sizes.retain(|&size| size <= LARGEST_BURIED_PAGE);
        }
        let faults: Vec<_> = FAULTS.iter().filter(|(broken, _)| *broken == rule).collect();
        let first = u.choose_index(faults.len())?;
        Self::with_first_of(faults.into_iter().cycle().skip(first).take(TRIES), kind, &config, u)
    }

    /// A fault for which the drawn file has no place gets a stock file, and gives way if that has none either.
    fn with_first_of<'f>(
        faults: impl Iterator<Item = &'f (Rule, Fault)> + Clone,
        kind: Kind,
        config: &Config,
        u: &mut Unstructured<'_>,
    ) -> Result<Self> {
        let (noise, drawn) = (u.arbitrary::<u16>()?, Valid::generate(config, u)?);
        let (page_size, mut drawn) = (drawn.page_size, Some(drawn));
        for (&(rule, fault), attempt) in faults.clone().take(1).chain(faults).zip(0..) {
            let Valid { bytes, index, schema, .. } =
                drawn.take().map_or_else(|| stock(page_size), Ok).map_err(refused)?;
            let sound = if kind == Kind::Table { bytes } else { index.bytes };
            let mut image = Image { bytes: sound.clone(), page_size };
            if let Some(page) = inflict(fault, &mut image, noise.wrapping_add(attempt)).map_err(refused)? {
                return Ok(Self { bytes: image.bytes, kind, damage: Damage { rule, page }, sound, schema });
            }
        }
        Err(arbitrary::Error::IncorrectFormat)
    }
}

const LARGEST_BURIED_PAGE: usize = 1024;

/// Two levels, several cells on a page, and a TIME.
fn stock(page_size: usize) -> crate::Result<Valid> {
    let schema = Schema::new("t", [Column::new("n", ColumnType::Int), Column::new("at", ColumnType::Time)]);
    let rows = (1..=page_size as i32 / 32).map(|number| (RowId(number), vec![number.into(), "13:52:23".into()]));
    Valid::of(schema, 0, rows.collect(), &BuildOptions { page_size, fill_percent: 20, ..BuildOptions::default() })
}

#[derive(Clone, Copy)]
enum Fault {
    /// Changes a page if it has a place for the fault, and tells on which page the finding will be.
    Page(fn(&mut Site<'_>) -> Option<PageNumber>),
    File(fn(&mut Image, usize) -> crate::Result<Option<PageNumber>>),
}

/// A page on offer.
struct Site<'a> {
    image: &'a Image,
    number: PageNumber,
    header: PageHeader,
    page: Page,
    noise: usize,
}

fn inflict(fault: Fault, image: &mut Image, noise: u16) -> crate::Result<Option<PageNumber>> {
    let count = image.count();
    match fault {
        // It takes sound pages beside the broken one to tell a file's kind and page size.
        _ if count < 3 => {}
        Fault::File(damage) => return damage(image, noise.into()),
        Fault::Page(damage) => {
            for number in (0..count).map(|step| PageNumber((u32::from(noise) + step) % count)) {
                let page = image.page(number)?;
                let mut site =
                    Site { image, number, header: page.header.unwrap_or_default(), page, noise: noise.into() };
                if let Some(found_on) = damage(&mut site) {
                    let page = Page { header: Some(site.header), ..site.page };
                    return image.overwrite(number, page).map(|()| Some(found_on));
                }
            }
        }
    }
    Ok(None)
}

const FAULTS: &[(Rule, Fault)] = &[
    (rules::FILE_LENGTH, Fault::File(cut)),
    (rules::TYPE_CODE, Fault::File(unassigned_code)),
    (rules::TOO_DEEP, Fault::File(bury_the_root)),
    (
        rules::PAGE_TYPE,
        Fault::Page(|site| {
            site.header.page_type = Some(PageType(site.noise as u8)).filter(|code| code.name().is_none())?;
            Some(site.number).filter(|number| number.0 > 0)
        }),
    ),
    (
        rules::CELL_COUNT,
        Fault::Page(|site| {
            site.header.cell_count = (site.page.size / 2) as u16;
            Some(site.number).filter(|number| number.0 > 0)
        }),
    ),
    (
        rules::CONTENT_OUTSIDE,
        Fault::Page(|site| {
            site.header.content_start = PageOffset((site.page.size + 1 + site.noise % 256).try_into().ok()?);
            Some(site.number).filter(|number| number.0 > 0)
        }),
    ),
    (rules::CELL_OFFSET, Fault::Page(|site| site.misplace(site.page.size + site.noise % 256))),
    (rules::CELL_OFFSET, Fault::Page(|site| site.misplace(1 + site.noise % PageHeader::slot_position(0)))),
    (rules::CELL_BOUNDS, Fault::Page(|site| site.misplace(site.page.size - 1))),
    (
        rules::CELL_OVERLAP,
        Fault::Page(|site| {
            let [first, second] = site.leaf()?.page.slots.first_chunk_mut()?;
            second.clone_from(first);
            Some(site.number)
        }),
    ),
    (
        rules::PAYLOAD_SIZE,
        Fault::Page(|site| {
            *match site.page.slots.last_mut()?.cell.as_mut()? {
                Cell::TableLeaf(cell) => &mut cell.header.payload_size,
                Cell::IndexLeaf(cell) => &mut cell.header.payload_size,
                Cell::IndexInterior(cell) => &mut cell.header.payload_size,
                Cell::TableInterior(_) => return None,
            } += 1 + (site.noise % 3) as u16;
            Some(site.number)
        }),
    ),
    (
        rules::VALUE_RANGE,
        Fault::Page(|site| {
            let number = site.number;
            site.rows().flat_map(|row| &mut row.record.values).find_map(|value| {
                match value {
                    Datum::Time(millis) => *millis = MILLIS_PER_DAY as i32,
                    Datum::DateTime(millis) | Datum::Date(millis) => *millis = MOMENTS.end,
                    _ => return None,
                }
                Some(number)
            })
        }),
    ),
    (
        rules::DUPLICATE_ROWID,
        Fault::Page(|site| {
            let first = site.rows().next()?.header.rowid;
            site.rows().nth(1)?.header.rowid = first;
            Some(site.number)
        }),
    ),
    (
        rules::KEY_ORDER,
        Fault::Page(|site| {
            let [before, after] = site.leaf()?.page.slots.last_chunk_mut()?;
            std::mem::swap(before, after);
            (!matches!(&after.cell, Some(Cell::IndexLeaf(cell)) if cell.record.key == Datum::Null))
                .then_some(site.number)
        }),
    ),
    (
        rules::SEPARATOR,
        Fault::Page(|site| {
            let Cell::TableInterior(cell) = site.page.slots.last_mut()?.cell.as_mut()? else { return None };
            cell.rowid = RowId(0);
            Some(site.number)
        }),
    ),
    (
        rules::DANGLING_CHILD,
        Fault::Page(|site| {
            site.header.right = site.noise.is_multiple_of(2).then_some(PageNumber(1 << 20));
            site.header.page_type.is_interior().then_some(site.number)
        }),
    ),
    (
        rules::REACHED_TWICE,
        Fault::Page(|site| {
            let first_child = *left_child(site.page.slots.first_mut()?.cell.as_mut()?)?;
            site.header.right = Some(if site.noise.is_multiple_of(2) { first_child } else { site.number });
            Some(site.number)
        }),
    ),
    (rules::SEVERAL_ROOTS, Fault::Page(|site| site.leaf()?.header.parent.take().and(Some(site.number)))),
    (
        rules::WRONG_PARENT,
        Fault::Page(|site| {
            site.leaf()?.header.parent = Some(site.number);
            Some(site.number)
        }),
    ),
    (
        rules::WRONG_SIBLING,
        Fault::Page(|site| {
            site.header.right = Some(site.number).filter(|number| number.0 > 0);
            site.header.right.filter(|_| site.header.page_type == PageType::TABLE_LEAF)
        }),
    ),
    (
        rules::UNREACHABLE_ROWS,
        Fault::Page(|site| {
            let child = *left_child(&mut site.page.slots.pop()?.cell?)?;
            site.header.cell_count -= 1;
            matches!(site.image.page(child).ok()?.cells().next()?, Cell::TableLeaf(_)).then_some(child)
        }),
    ),
];

impl Site<'_> {
    fn leaf(&mut self) -> Option<&mut Self> {
        (!self.header.page_type.is_interior()).then_some(self)
    }

    fn rows(&mut self) -> impl Iterator<Item = &mut TableLeafCell> {
        self.page
            .slots
            .iter_mut()
            .filter_map(|slot| if let Some(Cell::TableLeaf(row)) = &mut slot.cell { Some(row) } else { None })
    }

    /// Points the last offset of a leaf elsewhere.
    fn misplace(&mut self, offset: usize) -> Option<PageNumber> {
        *self.leaf()?.page.slots.last_mut()? = Slot { offset: PageOffset(offset.try_into().ok()?), cell: None };
        Some(self.number).filter(|number| number.0 > 0)
    }
}

fn cut(image: &mut Image, noise: usize) -> crate::Result<Option<PageNumber>> {
    let last = PageNumber(image.count() - 1);
    image.bytes.truncate(image.span(last).start + 1 + noise % (image.page_size - 1));
    Ok(Some(last))
}

/// No declaration writes an unassigned code, so this changes the byte before a cell's values.
fn unassigned_code(image: &mut Image, noise: usize) -> crate::Result<Option<PageNumber>> {
    let number = PageNumber(noise as u32 % image.count());
    let (page, span) = (image.page(number)?, image.span(number));
    let page_type = page.header.unwrap_or_default().page_type;
    let Some(slot) = page.slots.last().filter(|_| !page_type.is_interior()) else { return Ok(None) };
    let bytes = &mut image.bytes[span];
    bytes[CellView::at(bytes, slot.offset.into(), page_type)?.values_start() - 1] = 7;
    Ok(Some(number))
}

/// Stacks as many pages above the root as a tree may have levels, if they are small ones.
fn bury_the_root(image: &mut Image, _: usize) -> crate::Result<Option<PageNumber>> {
    let Some(root) = Tree::new(&image.bytes)?.root().filter(|_| image.page_size <= LARGEST_BURIED_PAGE) else {
        return Ok(None);
    };
    let (lowest, mut page) = (image.count(), image.page(root)?);
    let header = page.header.get_or_insert_default();
    let page_type = header.page_type;
    header.parent = Some(PageNumber(lowest));
    image.overwrite(root, page)?;
    let stack = lowest..lowest + MAX_DEPTH as u32;
    for number in stack.clone() {
        let right = Some(if number == lowest { root } else { PageNumber(number - 1) });
        let parent = stack.contains(&(number + 1)).then_some(PageNumber(number + 1));
        let header = PageHeader { page_type, right, parent, ..PageHeader::default() };
        image.bytes.extend(Page::pack(image.page_size, header, [])?.to_bytes()?);
    }
    Ok(Some(PageNumber(lowest)))
}
