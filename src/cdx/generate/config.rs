//! What may be generated.

use arbitrary::{Arbitrary, Result, Unstructured};

use crate::cdx::{BuildOptions, KeyType};
use crate::fuzz::{serde_by_name, some_of};

serde_by_name!(KeyType);

/// Which kinds of file to generate. The default gives only the plain forms that every engine reads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Config {
    /// The most tags in a file.
    pub max_tags: usize,
    /// Unless `max_tags` is 1, one file in 32 has many more, small tags, so that its directory has several levels.
    pub many_tags: bool,
    /// The most entries in a tag.
    pub max_entries: usize,
    /// The page sizes to draw from: powers of two from 512 to 8192. Any other is taken as 512.
    pub page_sizes: Vec<usize>,
    /// The types of key to draw from. Currency needs `visual_foxpro`. If none is left, keys are text.
    pub key_types: Vec<KeyType>,
    /// Each file has its `.dbf`. Without one, record numbers can take all 32 bits, and amounts of currency all 64.
    pub table: bool,
    /// Nodes lie anywhere in the file, as they do once a tree has grown by splits.
    pub scattered: bool,
    /// Single indexes, which have no directory.
    pub single: bool,
    /// The older, non-compact `.idx`.
    pub non_compact: bool,
    /// Visual FoxPro's nullable, candidate, collated and bitmap tags, and its currency keys.
    pub visual_foxpro: bool,
    /// Harbour's page numbers, larger pages, and partial and custom tags.
    pub harbour: bool,
    /// What engines also write: entries of every width, any bytes in text, untrimmed keys, duplicate counts that reach
    /// into the pad, the batch flag, stale bytes and free lists.
    pub habits: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            max_tags: 3,
            many_tags: true,
            max_entries: 200,
            page_sizes: vec![BuildOptions::default().page_size],
            key_types: KeyType::ALL.into(),
            table: true,
            scattered: true,
            single: false,
            non_compact: false,
            visual_foxpro: false,
            harbour: false,
            habits: false,
        }
    }
}

impl Config {
    /// Every option on.
    pub fn all() -> Self {
        Self { single: true, non_compact: true, visual_foxpro: true, harbour: true, habits: true, ..Self::default() }
    }
}

/// Each option on or off by itself, for swarm testing.
impl Arbitrary<'_> for Config {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Ok(Self {
            max_tags: u.int_in_range(1..=6)?,
            many_tags: u.arbitrary()?,
            max_entries: u.int_in_range(0..=400)?,
            page_sizes: if u.arbitrary()? { some_of(u, &[512, 1024, 2048, 4096, 8192])? } else { vec![512] },
            key_types: some_of(u, &KeyType::ALL)?,
            table: u.arbitrary()?,
            scattered: u.arbitrary()?,
            single: u.arbitrary()?,
            non_compact: u.arbitrary()?,
            visual_foxpro: u.arbitrary()?,
            harbour: u.arbitrary()?,
            habits: u.arbitrary()?,
        })
    }
}
