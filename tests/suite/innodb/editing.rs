//! `repack` and the server's moves on an index page: against a model, `check`, real pages and the servers themselves.

use std::fs;
use std::path::PathBuf;

use pagespec::arbitrary::Unstructured;
use pagespec::innodb::layout::*;
use pagespec::innodb::{Engine, Schema, Table};
use pagespec::{ErrorKind, PageModel, PageNumber, PageOffset, PagedFile, Value};
use serde_json::{Value as Json, json};
use tempfile::TempDir;

use super::server::Server;
use super::{as_json, build, page_size, sample_table, sql, table_of};
use crate::support::files::sample;
use crate::support::property::{for_seeds, seeds};

const STYLES: [&str; 2] = ["REDUNDANT", "DYNAMIC"];
/// The index of `note` in a record, after the id and the system fields.
const NOTE: usize = 3;

fn create(row_format: &str) -> String {
    format!("CREATE TABLE t (id INT UNSIGNED PRIMARY KEY, note VARCHAR(400)) CHARSET latin1 ROW_FORMAT={row_format};")
}

fn index_of(page: &Page) -> &IndexPage {
    let Body::Index(index) = &page.body else { panic!("not an index page") };
    index
}

fn index_mut(page: &mut Page) -> &mut IndexPage {
    let Body::Index(index) = &mut page.body else { panic!("not an index page") };
    index
}

fn put(file: &mut [u8], page: &Page) {
    let start = page.header.unwrap().page_number.offset(page.size) as usize;
    file[start..][..page.size].copy_from_slice(&page.to_sealed_bytes().unwrap());
}

/// The pages of the clustered index, the root first.
fn clustered_pages(table: &Table<Vec<u8>>) -> Vec<Page> {
    let pages = table.tablespace().pages(..).map(|page| page.unwrap().1);
    let pages: Vec<_> =
        pages.filter(|page| page.header.is_some_and(|header| header.page_type == PageType::INDEX)).collect();
    assert!(pages.iter().all(|page| index_of(page).header.index_id == index_of(&pages[0]).header.index_id));
    pages
}

#[derive(Clone, Debug)]
struct Row {
    id: u32,
    note: Option<String>,
    is_deleted: bool,
}

/// A table of one page, the rows that it should hold, and the statements that make a server do the same.
struct History {
    file: Vec<u8>,
    schema: Schema,
    format: RecordFormat,
    page: Page,
    wipes: bool,
    rows: Vec<Row>,
    script: String,
}

impl History {
    fn new(file: Vec<u8>, schema: Schema, wipes: bool) -> Self {
        let table = table_of(file.clone(), &schema);
        let (format, page) = (table.clustered().record_format().clone(), clustered_pages(&table).remove(0));
        Self { file, schema, format, page, wipes, rows: Vec::new(), script: String::new() }
    }

    fn editor(&mut self) -> IndexEditor<'_> {
        let editor = self.page.edit_records().unwrap();
        if self.wipes { editor.wiping() } else { editor }
    }

    fn record(&self, row: &Row) -> Record {
        let values =
            [Some(&row.id.to_be_bytes()[..]), Some(&[0; 6]), Some(&[0; 7]), row.note.as_deref().map(str::as_bytes)];
        let mut record = Record::new(index_of(&self.page).header.style(), &self.format, &values).unwrap();
        record.header.set_info(record.header.info().with_deleted(row.is_deleted));
        record
    }

    /// Makes the move, and tells whether the page had room. If not, it must be nearly full, and as it was.
    fn tries(&mut self, size: usize, make: impl FnOnce(&mut IndexEditor<'_>) -> pagespec::Result<PageOffset>) -> bool {
        let before = self.page.clone();
        let Err(error) = make(&mut self.editor()) else { return true };
        assert_eq!((error.kind(), &self.page), (ErrorKind::PageFull, &before));
        let used: usize = self.rows.iter().map(|row| self.record(row).size() + 1).sum();
        assert!(used + size > self.page.size - 140, "{error}");
        false
    }

    /// Gives the new row's position, unless the id is taken or the page is full.
    fn insert(&mut self, id: u32, note: Option<String>) -> Option<usize> {
        let (position, row) =
            (self.rows.binary_search_by_key(&id, |row| row.id).err()?, Row { id, note, is_deleted: false });
        let record = self.record(&row);
        self.tries(record.size(), |editor| editor.insert(position, record)).then(|| {
            self.script += &format!("INSERT INTO t VALUES ({id}, {});", json!(row.note));
            self.rows.insert(position, row);
            position
        })
    }

    fn update(&mut self, position: usize, note: Option<String>) {
        let row = Row { note, ..self.rows[position] };
        let record = self.record(&row);
        if !row.is_deleted && self.tries(record.size(), |editor| editor.replace(position, record)) {
            self.script += &format!("UPDATE t SET note = {} WHERE id = {};", json!(row.note), row.id);
            self.rows[position] = row;
        }
    }

    fn delete(&mut self, position: usize) {
        self.editor().delete_mark(position, true).unwrap();
        self.script += &format!("DELETE FROM t WHERE id = {};", self.rows[position].id);
        self.rows[position].is_deleted = true;
    }

    fn purge(&mut self, position: usize) {
        self.editor().purge(position).unwrap();
        self.rows.remove(position);
    }

    /// One thing that a server can be made to do at a known moment. A rollback purges at once.
    fn play(&mut self, u: &mut Unstructured<'_>) {
        let (id, position) = (u.int_in_range(100..=9999).unwrap(), u.choose_index(self.rows.len()));
        match (u.int_in_range(0..=11).unwrap(), position) {
            (0, _) => (id..id + 4).for_each(|id| _ = self.insert(id, note(u))),
            (1, _) => (id..id + 4).rev().for_each(|id| _ = self.insert(id, note(u))),
            (2, _) => {
                self.script += "BEGIN;";
                self.insert(id, note(u)).into_iter().for_each(|position| self.purge(position));
                self.script += "ROLLBACK;";
            }
            (3, Ok(position)) => self.delete(position),
            (4, Ok(position)) => self.update(position, self.rows[position].note.as_deref().map(str::to_uppercase)),
            (5..=10, Ok(position)) => self.update(position, note(u)),
            _ => _ = self.insert(id, note(u)),
        }
    }

    fn selected(&self) -> Vec<Json> {
        self.rows.iter().filter(|row| !row.is_deleted).map(|row| json!({"id": row.id, "note": row.note})).collect()
    }

    /// Writes the page into the file, which must read back as edited, pass `check` and hold the rows.
    fn verify(&mut self) {
        put(&mut self.file, &self.page);
        let table = table_of(self.file.clone(), &self.schema);
        assert_eq!(table.tablespace().check().unwrap().findings(), []);
        assert_eq!(selected_from(&table), self.selected());
        let read = table.tablespace().page(self.page.header.unwrap().page_number).unwrap();
        assert_eq!((&read.note, &read.body), (&None, &self.page.body));
    }
}

fn selected_from(table: &Table<impl pagespec::Source>) -> Vec<Json> {
    as_json(table.schema(), &table.rows().map(|row| row.unwrap().to_vec().unwrap()).collect::<Vec<_>>())
}

/// NULL, or of a length that needs the short or the long form in either style.
fn note(u: &mut Unstructured<'_>) -> Option<String> {
    let most = *u.choose(&[0, 3, 3, 20, 20, 20, 300]).unwrap();
    let letter = char::from(u.int_in_range(b'a'..=b'z').unwrap()).to_string();
    (most > 0).then(|| letter.repeat(u.int_in_range(0..=most).unwrap()))
}

#[test]
fn any_history_of_moves_and_repacks_leaves_a_sound_page_with_the_rows_of_a_model() {
    let (mut full, mut emptied, mut reused) = (0, 0, 0);
    for row_format in STYLES {
        let schema = sql(&create(row_format));
        let empty = build(&schema, &page_size(4096), []);
        for_seeds(seeds(6), 16384, |u| {
            let mut history = History::new(empty.clone(), schema.clone(), u.arbitrary().unwrap());
            let identity = |header: IndexHeader| (header.index_id, header.leaf_segment, header.top_segment);
            let before = identity(index_of(&history.page).header);
            // The page fills up, drains, and grows again.
            for step in 0..400 {
                let (purges, free) =
                    (if (200..350).contains(&step) { 18 } else { 2 }, index_of(&history.page).free.len());
                match (u.int_in_range(0..=20).unwrap(), u.choose_index(history.rows.len())) {
                    (20, Ok(position)) if step % 4 == 0 => {
                        history.rows.remove(position);
                        index_mut(&mut history.page).records.remove(position);
                        index_mut(&mut history.page).repack().unwrap();
                    }
                    (chance, Ok(position)) if chance < purges => history.purge(position),
                    _ => history.play(u),
                }
                full += usize::from(history.editor().room() < 40);
                emptied += usize::from(step > 200 && history.rows.is_empty());
                reused += usize::from(index_of(&history.page).free.len() + 1 == free);
                if step % 10 == 9 {
                    history.verify();
                }
            }
            assert_eq!(identity(index_of(&history.page).header), before);
        });
    }
    assert!(full > 0 && emptied > 0 && reused > 0, "{full} full, {emptied} emptied, {reused} reused");
}

/// Each sample that is not encrypted.
fn samples() -> impl Iterator<Item = (PathBuf, Table)> {
    let paths = fs::read_dir(sample("innodb", "")).unwrap().map(|entry| entry.unwrap().path());
    let is_readable =
        |path: &PathBuf| path.extension() == Some("ibd".as_ref()) && !path.to_str().unwrap().contains("encrypted");
    paths.filter(is_readable).map(|path| (path.clone(), Table::open(path).unwrap()))
}

/// A root that was never split and has no garbage shows the order of its inserts in its heap numbers.
#[test]
fn inserting_a_real_roots_records_in_the_order_of_its_heap_gives_the_same_bytes() {
    let mut replayed = 0;
    for (path, table) in samples() {
        for (number, real) in table.tablespace().pages(..).map(Result::unwrap) {
            let (Body::Index(index), mut page) = (&real.body, real.clone()) else { continue };
            let is_root = index.header.level == 0 && index.header.top_segment != SegmentHeader::default();
            let is_untouched =
                is_root && index.header.garbage == 0 && real.gaps.is_empty() && index.header.last_insert.0 != 0;
            let Some(mut editor) = page.edit_records().ok().filter(|_| is_untouched) else { continue };
            index.records.iter().for_each(|_| editor.purge(0).unwrap());

            let number_of = |placed: &PlacedRecord| placed.record.header.heap_number();
            let mut by_heap: Vec<_> = index.records.iter().enumerate().collect();
            by_heap.sort_by_key(|(_, placed)| number_of(placed));
            for (last, placed) in by_heap {
                let position =
                    index.records[..last].iter().filter(|other| number_of(other) < number_of(placed)).count();
                assert_eq!(editor.insert(position, placed.record.clone()).unwrap(), placed.origin);
            }
            assert_eq!(index_of(&page).header, index.header, "{} page {number}", path.display());
            assert!(page.to_bytes().unwrap() == real.to_bytes().unwrap(), "{} page {number}", path.display());
            replayed += 1;
        }
    }
    assert!(replayed > 10, "{replayed}");
}

#[test]
fn a_group_splits_at_nine_records_and_at_three_takes_one_from_the_next_or_joins_it() {
    let schema = sql(&create("DYNAMIC"));
    let mut history = History::new(build(&schema, &page_size(4096), []), schema, false);
    let groups = |history: &History| {
        let index = index_of(&history.page);
        let headers = index.records.iter().map(|placed| placed.record.header).chain([index.boundaries.headers()[1]]);
        headers.map(RecordHeader::owned).filter(|&owned| owned > 0).collect::<Vec<_>>()
    };
    (0..7).for_each(|id| _ = history.insert(id, None));
    assert_eq!(groups(&history), [8]);
    history.insert(7, None);
    assert_eq!(groups(&history), [4, 5]);
    history.purge(3);
    assert_eq!(groups(&history), [4, 4]);
    history.purge(0);
    assert_eq!(groups(&history), [7]);
}

#[test]
fn repacking_every_page_of_a_sample_keeps_its_rows_and_what_identifies_each_page() {
    for (path, table) in samples() {
        let mut file = fs::read(&path).unwrap();
        for (_, mut page) in table.tablespace().pages(..).map(Result::unwrap) {
            let Body::Index(index) = &mut page.body else { continue };
            // Only the records of a spatial or full-text index have no format.
            match index.repack() {
                Ok(()) => put(&mut file, &page),
                Err(error) => assert!(index.records[0].record.fields.is_empty(), "{}: {error}", path.display()),
            }
        }
        let repacked = table_of(file, table.schema());
        assert_eq!(repacked.tablespace().check().unwrap().findings(), [], "{}", path.display());
        assert_eq!(selected_from(&repacked), selected_from(&table), "{}", path.display());
    }
}

#[test]
fn records_that_outgrow_their_page_are_page_full_when_it_is_written_or_when_no_page_could_hold_them() {
    let mut page = sample_table("dogs").tablespace().page(PageNumber(3)).unwrap();
    let index = index_mut(&mut page);
    index.records = vec![index.records[0].clone(); 600];
    index.repack().unwrap();
    assert_eq!(page.to_sealed_bytes().unwrap_err().kind(), ErrorKind::PageFull);

    let index = index_mut(&mut page);
    index.records = vec![index.records[0].clone(); 3000];
    let before = index.clone();
    assert_eq!((index.repack().unwrap_err().kind(), &*index), (ErrorKind::PageFull, &before));
}

#[test]
fn a_page_is_not_edited_without_its_fields_or_while_its_parts_disagree() {
    let dogs = sample_table("dogs");
    let mut page = dogs.tablespace().page(PageNumber(3)).unwrap();
    let mut bare = Page::parse(&page.to_bytes().unwrap(), dogs.tablespace().flags(), None).unwrap();
    assert_eq!(bare.edit_records().unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(index_mut(&mut bare).repack().unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(dogs.tablespace().page(PageNumber(0)).unwrap().edit_records().unwrap_err().kind(), ErrorKind::Usage);

    let (count, format) = (index_of(&page).records.len(), dogs.clustered().record_format());
    let pointer = Record::new_node_pointer(Style::New, format, &[Some(b"id")], PageNumber(4)).unwrap();
    let mut editor = page.edit_records().unwrap();
    let refusals = [editor.insert(0, pointer).map(drop), editor.purge(count), editor.delete_mark(count, true)];
    assert_eq!(refusals.map(|refusal| refusal.unwrap_err().kind()), [ErrorKind::Usage; 3]);

    index_mut(&mut page).records[0].record.set_field(format, NOTE, Some(b"Rin Tin Tin")).unwrap();
    assert_eq!(page.edit_records().unwrap_err().kind(), ErrorKind::Damaged);
    index_mut(&mut page).repack().unwrap();
    assert!(page.edit_records().is_ok());
}

#[test]
fn no_move_panics_on_a_damaged_page() {
    for row_format in STYLES {
        let schema = sql(&create(row_format));
        let empty = build(&schema, &page_size(4096), []);
        for_seeds(seeds(4), 16384, |u| {
            let mut history = History::new(empty.clone(), schema.clone(), false);
            (0..30).for_each(|_| history.play(u));
            let (sound, end) = (history.page.to_bytes().unwrap(), index_of(&history.page).header.heap_top.0.into());
            for _ in 0..60 {
                let (mut bytes, end) = (sound.clone(), *u.choose(&[56, end]).unwrap());
                bytes[u.int_in_range(38..=end).unwrap()] ^= 1 << u.int_in_range(0..=7).unwrap();
                let mut page = Page::parse(&bytes, SpaceFlags::default(), Some(&history.format)).unwrap();
                let _ = index_of(&page).clone().repack();
                let Ok(editor) = page.edit_records() else { continue };
                let mut editor = if u.arbitrary().unwrap() { editor.wiping() } else { editor };
                while let Ok(position) = u.choose_index(editor.records.len()) {
                    let record = history.record(&Row { id: 0, note: note(u), is_deleted: false });
                    editor.replace(position, record).and_then(|_| editor.purge(position)).unwrap();
                }
            }
        });
    }
}

#[test]
fn infimum_and_supremum_lie_where_the_engines_have_them() {
    assert_eq!([NewBoundaries::INFIMUM_ORIGIN.0, NewBoundaries::SUPREMUM_ORIGIN.0], [99, 112]);
    assert_eq!([OldBoundaries::INFIMUM_ORIGIN.0, OldBoundaries::SUPREMUM_ORIGIN.0], [101, 116]);
    for name in ["dogs", "redundant"] {
        let page = sample_table(name).tablespace().page(PageNumber(3)).unwrap();
        let (bytes, origins) = (page.to_bytes().unwrap(), index_of(&page).boundaries.origins());
        assert_eq!(origins.map(|origin| &bytes[origin.into()..][..7]), [b"infimum", b"supremu"]);
    }
}

fn exported(server: &Server) -> Vec<u8> {
    let folder = TempDir::new().unwrap();
    server.export("t", &folder.path().join("t.ibd"));
    fs::read(folder.path().join("t.ibd")).unwrap()
}

/// The server plays the same history as we do. Only its transactions' ids and roll pointers, zeros in ours, may differ.
fn moves_as_the_server_does(server: &Server, create: &str, u: &mut Unstructured<'_>) {
    server.sql(&format!("DROP TABLE IF EXISTS t; {create}"));
    let mut history = History::new(exported(server), sql(create), server.engine == Engine::MariaDb);
    let no_purge = server.snapshot();
    // The server splits a page a little before it is full.
    while history.editor().room() > 3000 {
        (0..40).for_each(|_| _ = (history.editor().room() > 3000).then(|| history.play(u)));
        server.sql(&std::mem::take(&mut history.script));
        let mut theirs = clustered_pages(&table_of(exported(server), &history.schema)).remove(0);
        let (our_bytes, their_bytes) = (history.page.to_bytes().unwrap(), theirs.to_bytes().unwrap());
        let IndexPage { records, free, .. } = index_mut(&mut theirs);
        for placed in records.iter_mut().chain(free) {
            placed.record.fields[1..NOTE].iter_mut().for_each(|field| field.data.fill(0));
        }
        assert_eq!(index_of(&history.page).header, index_of(&theirs).header);
        assert_eq!(history.page.body, theirs.body);
        let differs = |&at: &usize| our_bytes[at] != 0 && our_bytes[at] != their_bytes[at];
        assert_eq!((38..theirs.size - 8).find(differs), None, "a stale byte differs");
    }
    drop(no_purge);
    (0..20).for_each(|_| history.purge(u.choose_index(history.rows.len()).unwrap()));
    history.verify();
    server.adopt(create, &history.file);
    assert_eq!(server.rows("t"), history.selected());
}

/// Each leaf of a table of two levels loses a record and has its notes changed, and every page is repacked.
fn imports_repacked_pages(server: &Server, create: &str) {
    let values: Vec<_> = (0..600).map(|id| format!("({id}, REPEAT('n', 100))")).collect();
    server.sql(&format!("DROP TABLE IF EXISTS t; {create} INSERT INTO t VALUES {}", values.join(",")));
    let (mut file, schema, mut expected) = (exported(server), sql(create), Vec::new());
    let table = table_of(file.clone(), &schema);
    for mut page in clustered_pages(&table) {
        let index = index_mut(&mut page);
        if index.header.level == 0 {
            index.records.pop();
            for (PlacedRecord { record, .. }, length) in index.records.iter_mut().zip([200, 0, 7].into_iter().cycle()) {
                let (id, note) =
                    (u32::from_be_bytes(record.fields[0].data[..].try_into().unwrap()), "e".repeat(length));
                record.set_field(table.clustered().record_format(), NOTE, Some(note.as_bytes())).unwrap();
                expected.push(vec![Value::from(id), Value::from(note)]);
            }
        }
        index.repack().unwrap();
        put(&mut file, &page);
    }
    expected.sort_by_key(|row| row[0].as_i64());
    server.adopt(create, &file);
    assert_eq!(server.rows("t"), as_json(&schema, &expected));
    server.sql("INSERT INTO t SELECT id + 1000, note FROM t; UPDATE t SET note = REPEAT('u', id % 300)");
    server.assert_sound();
}

fn judges_edits(server: &Server) {
    for create in STYLES.map(create) {
        for_seeds(seeds(3), 65536, |u| moves_as_the_server_does(server, &create, u));
        imports_repacked_pages(server, &create);
    }
    server.assert_clean_log();
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_makes_the_same_moves_and_imports_edited_files() {
    judges_edits(&Server::start(""));
}

#[test]
#[ignore = "needs MySQL"]
fn mysql_makes_the_same_moves_and_imports_edited_files() {
    judges_edits(&Server::of(Engine::MySql, ""));
}
