//! Compares an index with its table, and makes one from the table.

mod compare;
mod keys;

use std::fmt;
use std::fs::File;
use std::io::Write;

pub use compare::RULES as TABLE_RULES;

use super::layout::{DbfRecord, RecordNumber};
use super::{BuildOptions, Builder, Dbf, Index, TagDefinition, check};
use crate::{Error, ErrorKind, Report, Result, Source, Value};
use keys::KeyMaker;

/// Gives the key of a record, or `None` if the tag does not list it.
type Supplier<'a> = dyn Fn(RecordNumber, &DbfRecord) -> Result<Option<Value<'static>>> + Sync + 'a;

/// Computes the entries of tags from a table, to find a stale index or to build a fresh one.
///
/// It never guesses. If a tag cannot be evaluated with certainty, [`check`](Self::check) verifies only its record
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
    /// It gives a value as for [`Builder::push`], or `None` for a record that the tag does not list. For a collated tag
    /// it gives the weights, as [`Value::Binary`].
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
            compare::run(self, tag, &mut report)?;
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
        self.build(tags, &options, writer)?.finish()
    }

    /// A builder that holds the entries of these tags, ready to [`finish`](Builder::finish).
    ///
    /// If any tags cannot be evaluated, one error of kind [`ErrorKind::Unsupported`] names them all.
    pub fn build<W: Write>(
        &self,
        tags: impl IntoIterator<Item = TagDefinition>,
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
        for tag in self.wanted(tags.into_iter().collect())? {
            match self.verify_buildable(&tag).and_then(|()| KeyMaker::new(self, &tag, options.harbour_mark)) {
                Ok(maker) => makers.push(maker),
                Err(error) => refuse(&tag, error)?,
            }
        }
        let mut builder = Builder::new(writer, makers.iter().map(|maker| maker.tag.clone()), options)?;
        builder.in_record_order = true;
        for (position, maker) in makers.iter().enumerate() {
            let pushed = maker.for_each(self.dbf, |record, key| builder.push_padded(position, record, key));
            pushed.or_else(|error| refuse(&maker.tag, error))?;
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

impl<S: fmt::Debug> fmt::Debug for Indexer<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Indexer").field("table", self.dbf).field("left_out", &self.left_out).finish_non_exhaustive()
    }
}
