//! Compares an index with its table, and makes one from the table.

mod compare;
mod formula;
mod keys;
mod survey;

use std::fmt;
use std::fs::File;
use std::io::Write;

pub use compare::RULES as TABLE_RULES;

use super::layout::{DbfRecord, RecordNumber};
use super::read::deciding_letters;
use super::table::CodePage;
use super::{BuildOptions, Builder, Dbf, Index, Pad, Tag, TagDefinition, check};
use crate::{Error, ErrorKind, Report, Result, Source, Value};
use keys::{Entry, KeyMaker, Supplier};

/// Computes the entries of tags from a table, to find a stale index or to build a fresh one.
///
/// It never guesses. Where engines differ, as on `UPPER` beyond ASCII, the keys of the existing index decide which rule
/// its writer followed. If a tag cannot be evaluated with certainty, [`check`](Self::check) verifies only its record
/// numbers and says so in a note, and building is refused, unless the caller supplies the tag's keys or leaves it out.
///
/// ```
/// use pagespec::cdx::{Dbf, Index, Indexer};
///
/// let table = Dbf::open("formats/cdx/samples/cases/stale.dbf")?;
/// let (indexer, old) = (Indexer::new(&table), Index::open("formats/cdx/samples/cases/stale.cdx")?);
/// let report = indexer.check(&old)?;
/// assert_eq!(report.findings()[1].message, "tag \"NAME\", record 3: expected the key \"ELM\", found no entry");
///
/// let new = Index::new(indexer.rebuild(&old, Vec::new())?)?;
/// assert_eq!(indexer.check(&new)?.findings(), []);
/// # Ok::<(), pagespec::Error>(())
/// ```
pub struct Indexer<'a, S = File> {
    dbf: &'a Dbf<S>,
    suppliers: Vec<(String, Box<Supplier<'a>>)>,
    left_out: Vec<String>,
}

impl<'a, S: Source> Indexer<'a, S> {
    /// An indexer that evaluates every tag's expressions over `table`.
    pub fn new(table: &'a Dbf<S>) -> Self {
        Self { dbf: table, suppliers: Vec::new(), left_out: Vec::new() }
    }

    /// Takes the keys of one tag from `key_of`, in place of its key and FOR expressions.
    ///
    /// It gives a value as for [`Builder::push`], or `None` for a record that the tag does not list. For a collation
    /// that is not known here, it gives the weights as [`Value::Binary`].
    #[must_use]
    pub fn with_keys(
        mut self,
        tag: &str,
        key_of: impl Fn(RecordNumber, &DbfRecord) -> Result<Option<Value<'static>>> + Sync + 'a,
    ) -> Self {
        self.suppliers.push((tag.to_owned(), Box::new(key_of)));
        self
    }

    /// Leaves a tag out of what is built. The tags after it then have lower numbers.
    #[must_use]
    pub fn without(mut self, tag: &str) -> Self {
        self.left_out.push(tag.to_owned());
        self
    }

    /// Checks the index by its own [rules](super::RULES), and then each tag [against the table](TABLE_RULES).
    ///
    /// It holds the keys of one tag in memory.
    pub fn check(&self, index: &Index<impl Source>) -> Result<Report> {
        let index = index.of_table(&self.dbf.table);
        let mut report = check::run(&index, check::RecordCounts::Skip)?;
        // The report already has a finding for each tag that does not open.
        for tag in index.tags().flatten() {
            compare::run(self.dbf, self.supplier(tag.definition()), tag, &mut report)?;
        }
        Ok(report)
    }

    /// The [schema](Index::schema) of an index, as it reads with this table's fields and code page.
    pub fn schema_of(&self, index: &Index<impl Source>) -> Result<(Vec<TagDefinition>, BuildOptions)> {
        index.of_table(&self.dbf.table).schema()
    }

    /// Writes an index with the same tags, numbers and options as `old`, and with the entries that the table gives.
    pub fn rebuild<W: Write>(&self, old: &Index<impl Source>, writer: W) -> Result<W> {
        let (tags, options) = self.schema_of(old)?;
        self.build_like(old, tags, &options, writer)?.finish()
    }

    /// A builder that holds the entries of these tags, ready to [`finish`](Builder::finish).
    ///
    /// If any tags cannot be evaluated, one error of kind [`ErrorKind::Unsupported`] names them all. If there is an
    /// existing index, [`build_like`](Self::build_like) is the safer way.
    pub fn build<W: Write>(
        &self,
        tags: impl IntoIterator<Item = TagDefinition>,
        options: &BuildOptions,
        writer: W,
    ) -> Result<Builder<W>> {
        self.fill::<W, File>(&[], tags.into_iter().collect(), options, writer)
    }

    /// Like [`build`](Self::build), but where engines differ, a tag follows the one in `old` that has its name and
    /// expressions. Unlike [`rebuild`](Self::rebuild), it lets the caller see the [`warnings`](Builder::warnings).
    pub fn build_like<W: Write>(
        &self,
        old: &Index<impl Source>,
        tags: impl IntoIterator<Item = TagDefinition>,
        options: &BuildOptions,
        writer: W,
    ) -> Result<Builder<W>> {
        let old = old.of_table(&self.dbf.table);
        self.fill(&Vec::from_iter(old.tags().flatten()), tags.into_iter().collect(), options, writer)
    }

    fn fill<W: Write, I: Source>(
        &self,
        old_tags: &[Tag<'_, I>],
        tags: Vec<TagDefinition>,
        options: &BuildOptions,
        writer: W,
    ) -> Result<Builder<W>> {
        let (mut refusals, mut makers) = (Vec::new(), Vec::new());
        let mut refuse = |tag: &TagDefinition, error: Error| {
            let error = error.context(format_args!("tag {:?}", tag.name));
            if error.kind() != ErrorKind::Unsupported {
                return Err(error);
            }
            refusals.push(error.message().to_owned());
            Ok(())
        };
        for tag in self.wanted(tags)? {
            let old = old_tags.iter().find(|old| makes_same_keys(old.definition(), &tag));
            let maker = || KeyMaker::new(self.dbf, &tag, self.supplier(&tag), options.harbour_mark, old);
            match self.verify_buildable(&tag).and_then(|()| maker()) {
                Ok(maker) => makers.push((maker, old)),
                Err(error) => refuse(&tag, error)?,
            }
        }
        let mut builder = Builder::new(writer, makers.iter().map(|(maker, _)| maker.tag.clone()), options)?;
        builder.in_record_order = true;
        for (position, (maker, old)) in makers.iter().enumerate() {
            let pushed = maker.for_each(|record, entry| match entry {
                Entry::Key(key) => builder.push_padded(position, record, key),
                Entry::Undecided { reason, .. } => Err(reason),
            });
            let warning = match (pushed, old) {
                (Err(error), _) => refuse(&maker.tag, error).map(|()| None)?,
                // An engine chose the length of an existing tag, and cuts its keys too.
                (Ok(first_cut), None) => first_cut.map(|record| {
                    format!("the key length of {} cuts the text of record {record} short", maker.tag.key_length)
                }),
                (Ok(_), Some(old)) => order_warning(&mut builder, position, &maker.tag, old),
            };
            builder.doubts.extend(warning.map(|warning| format!("tag {:?}: {warning}", maker.tag.name)));
        }
        if refusals.is_empty() { Ok(builder) } else { Err(Error::unsupported(refusals.join("; "))) }
    }

    /// The tags that are not left out.
    fn wanted(&self, mut tags: Vec<TagDefinition>) -> Result<Vec<TagDefinition>> {
        let mut named = self.left_out.iter().chain(self.suppliers.iter().map(|(name, _)| name));
        if let Some(name) = named.find(|name| !tags.iter().any(|tag| tag.name.eq_ignore_ascii_case(name))) {
            return Err(Error::usage(format_args!("the schema has no tag {name:?}")));
        }
        tags.retain(|tag| !self.left_out.iter().any(|name| name.eq_ignore_ascii_case(&tag.name)));
        Ok(tags)
    }

    fn verify_buildable(&self, tag: &TagDefinition) -> Result<()> {
        Err(Error::unsupported(match tag {
            _ if tag.national_order => "its keys are in a national order, which the header does not name",
            _ if tag.partial && self.supplier(tag).is_none() => {
                "it is partial, and the header does not say which records it lists"
            }
            _ => return Ok(()),
        }))
    }

    fn supplier(&self, tag: &TagDefinition) -> Option<&Supplier<'a>> {
        self.suppliers.iter().rfind(|(name, _)| name.eq_ignore_ascii_case(&tag.name)).map(|(_, supplier)| &**supplier)
    }
}

fn makes_same_keys(old: &TagDefinition, new: &TagDefinition) -> bool {
    old.name.eq_ignore_ascii_case(&new.name)
        && (&old.key_expression, &old.for_expression, &old.collation)
            == (&new.key_expression, &new.for_expression, &new.collation)
        && (old.key_length, old.nullable, old.ignore_case) == (new.key_length, new.nullable, new.ignore_case)
}

/// A national order shows only in keys that it moves. So the old keys vouch for byte order only for their own letters.
fn order_warning<W: Write>(
    builder: &mut Builder<W>,
    position: usize,
    tag: &TagDefinition,
    old: &Tag<'_, impl Source>,
) -> Option<String> {
    // FoxPro names its collation.
    if tag.pad != Some(Pad::Space) || tag.nullable || old.has_statistics {
        return None;
    }
    let letters = Some(builder.deciding_letters(position)).filter(|letters| !letters.is_empty())?;
    let shown = deciding_letters(old.rows().flatten().map(|row| row.padded().to_vec()));
    let new = Vec::from_iter(letters.difference(&shown).copied());
    let new = Some(CodePage(Some(tag.code_page)).decode(&new)).filter(|new| !new.is_empty())?;
    Some(format!(
        "the old keys do not show where {new:?} sorts, so it was ordered by bytes; \
         an engine that is set to a national order may then miss keys"
    ))
}

impl<S: fmt::Debug> fmt::Debug for Indexer<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Indexer").field("table", self.dbf).field("left_out", &self.left_out).finish_non_exhaustive()
    }
}
