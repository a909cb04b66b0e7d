//! The mutation of real files.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use binrw::Endian;

use super::draw::Random;
use crate::source::read_page;
use crate::{Error, Label, PageModel, PageNumber, PagedFile, Result};

/// A file with a few fields changed: the result of [`mutate`].
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mutant {
    /// The whole file, as long as the original.
    pub bytes: Vec<u8>,
    /// The fields that were changed.
    pub changes: Vec<Change>,
}

impl fmt::Debug for Mutant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mutant")
            .field("size", &self.bytes.len())
            .field("changes", &self.changes)
            .finish_non_exhaustive()
    }
}

/// One changed field of a [`Mutant`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The page.
    pub page: PageNumber,
    /// The field's path within it.
    pub field: String,
    /// Which byte of the field was changed, if it is too long to be a number.
    pub byte: Option<usize>,
    /// The bits of the field, or of that byte, as they were.
    pub old: u64,
    /// What they are now.
    pub new: u64,
}

/// Changes one to three declared fields of a file, and reseals the pages' checksums. The same seed gives the same
/// result.
///
/// It fits libFuzzer's custom mutator hook, which supplies a seed and expects no more bytes than it gave.
///
/// It loads the whole file; [`Mutation`] does not.
pub fn mutate(file: &impl PagedFile, seed: u64) -> Result<Mutant> {
    let (Mutation { patches, changes }, mut bytes) = (Mutation::new(file, seed)?, Vec::new());
    let size = file.size().try_into().map_err(Error::usage)?;
    bytes.try_reserve_exact(size).map_err(std::io::Error::from)?;
    bytes.resize(size, 0);
    file.source().read_exact_at(0, &mut bytes)?;
    for (offset, page) in patches {
        bytes[offset as usize..][..page.len()].copy_from_slice(&page);
    }
    Ok(Mutant { bytes, changes })
}

/// What [`mutate`] does to a file, as the few pages that differ. It reads only the pages that it draws.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mutation {
    /// The new bytes of each changed page, under its offset in the file.
    pub patches: BTreeMap<u64, Vec<u8>>,
    /// The fields that were changed.
    pub changes: Vec<Change>,
}

impl Mutation {
    /// Draws the changes that `seed` stands for.
    pub fn new(file: &impl PagedFile, seed: u64) -> Result<Self> {
        const ATTEMPTS: usize = 200;
        let (mut random, mut mutation) = (Random(seed), Self { patches: BTreeMap::new(), changes: Vec::new() });
        let wanted = 1 + random.below(3);
        for _ in 0..ATTEMPTS {
            let number = file.page_start(PageNumber(random.below(file.page_count() as usize) as u32));
            mutation.try_change(file, number, &mut random)?;
            if mutation.changes.len() == wanted {
                break;
            }
        }
        if mutation.changes.is_empty() {
            return Err(Error::unsupported("found no declared field to change"));
        }
        Ok(mutation)
    }

    fn try_change(&mut self, file: &impl PagedFile, number: PageNumber, random: &mut Random) -> Result<()> {
        let Ok(page) = file.page(number) else { return Ok(()) };
        let mut labels = page.explain()?.labels;
        labels.retain(|label| label.structure.is_some());
        let Some(label) = pick_field(&labels, random) else { return Ok(()) };

        let offset = number.offset(file.page_size());
        let mut bytes = self.patches.get(&offset).cloned().unwrap_or_default();
        if bytes.is_empty() {
            read_page(file.source(), number, file.page_size(), page.size(), &mut bytes)?;
        }
        let before = bytes[label.range.clone()].to_vec();
        let change = alter(number, &mut bytes[label.range.clone()], label, random);
        let is_repeated = self.changes.iter().any(|earlier| (earlier.page, &earlier.field) == (number, &change.field));
        page.reseal(&mut bytes);
        // Resealing undoes a change to a checksum.
        if bytes[label.range.clone()] != before && !is_repeated {
            self.patches.insert(offset, bytes);
            self.changes.push(change);
        }
        Ok(())
    }
}

/// Draws a row of the field tables first, so that a page's many records do not crowd out its one header.
fn pick_field<'a>(labels: &'a [Label], random: &mut Random) -> Option<&'a Label> {
    let mut meanings: Vec<&str> = labels.iter().map(|label| &*label.meaning).collect();
    meanings.sort_unstable();
    meanings.dedup();
    let meaning = *meanings.get(random.below(meanings.len()))?;
    let alike: Vec<&Label> = labels.iter().filter(|label| label.meaning == meaning).collect();
    Some(alike[random.below(alike.len())])
}

/// Moves a field to a neighbouring or extreme value.
fn alter(page: PageNumber, bytes: &mut [u8], label: &Label, random: &mut Random) -> Change {
    let (bits, field): (Range<usize>, _) = match label.bits.get(random.below(label.bits.len())) {
        Some(field) => (field.range.clone(), format!("{}.{}", label.path, field.name)),
        None if bytes.len() <= 8 => (0..8 * bytes.len(), label.path.clone()),
        None => {
            let start = 8 * random.below(bytes.len());
            (start..start + 8, label.path.clone())
        }
    };
    let size = bytes.len();
    let position = |bit: usize| (if label.endian == Endian::Big { size - 1 - bit / 8 } else { bit / 8 }, bit % 8);
    let positions: Vec<(usize, usize)> = bits.take_while(|&bit| bit < 8 * size).take(64).map(position).collect();
    let old = positions.iter().rev().fold(0, |value, &(byte, bit)| value << 1 | u64::from(bytes[byte] >> bit & 1));
    let flipped = old ^ 1 << random.below(positions.len());
    let new = [0, u64::MAX, old.wrapping_add(1), old.wrapping_sub(1), flipped, random.next()][random.below(6)];
    let new = new & u64::MAX.unbounded_shr(64 - positions.len() as u32);
    let byte = positions.first().filter(|_| size > 8 && label.bits.is_empty()).map(|&(byte, _)| byte);
    for (index, (byte, bit)) in positions.into_iter().enumerate() {
        bytes[byte] = bytes[byte] & !(1 << bit) | ((new >> index & 1) as u8) << bit;
    }
    Change { page, field, byte, old, new }
}
