//! One tag, and the ways to read it.

use std::ops::{Bound, RangeBounds};

use super::cursor::{Cut, Limit};
use super::directory::Listing;
use super::inference::{Inferred, infer_keys, lacks_null_byte};
use super::key::needs_type;
use super::{Codec, IndexFile, KeyType, NOT_NULL, OrderSurvey, Pad, Part, Row, Rows, TagDefinition, Tree};
use crate::bytes::trim_end;
use crate::cdx::layout::{IndexHeader, Order};
use crate::{Error, PageNumber, Result, Source, Value};

/// One index of a table: a tree of keys, each with its record.
///
/// A key to look for is a [`Value`] of the tag's type or the text of one; [`Value::Binary`] is taken as the key's own
/// bytes. Bounds are in stored order, which ascends even in a descending tag: see [`Rows::in_tag_order`].
///
/// With the `collations` feature, text is sought in a collated tag too, by its weights in the tag's code page.
#[derive(Debug)]
pub struct Tag<'a, S = std::fs::File> {
    pub(in crate::cdx) tree: Tree<'a, S>,
    definition: TagDefinition,
    /// The pad if the nodes show it, which no statement of the type can overrule.
    proven_pad: Option<Pad>,
    /// It has option 0x04, and nothing shows that Visual FoxPro wrote it. To other engines that means no candidate key.
    pub(in crate::cdx) doubtful_candidate: bool,
    /// Its header has the statistics that only FoxPro keeps.
    pub(in crate::cdx) has_statistics: bool,
}

impl<S> Clone for Tag<'_, S> {
    fn clone(&self) -> Self {
        Self { definition: self.definition.clone(), ..*self }
    }
}

impl<'a, S: Source> Tag<'a, S> {
    pub(super) fn open(file: &'a IndexFile<S>, Listing { name, header }: Listing) -> Result<Self> {
        let heading = file.heading(header).map_err(|error| error.context(format_args!("tag {name:?}")))?;
        Ok(Self::new(file, name, header, &heading, usize::MAX))
    }

    pub(in crate::cdx) fn new(
        file: &'a IndexFile<S>,
        name: String,
        page: PageNumber,
        heading: &IndexHeader,
        most_leaves: usize,
    ) -> Self {
        let (header, for_expression) = (&heading.header, heading.for_expression());
        let (tree, options) = (Tree::new(file, page, header), header.options);
        let key_expression = file.code_page().decode(heading.key_expression());
        let by_harbour = file.header.is_harbours()
            || options.nullable() && !tree.is_bitmap && lacks_null_byte(tree, &key_expression);
        let definition = TagDefinition {
            for_expression: (!for_expression.is_empty()).then(|| file.code_page().decode(for_expression)),
            unique: options.unique(),
            candidate: options.candidate() && !by_harbour,
            nullable: options.nullable() && !by_harbour && !tree.is_bitmap,
            descending: header.order != Order::ASCENDING,
            bitmap: tree.is_bitmap,
            partial: options.nullable() && by_harbour,
            custom: options.candidate() && by_harbour,
            collation: header.collation_name().map(str::to_owned),
            code_page: file.code_page().encoding().0,
            ignore_case: header.ignores_case(),
            ..TagDefinition::new(name, key_expression, header.key_length)
        };
        let has_statistics = header.statistics != [0; 3];
        let by_visual_foxpro = file.is_compound() && file.header.options.candidate()
            || has_statistics
            || file.table.as_ref().is_some_and(|table| table.header.is_visual_foxpros());
        let doubtful_candidate = definition.candidate && !by_visual_foxpro;
        let mut tag = Self { tree, definition, proven_pad: None, doubtful_candidate, has_statistics };
        if tree.is_bitmap {
            tag.definition.key_length = 1;
            (tag.definition.key_type, tag.definition.pad) = (Some(KeyType::Logical), Some(Pad::Zero));
        } else {
            let codec = Codec { harbour: file.header.is_harbours(), ..tag.definition.codec() };
            let Inferred { key_type, pad, proven_pad } =
                infer_keys(tree, codec, &tag.definition.key_expression, most_leaves);
            tag.proven_pad = proven_pad;
            tag.set_type(key_type, pad);
        }
        tag
    }

    fn set_type(&mut self, key_type: Option<KeyType>, pad: Option<Pad>) {
        (self.definition.key_type, self.definition.pad) = (key_type, pad);
        self.definition.harbour_times = key_type == Some(KeyType::DateTime) && self.tree.file.header.is_harbours();
    }

    /// Sets the type of the keys, and with it their padding. It is an error if the key length or the nodes contradict it.
    pub fn with_key_type(mut self, key_type: KeyType) -> Result<Self> {
        let codec = Codec { pad: self.proven_pad, ..self.definition.codec() };
        let typed = codec.typed(key_type).map_err(|error| self.named(error))?;
        self.set_type(typed.key_type, typed.pad);
        Ok(self)
    }

    /// Sets the code page of text keys, by its Windows number.
    #[must_use]
    pub fn with_code_page(mut self, code_page: u16) -> Self {
        self.definition.code_page = code_page;
        self
    }

    /// The tag's name.
    pub fn name(&self) -> &str {
        &self.definition.name
    }

    /// Its expressions and options, and what is known of its keys.
    pub fn definition(&self) -> &TagDefinition {
        &self.definition
    }

    /// The page of its header. Engines number a file's tags in this order.
    pub fn header_page(&self) -> PageNumber {
        self.tree.header
    }

    /// How many levels its tree has: 1 if the root is a leaf.
    pub fn depth(&self) -> Result<usize> {
        self.tree.depth()
    }

    /// How many entries it has. This reads every leaf.
    pub fn entry_count(&self) -> Result<u64> {
        self.tree.entry_count()
    }

    /// Whether its text is in a national order that the header does not name. This reads every leaf of a text tag.
    ///
    /// A search by bytes can miss in such a tag.
    pub fn has_national_order(&self) -> bool {
        let (mut survey, mut rows) = (OrderSurvey::default(), self.rows());
        self.definition.pad == Some(Pad::Space)
            && std::iter::from_fn(|| rows.next_leaf())
                .all(|keys| survey.add((0..keys.len()).map(|slot| keys.padded(slot))))
            && survey.is_national()
    }

    /// Whether it need not list every record that meets its FOR expression.
    pub(in crate::cdx) fn may_lack_records(&self) -> bool {
        self.definition.partial || self.definition.custom || self.doubtful_candidate
    }

    /// The key type that a search for `key` would assume, if the tag's is unknown and several types have its length.
    pub fn guessed_type<'v>(&self, key: impl Into<Value<'v>>) -> Option<KeyType> {
        let key_type = self.definition.codec().suiting(&key.into()).ok()?.key_type;
        key_type.filter(|guess| self.definition.key_type.is_none() && guess.key_length() == Some(8))
    }

    /// Every entry.
    pub fn rows(&self) -> Rows<'a, S> {
        self.between(Limit::Open, Limit::Open)
    }

    /// The first entry with this key.
    pub fn get<'v>(&self, key: impl Into<Value<'v>>) -> Result<Option<Row>> {
        self.get_all(key)?.next().transpose()
    }

    /// The entries with this key.
    pub fn get_all<'v>(&self, key: impl Into<Value<'v>>) -> Result<Rows<'a, S>> {
        let key = key.into();
        Ok(self.between(self.cut(&key, false)?, self.cut(&key, true)?))
    }

    /// The entries from the first at or after this key. Finding it reads one node of each level.
    pub fn seek<'v>(&self, key: impl Into<Value<'v>>) -> Result<Rows<'a, S>> {
        Ok(self.between(self.cut(&key.into(), false)?, Limit::Open))
    }

    /// The entries whose key starts with this text, or with these bytes.
    ///
    /// In a collated tag, case and accents do not count here, and no key ends in a space.
    pub fn starting_with<'v>(&self, prefix: impl Into<Value<'v>>) -> Result<Rows<'a, S>> {
        let value = prefix.into();
        let (codec, mut prefix) = self.encode(&value)?;
        if let Some(text) = value.as_str().filter(|_| codec.collated && codec.key_type == Some(KeyType::Text)) {
            let heads = codec.collation()?.prefix(&codec.encoding.encode(text)?)?;
            prefix = codec.nullable.then_some(NOT_NULL).into_iter().chain(heads).collect();
        }
        let first = Limit::Key(Cut { prefix: prefix.clone(), after: false });
        Ok(self.between(first, Limit::Key(Cut { prefix, after: true })))
    }

    /// The entries whose key lies within the bounds.
    pub fn range<'v, K: Clone + Into<Value<'v>>>(&self, bounds: impl RangeBounds<K>) -> Result<Rows<'a, S>> {
        let limit = |bound: Bound<&K>, is_end: bool| match bound {
            Bound::Included(key) => self.cut(&key.clone().into(), is_end),
            Bound::Excluded(key) => self.cut(&key.clone().into(), !is_end),
            Bound::Unbounded => Ok(Limit::Open),
        };
        Ok(self.between(limit(bounds.start_bound(), false)?, limit(bounds.end_bound(), true)?))
    }

    /// Divides the tag for threads: the rows of the parts, one after another, are [`rows`](Self::rows).
    ///
    /// A tree with damaged interior nodes is one part, whose rows report the damage.
    pub fn parts(&self) -> Result<Vec<Part>> {
        Ok(self.tree.parts().unwrap_or_else(|| vec![Part::default()]))
    }

    /// The entries of one of this tag's parts.
    pub fn rows_in(&self, part: &Part) -> Rows<'a, S> {
        self.between(Limit::Subtree(part.first.clone()), Limit::Subtree(part.last.clone()))
    }

    fn between(&self, first: Limit, last: Limit) -> Rows<'a, S> {
        let mut rows = Rows::between(self.tree, self.definition.codec(), first, last);
        rows.descending = self.definition.descending;
        rows
    }

    /// Of two tables of weights, a head that only the older has shows that one, and Visual FoxPro's table the newer.
    fn codec_to_seek(&self) -> Codec {
        const KEYS_TO_SAMPLE: usize = 64;
        let codec = self.definition.codec();
        let [newer, older] = codec.weights else { return codec };
        let highest = newer.highest_head();
        let is_older = |row: Row| row.key().iter().any(|&head| head > highest);
        let weights = match &self.tree.file.table {
            _ if self.rows().rev().flatten().take(KEYS_TO_SAMPLE).any(is_older) => older,
            Some(table) if table.header.is_visual_foxpros() => newer,
            _ => return codec,
        };
        Codec { weights: std::slice::from_ref(weights), ..codec }
    }

    fn encode(&self, key: &Value<'_>) -> Result<(Codec, Vec<u8>)> {
        let codec = self.codec_to_seek();
        if codec.pad.is_none() && key.as_str().is_some() && codec.value_length() > 1 {
            return Err(self.named(needs_type()));
        }
        let mut bytes = Vec::with_capacity(codec.key_length.into());
        let typed = codec.suiting(key).map_err(|error| self.named(error))?;
        typed.encode(key, &mut bytes).map_err(|error| self.named(error.of_a_bound()))?;
        Ok((typed, bytes))
    }

    /// The position just before the entries with this key, or just after them.
    fn cut(&self, key: &Value<'_>, after: bool) -> Result<Limit> {
        let (typed, mut prefix) = self.encode(key)?;
        let pad = self.definition.codec().pad_byte();
        prefix.resize(trim_end(&prefix, pad).len().max(typed.key_length.into()), pad);

        // Engines round the fraction of a day differently, so one moment has keys that differ in the last place.
        if typed.key_type == Some(KeyType::DateTime)
            && !matches!(key, Value::Binary(_) | Value::Null)
            && let Some(moment) = prefix.last_chunk_mut()
        {
            *moment = u64::from_be_bytes(*moment).saturating_add_signed(if after { 1 } else { -1 }).to_be_bytes();
        }
        Ok(Limit::Key(Cut { prefix, after }))
    }

    fn named(&self, error: Error) -> Error {
        error.context(format_args!("tag {:?}", self.name()))
    }
}
