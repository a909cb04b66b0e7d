//! Works out the pad byte, which the file does not store.

use super::cursor::{Cursor, Direction, Limit};
use super::{Codec, Keys, Pad, Tree};
use crate::Source;
use crate::cdx::layout::{LeafEntries, RecordNumber};

const PADS: [Pad; 2] = [Pad::Space, Pad::Zero];

/// What a tag's own nodes say of its pad.
#[derive(Debug, Default)]
pub(super) struct Evidence {
    /// The pad that an interior key stores where its leaf has a trail count, or that a NULL key shows.
    pub(super) seen: Option<Pad>,
    /// For each of `PADS`: whether it puts keys out of order.
    disorders: [bool; 2],
    /// For each of `PADS`: whether a trimmed key rules it out.
    ruled_out: [bool; 2],
}

impl Evidence {
    /// How many leaves are searched for proof of a pad that weaker evidence already gives.
    pub(super) const LEAVES_TO_CONFIRM: usize = 8;

    /// Reads up to `most_leaves` leaves. Damage is no evidence: whoever reads the rows hears of it.
    pub(super) fn gather<S: Source>(tree: Tree<'_, S>, nullable: bool, most_leaves: usize) -> Self {
        let (mut evidence, mut keys) = (Self::default(), Keys::default());
        if !tree.file.is_compact() {
            return evidence;
        }
        let mut latest: [(Vec<u8>, RecordNumber); 2] = Default::default();
        let mut cursor = Cursor::new(tree, Direction::Forward);
        for leaves in 0..most_leaves {
            // Of the keys of one byte only a blank is trimmed, so those after it tell nothing.
            let is_past_blank = matches!(latest[0].0[..], [byte] if byte > b' ');
            if leaves >= Self::LEAVES_TO_CONFIRM && (is_past_blank || evidence.by_elimination().is_some()) {
                break;
            }
            let Some(leaf) = cursor.next(&Limit::Open) else { break };
            let Ok(leaf) = leaf else { continue };
            let Ok(stored) = LeafEntries::new(cursor.node(), tree.key_length) else { continue };
            for (which, pad) in PADS.into_iter().enumerate() {
                keys.reset(Codec::bytes(tree.key_length, Some(pad)), leaf.page);
                if keys.expand(&mut stored.clone()).is_err() {
                    break;
                }
                let is_trimmed = |slot| keys.trimmed(slot).len() < tree.key_length.into();
                // A nullable key starts with 0x80 or 0x00, so only a pad of zero can leave nothing of it.
                if nullable && (0..keys.len()).any(|slot| keys.trimmed(slot).is_empty()) {
                    return Self { seen: Some(Pad::Zero), ..evidence };
                }
                let last = keys.len().checked_sub(1).filter(|&last| is_trimmed(last));
                if last.is_some_and(|last| cursor.separator() == Some(keys.padded(last))) {
                    return Self { seen: Some(pad), ..evidence };
                }
                let entry = |slot| (keys.padded(slot), keys.record(slot));
                let entries = (0..keys.len()).map(entry);
                let (key, record) = &mut latest[which];
                evidence.disorders[which] |= ![(&key[..], *record)].into_iter().chain(entries).is_sorted();
                if let Some(last) = keys.len().checked_sub(1) {
                    keys.padded(last).clone_into(key);
                    *record = keys.record(last);
                }
                // No trimmed key ends in the pad, and of the keys of one byte only text is ever trimmed.
                let rules_out = |key: &[u8]| key.ends_with(&[pad.byte()]) || tree.key_length == 1 && pad == Pad::Zero;
                evidence.ruled_out[which] |=
                    (0..keys.len()).any(|slot| is_trimmed(slot) && rules_out(keys.trimmed(slot)));
            }
        }
        evidence
    }

    /// The pad that is left when the leaves speak against the other.
    pub(super) fn by_elimination(&self) -> Option<Pad> {
        [self.disorders, self.ruled_out].into_iter().find_map(|against| match against {
            [false, true] => Some(PADS[0]),
            [true, false] => Some(PADS[1]),
            _ => None,
        })
    }
}
