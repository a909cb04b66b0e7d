//! `explain`.

use std::fs;

use pagespec::{PageModel, PagedFile, cdx, davisbase, innodb};
use tempfile::TempDir;

use super::small_files;
use crate::support::command::pagespec;
use crate::support::files::{real_files, sample};

fn assert_labelled_once(file: &impl PagedFile) {
    let (mut original, mut end) = (Vec::new(), 0);
    for (number, page) in file.pages(..).map(Result::unwrap) {
        let explanation = file.explain(number).unwrap();
        original.resize(page.size(), 0);
        file.source().read_exact_at(end, &mut original).unwrap();
        assert!(explanation.bytes == original);
        let covered = explanation.labels.iter().fold(0, |next, label| {
            assert!(label.range.start == next && !label.range.is_empty() && !label.meaning.is_empty(), "{label:?}");
            label.range.end
        });
        // Explaining gives shared bytes to the first label, so a sound file must have none to share.
        let declared: usize =
            explanation.labels.iter().filter(|label| label.structure.is_some()).map(|label| label.range.len()).sum();
        assert_eq!(
            (covered, declared as u64),
            (page.size(), file.roundtrip(number.0..number.0 + 1).unwrap().declared_bytes)
        );
        end += page.size() as u64;
    }
    assert_eq!(end, file.size());
}

#[test]
fn each_byte_of_each_sound_file_has_exactly_one_label() {
    let sound = |format| real_files(format, &["sound"]).into_iter().map(|file| file.path);
    sound("innodb").for_each(|path| assert_labelled_once(innodb::Table::open(path).unwrap().tablespace()));
    sound("cdx").for_each(|path| assert_labelled_once(&cdx::Index::open(path).unwrap()));
    sound("davisbase").for_each(|path| assert_labelled_once(&davisbase::Tree::open(path).unwrap()));
}

#[test]
fn a_page_beyond_the_file_is_refused() {
    pagespec!("explain", small_files()[2], "--page", "1").fails(2, "there is no page 1");
}

#[test]
fn text_from_a_file_stays_text() {
    let folder = TempDir::new().unwrap();
    let [rows, schema, file] = ["rows", "<i>.sql", "<i>.ibd"].map(|name| folder.path().join(name));
    fs::write(&schema, "CREATE TABLE t (`<script>\u{1b}[2J` TEXT, b TEXT, c TEXT, d TEXT) CHARSET utf8mb4").unwrap();
    fs::write(&rows, r#"{"<script>\u001b[2J":"</pre><img src=x>\u001b[31m\u009b","b":"=1+1,\"","c":""}"#).unwrap();
    pagespec!("build", "innodb", rows, "--schema", schema, "-o", file).success();

    let html = pagespec!("explain", file, "--html").success();
    assert!(
        html.contains("&lt;/pre&gt;&lt;img")
            && !["<img", "<script", "<title><i>", "http:", "https:"].iter().any(|markup| html.contains(markup))
    );
    for command in ["explain", "info", "rows", "dump"] {
        assert!(!pagespec!(command, file).success().contains(['\u{1b}', '\u{9b}']), "{command}");
    }
    assert!(pagespec!("rows", file, "--output", "csv").success().ends_with(",\"'=1+1,\"\"\",\"\",\n"));
    assert!(pagespec!("rows", file, "--output", "csv", "--verbatim").success().ends_with(",\"=1+1,\"\"\",\"\",\n"));
}

#[test]
fn no_control_character_in_a_name_reaches_a_terminal() {
    let folder = TempDir::new().unwrap();
    let (file, schema) = (folder.path().join("dogs.ibd"), folder.path().join("dogs.sql"));
    let named = fs::read_to_string(sample("innodb", "dogs.sql")).unwrap().replace("`name`", "`na\r\u{9b}\u{1b}me`");
    fs::copy(sample("innodb", "dogs.ibd"), &file).and_then(|_| fs::write(schema, named)).unwrap();
    let library = innodb::open(&file).unwrap().tablespace().explain(pagespec::PageNumber(3)).unwrap().to_string();
    let explained = pagespec!("explain", file, "--page", "3").success();
    assert!(explained.contains(r"na\r\u{9b}\u{1b}me"));
    for text in [explained, library, pagespec!("info", file).success()] {
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
    }
}
