//! The FoxPro compact index.

mod build;
mod check;
mod collations;
mod command;
mod dialects;
mod engines;
mod expressions;
mod generate;
mod indexer;
mod keys;
mod layout;
mod nodes;
mod noncompact;
mod read;

use std::fs;

use pagespec::cdx::layout::{Body, Content, DbfField, DbfHeader, Leaf, Node, Page, RecordNumber};
use pagespec::cdx::{BuildOptions, Builder, Dbf, Index, Indexer, Row, Tag, TagDefinition};
use pagespec::{PageModel, PageNumber, PagedFile, Report, Result, Source, Value};

use crate::support::files::{RealFile, real_files, sample};
use crate::support::property::to_bytes;

/// The real files for a test that is slow on each entry. Only the long run takes the large ones.
fn small_files(verdicts: &[&str]) -> Vec<RealFile> {
    let limit = if std::env::var_os("PAGESPEC_SEEDS").is_some() { u64::MAX } else { 80_000 };
    real_files("cdx", verdicts).into_iter().filter(|file| file.path.metadata().unwrap().len() < limit).collect()
}

fn open(name: &str) -> Index {
    Index::open(sample("cdx", name)).unwrap()
}

fn table(name: &str) -> Dbf {
    Dbf::open(sample("cdx", name)).unwrap()
}

fn bytes_of(name: &str) -> Vec<u8> {
    fs::read(sample("cdx", name)).unwrap()
}

fn tags<S: Source>(index: &Index<S>) -> Vec<Tag<'_, S>> {
    index.tags().collect::<Result<_>>().unwrap()
}

fn entries(rows: impl Iterator<Item = Result<Row>>) -> Vec<(u32, Vec<u8>)> {
    rows.map(Result::unwrap).map(|row| (row.record().0, row.key().to_vec())).collect()
}

fn records(rows: impl Iterator<Item = Result<Row>>) -> Vec<u32> {
    rows.map(|row| row.unwrap().record().0).collect()
}

/// A file of one tag, in which record 1 has the first value, and so on.
fn built<'v>(tag: TagDefinition, values: impl IntoIterator<Item = impl Into<Value<'v>>>) -> Result<Vec<u8>> {
    let name = tag.name.clone();
    let mut builder = Builder::new(Vec::new(), [tag], &BuildOptions::default())?;
    (1..).zip(values).try_for_each(|(record, value)| builder.push(&name, RecordNumber(record), value))?;
    builder.finish()
}

fn defined(key_length: u16, adjust: impl FnOnce(&mut TagDefinition)) -> TagDefinition {
    let mut tag = TagDefinition::new("T", "field", key_length);
    adjust(&mut tag);
    tag
}

fn messages(report: &Report) -> Vec<String> {
    report.findings().iter().map(|finding| format!("{} {}", finding.rule.name, finding.message)).collect()
}

fn on(expression: &str, key_length: u16, adjust: impl FnOnce(&mut TagDefinition)) -> TagDefinition {
    let mut tag = defined(key_length, adjust);
    tag.key_expression = expression.into();
    tag
}

/// A table of dBASE III's type with that code page mark, and one character field, `C`, of 16 bytes.
fn table_of(code_page_mark: u8, texts: &[&[u8]]) -> Dbf<Vec<u8>> {
    let model = table("lowbytes.dbf").header().clone();
    let fields = vec![DbfField { name: pagespec::Padded::new(b"C").unwrap(), length: 16, ..model.fields[0] }];
    let header = DbfHeader { code_page_mark, fields, record_count: texts.len() as u32, record_length: 17, ..model };
    let records = texts.iter().flat_map(|text| [b" ", *text, &[b' '; 16][text.len()..]].concat());
    Dbf::new(to_bytes(&header).into_iter().chain(records).collect()).unwrap()
}

/// The rules that `check` finds broken and its notes, and then the keys of a rebuild by record, or why there is none.
fn verdict(table: &Dbf<impl Source>, old: &Index<impl Source>) -> (String, Result<Vec<Vec<u8>>, String>) {
    let report = Indexer::new(table).check(old).unwrap();
    let rules = report.findings().iter().map(|finding| finding.rule.name);
    let rebuilt = Indexer::new(table).rebuild(old, Vec::new()).map_err(|error| error.to_string()).map(|new| {
        let mut entries = entries(tags(&Index::new(new).unwrap())[0].rows());
        entries.sort();
        entries.into_iter().map(|(_, key)| key).collect()
    });
    (Vec::from_iter(rules.chain(report.notes().iter().map(String::as_str))).join("; "), rebuilt)
}

/// A new file with the tags and entries of `index`, given last first.
fn rebuilt(index: &Index) -> Vec<u8> {
    let (tags, mut options) = (tags(index), BuildOptions::default());
    options.page_size = index.page_size();
    let mut builder = Builder::new(Vec::new(), tags.iter().map(|tag| tag.definition().clone()), &options).unwrap();
    for tag in &tags {
        for (record, key) in entries(tag.rows().rev()) {
            builder.push_key(tag.name(), RecordNumber(record), &key).unwrap();
        }
    }
    builder.finish().unwrap()
}

/// The file with one page changed through its declared structures.
fn edited(mut bytes: Vec<u8>, number: PageNumber, change: impl FnOnce(&mut Page)) -> Vec<u8> {
    let index = Index::new(&bytes).unwrap();
    let (mut page, start) = (index.page(number).unwrap(), number.offset(index.page_size()) as usize);
    change(&mut page);
    bytes[start..][..page.size].copy_from_slice(&page.to_bytes().unwrap());
    bytes
}

fn node(page: &mut Page) -> &mut Node {
    if let Content::Node(node) = &mut page.content { node } else { panic!("not a node") }
}

fn leaf(page: &mut Page) -> &mut Leaf {
    if let Body::Leaf(leaf) = &mut node(page).body { leaf } else { panic!("not a leaf") }
}

fn findings(bytes: &[u8]) -> Vec<(&'static str, u32)> {
    let report = Index::new(bytes).unwrap().check().unwrap();
    report.findings().iter().map(|finding| (finding.rule.name, finding.page.0)).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
