//! Files with one labelled fault.

use std::fmt;

use arbitrary::{Arbitrary, Unstructured};

use super::habits::{pages, replace};
use super::table::Record;
use super::tags::Tag;
use super::{Config, Description, Valid, unwritable};
use crate::bytes::trim_end;
use crate::cdx::build::Image;
use crate::cdx::check::{
    COUNTS, DEPTH, EXPRESSION_POOL, FILE_LENGTH, FREE_LIST, FREE_SPACE, HEADER, KEY_ORDER, MASKS, NODE, PAGE_REUSED,
    POINTER, RECORD_NUMBER, RECORD_TWICE, ROOT_FLAG, SEPARATOR, SIBLING, UNIQUE,
};
use crate::cdx::layout::{
    Attributes, Body, Content, Expressions, InteriorEntry, InteriorNode, Leaf, Node, NodeHeader, Order, Page,
    PoolExtents, RecordNumber,
};
use crate::cdx::{Index, KeyType, RULES};
use crate::fuzz::Typed;
use crate::page::decode;
use crate::{Case, Damage, Error, PageNumber, Result, Rule, Severity};

/// A valid file that has been given one fault. The fault may break other rules too, further on.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Damaged {
    /// The whole file.
    pub bytes: Vec<u8>,
    /// The finding that `check` must report.
    pub damage: Damage,
    /// The file as it was before the fault.
    pub sound: Vec<u8>,
    /// Its `.dbf`, unless [`Config::table`] is off.
    pub table: Option<Vec<u8>>,
}

impl fmt::Debug for Damaged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Damaged").field("size", &self.bytes.len()).field("damage", &self.damage).finish_non_exhaustive()
    }
}

impl Damaged {
    /// Makes a compact file that breaks one of the rules of severity error. No input makes it fail.
    ///
    /// It has a tag of at least 24 text keys, even if `config` asks for fewer or others.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        let errors: Vec<Rule> = RULES.iter().copied().filter(|rule| rule.severity == Severity::Error).collect();
        Self::breaking(*u.choose(&errors)?, config, u)
    }

    /// Like [`generate`](Self::generate), for one rule. It fails for a rule that that does not draw.
    pub fn breaking(rule: Rule, config: &Config, u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        if rule.severity != Severity::Error || !RULES.contains(&rule) {
            return Err(arbitrary::Error::IncorrectFormat);
        }
        let choice = u.arbitrary::<u16>()?.into();
        let mut case = Description::generate(&Config { non_compact: false, ..config.clone() }, u)?;
        let victim = make_room_for_faults(&mut case);
        let Valid { bytes: sound, table, .. } = case.build().map_err(unwritable)?;
        let mut image = Image { geometry: case.geometry().map_err(unwritable)?, bytes: sound.clone() };
        let page = Saboteur::new(&mut image, victim, choice).and_then(|saboteur| saboteur.breaks(rule));
        Ok(Self { damage: Damage { rule, page: page.map_err(unwritable)? }, bytes: image.bytes, sound, table })
    }
}

impl<'a> Arbitrary<'a> for Damaged {
    fn arbitrary(u: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        Self::generate(&Config::default(), u)
    }
}

/// Adds a tag of several leaves with repeated keys, in which every rule can be broken, and names it.
fn make_room_for_faults(case: &mut Description) -> &'static str {
    const RECORDS: usize = 24;
    let stays = !case.records.is_empty() && case.tags.iter().all(|tag| !tag.name.is_empty());
    let name = if case.tags[0].name.is_empty() { "" } else { "VICTIM" };
    if !stays {
        (case.tags, case.records) = (Vec::new(), vec![Record { deleted: false, values: Vec::new() }]);
    }
    if case.records.len() < RECORDS {
        case.records = case.records.iter().cycle().take(RECORDS).cloned().collect();
        case.tags.iter_mut().for_each(|tag| tag.candidate = false);
    }
    for (record, number) in case.records.iter_mut().zip(1..) {
        record.values.push(Typed(format!("KEY {}", number / 8).into()));
    }
    case.tags.push(Tag::plain(name.to_owned(), KeyType::Text, 12));
    (case.skipped, case.shape.most_in_leaf) = (0, case.shape.most_in_leaf.clamp(3, 20));
    name
}

struct Saboteur<'a> {
    image: &'a mut Image,
    pages: Vec<(PageNumber, Page)>,
    /// Picks among the pages that suit a fault.
    choice: usize,
    victim_header: PageNumber,
    victim_leaves: Vec<PageNumber>,
    /// The leaf that holds the victim's first repeated key.
    first_repeat: PageNumber,
}

impl<'a> Saboteur<'a> {
    fn new(image: &'a mut Image, victim: &str, choice: usize) -> Result<Self> {
        let index = Index::new(&image.bytes)?;
        let tag = index.tag(victim)?;
        let rows = tag.rows().collect::<Result<Vec<_>>>()?;
        let repeat = rows.array_windows().find(|[first, second]| trim_end(first.key(), b' ') == second.key());
        let first_repeat = repeat.ok_or_else(no_place)?[1].page();
        let (victim_header, victim_leaves) = (tag.header_page(), rows.iter().map(|row| row.page()).collect());
        Ok(Self { pages: pages(image)?, image, choice, victim_header, victim_leaves, first_repeat })
    }

    /// Breaks the rule, and tells on which page.
    fn breaks(mut self, rule: Rule) -> Result<PageNumber> {
        let geometry = self.image.geometry;
        let end = PageNumber((self.image.bytes.len() / geometry.page_size) as u32);
        let (choice, victim_header, victim_leaves) = (self.choice, self.victim_header, self.victim_leaves.clone());
        match rule {
            FILE_LENGTH => {
                self.image.bytes.extend(std::iter::repeat_n(0, 1 + choice % (geometry.page_size - 1)));
                Ok(end)
            }
            HEADER | EXPRESSION_POOL | FREE_LIST | UNIQUE => {
                let page = self.edit(|number, content| {
                    let Content::Header { header, irregular_extents, expressions } = content else { return None };
                    match rule {
                        HEADER => header.order = Order(2),
                        FREE_LIST if number.0 == 0 => header.free_list = header.root,
                        UNIQUE if number == victim_header => header.options.set_unique(true),
                        EXPRESSION_POOL => {
                            let key_length = Expressions::ROOM as u16 + 1;
                            *irregular_extents = Some(PoolExtents { key_length, ..PoolExtents::of(expressions) });
                        }
                        _ => return None,
                    }
                    Some(())
                })?;
                Ok(if rule == UNIQUE { self.first_repeat } else { page })
            }
            POINTER => self.edit_branch(|_, entry| entry.branch.child = geometry.pointer(end)),
            PAGE_REUSED => self.edit_branch(|number, entry| entry.branch.child = geometry.pointer(number)),
            SEPARATOR => self.edit_branch(|_, entry| entry.branch.record.0 ^= 1),
            ROOT_FLAG => self.edit_node(|_, node| (!node.attributes.root()).then(|| node.attributes.set_root(true))),
            SIBLING => self.edit_node(|number, node| {
                *if choice.is_multiple_of(2) { &mut node.left } else { &mut node.right } =
                    Some(geometry.pointer(number));
                Some(())
            }),
            NODE => self.overfill_node(),
            DEPTH => self.sink_leaf(),
            MASKS => self.edit_leaf(|_, leaf| Some(&mut leaf.header.record_mask).map(|mask| *mask >>= 1)),
            FREE_SPACE => self.edit_leaf(|_, leaf| Some(&mut leaf.header.free_space).map(|free| *free += 1)),
            COUNTS => self.edit_leaf(|_, leaf| leaf.entries.first_mut().map(|first| first.info.duplicate_count = 1)),
            RECORD_NUMBER => self.edit_leaf(|number, leaf| {
                victim_leaves.contains(&number).then(|| leaf.entries[0].info.record = RecordNumber(0))
            }),
            RECORD_TWICE => self.edit_leaf(|number, leaf| {
                let [first, .., last] = &mut leaf.entries[..] else { return None };
                let repeated = first.info.record;
                victim_leaves.contains(&number).then(|| last.info.record = repeated)
            }),
            KEY_ORDER => self.edit_leaf(|number, leaf| {
                let [first, second, _, ..] = &mut leaf.entries[..] else { return None };
                let have_one_key = victim_leaves.contains(&number) && second.text.0.is_empty();
                have_one_key.then(|| std::mem::swap(&mut first.info.record, &mut second.info.record))
            }),
            _ => Err(no_place()),
        }
    }

    /// Writes back the first page, from a chosen one on, that `change` accepts.
    fn edit(&mut self, mut change: impl FnMut(PageNumber, &mut Content) -> Option<()>) -> Result<PageNumber> {
        let start = self.choice % self.pages.len();
        let (before, after) = self.pages.split_at_mut(start);
        let accepted = |(number, page): &'_ mut (PageNumber, Page)| {
            change(*number, &mut page.content).map(|()| (*number, page.clone()))
        };
        let (number, page) = after.iter_mut().chain(before).find_map(accepted).ok_or_else(no_place)?;
        replace(self.image, number, &page).map(|()| number)
    }

    fn edit_node(&mut self, mut change: impl FnMut(PageNumber, &mut Node) -> Option<()>) -> Result<PageNumber> {
        self.edit(|number, content| match content {
            Content::Node(node) if !matches!(node.body, Body::Bitmap(_)) => change(number, node),
            _ => None,
        })
    }

    fn edit_leaf(&mut self, mut change: impl FnMut(PageNumber, &mut Leaf) -> Option<()>) -> Result<PageNumber> {
        self.edit_node(|number, node| if let Body::Leaf(leaf) = &mut node.body { change(number, leaf) } else { None })
    }

    fn edit_branch(&mut self, mut change: impl FnMut(PageNumber, &mut InteriorEntry)) -> Result<PageNumber> {
        let choice = self.choice;
        self.edit_node(|number, node| {
            let Body::Interior(entries) = &mut node.body else { return None };
            let index = choice % entries.len();
            change(number, &mut entries[index]);
            Some(())
        })
    }

    /// A page's count is computed, so a wrong one is written over it.
    fn overfill_node(&mut self) -> Result<PageNumber> {
        let page = self.edit_node(|_, _| Some(()))?;
        let header = decode(&self.image.bytes, page.offset(self.image.geometry.page_size) as usize)?;
        self.image.put(page, &NodeHeader { key_count: u16::MAX, ..header }).map(|()| page)
    }

    /// Puts a new node between the victim's last leaf and its parent.
    fn sink_leaf(&mut self) -> Result<PageNumber> {
        let (geometry, leaf) = (self.image.geometry, *self.victim_leaves.last().ok_or_else(no_place)?);
        let (between, mut moved) = (self.image.allocate(1)?, Vec::new());
        self.edit_node(|_, node| {
            let Body::Interior(entries) = &mut node.body else { return None };
            let entry = entries.last_mut().filter(|entry| entry.branch.child == geometry.pointer(leaf))?;
            moved.push(entry.clone());
            entry.branch.child = geometry.pointer(between);
            Some(())
        })?;
        let header = NodeHeader { attributes: Attributes::new(), key_count: 0, left: None, right: None };
        self.image.put(between, &InteriorNode::new(header, moved, geometry.page_size)?).map(|()| leaf)
    }
}

fn no_place() -> Error {
    Error::usage("the file has no room for this fault")
}
