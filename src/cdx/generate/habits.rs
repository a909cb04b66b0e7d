//! The harmless traces that engines leave in a file, and the editing of pages.

use std::ops::Range;

use arbitrary::Unstructured;

use super::Config;
use crate::cdx::Index;
use crate::cdx::build::Image;
use crate::cdx::layout::{Body, Content, FreeNode, Geometry, NonCompactNode, Page, Pointer};
use crate::fuzz::{Random, one_in};
use crate::{Gap, PageModel, PageNumber, PageOffset, PagedFile, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(super) struct Habits {
    /// The seed of the nodes' places.
    pub(super) scatter: Option<u64>,
    pub(super) batch_flag: bool,
    pub(super) stale_byte: Option<u8>,
    pub(super) free_pages: u8,
    pub(super) ends_list_with_ones: bool,
}

impl Habits {
    pub(super) fn draw(config: &Config, u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        let (scatters, seed) = (one_in(u, 2)? && config.scattered, u.arbitrary::<u16>()?);
        let plain = Self { scatter: scatters.then_some(seed.into()), ..Self::default() };
        if !config.habits {
            return Ok(plain);
        }
        let ((batch_flag, is_stale, byte, ends_list_with_ones), free_pages) = (u.arbitrary()?, u.int_in_range(0..=2)?);
        Ok(Self { batch_flag, stale_byte: bool::then_some(is_stale, byte), free_pages, ends_list_with_ones, ..plain })
    }
}

/// Every page of the file, each with its number.
pub(super) fn pages(image: &Image) -> Result<Vec<(PageNumber, Page)>> {
    Index::new(&image.bytes)?.pages(..).collect()
}

pub(super) fn replace(image: &mut Image, number: PageNumber, page: &Page) -> Result<()> {
    let start = number.offset(image.geometry.page_size) as usize;
    image.bytes[start..][..page.size].copy_from_slice(&page.to_bytes()?);
    Ok(())
}

pub(super) fn add(image: &mut Image, habits: Habits) -> Result<()> {
    if habits == Habits::default() {
        return Ok(());
    }
    let (geometry, pages) = (image.geometry, pages(image)?);
    let free = image.allocate(if geometry.compact { habits.free_pages.into() } else { 0 })?.0..image.allocate(0)?.0;
    let places = Places::new(geometry, &pages, free.clone(), habits.scatter);
    let mut free_list = Pointer(if habits.ends_list_with_ones { u32::MAX } else { 0 });
    for number in free.map(|number| places.of(PageNumber(number))) {
        replace(image, number, &Page::new(geometry.page_size, Content::Free(FreeNode { next: free_list })))?;
        free_list = geometry.pointer(number);
    }
    for (number, mut page) in pages {
        places.repoint(&mut page.content);
        match &mut page.content {
            Content::Header { header, .. } if number.0 == 0 => header.free_list = free_list,
            Content::Node(node) if !matches!(node.body, Body::Bitmap(_)) => {
                node.attributes.set_batch(habits.batch_flag);
                // The structures are written over it.
                let stale = |byte| Gap { offset: PageOffset(0), bytes: vec![byte; page.size].into() };
                page.gaps.extend(habits.stale_byte.map(stale));
            }
            Content::NonCompactNode(node) => node.free.fill(habits.stale_byte.unwrap_or(0)),
            _ => {}
        }
        replace(image, places.of(number), &page)?;
    }
    Ok(())
}

/// Where each page is to lie.
struct Places(Geometry, Vec<u32>);

impl Places {
    fn new(geometry: Geometry, pages: &[(PageNumber, Page)], free: Range<u32>, seed: Option<u64>) -> Self {
        let mut places: Vec<u32> = (0..free.end).collect();
        if let Some(seed) = seed {
            // Headers stay, and so does the page after the first, where some readers expect the directory's root.
            let stays = |number: PageNumber| geometry.compact && number.0 == geometry.header_pages();
            let nodes = pages.iter().filter(|(number, page)| page.kind() != "header" && !stays(*number));
            let old: Vec<u32> = nodes.map(|(number, _)| number.0).chain(free).collect();
            let mut new = old.clone();
            Random(seed).shuffle(&mut new);
            old.into_iter().zip(new).for_each(|(old, new)| places[old as usize] = new);
        }
        Self(geometry, places)
    }

    fn of(&self, old: PageNumber) -> PageNumber {
        PageNumber(self.1[old.0 as usize])
    }

    fn repoint(&self, content: &mut Content) {
        let moved = |old: Pointer| self.0.page(old).map_or(old, |page| self.0.pointer(self.of(page)));
        match content {
            Content::Header { header, .. } => header.root = moved(header.root),
            Content::NonCompactHeader(header) => header.root = moved(header.root),
            Content::Node(node) => {
                (node.left, node.right) = (node.left.map(moved), node.right.map(moved));
                if let Body::Interior(entries) = &mut node.body {
                    entries.iter_mut().for_each(|entry| entry.branch.child = moved(entry.branch.child));
                }
            }
            Content::NonCompactNode(NonCompactNode { header, entries, .. }) => {
                (header.left, header.right) = (header.left.map(moved), header.right.map(moved));
                for entry in entries.iter_mut().filter(|_| !header.attributes.leaf()) {
                    entry.target = moved(Pointer(entry.target)).0;
                }
            }
            _ => {}
        }
    }
}
