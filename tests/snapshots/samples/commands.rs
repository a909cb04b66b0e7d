//! What the commands print for the samples.

use crate::folder::Folder;
use crate::support::command::pagespec;
use crate::support::files::sample;

#[test]
fn a_page_is_shown_with_its_fields_values_and_meanings() {
    let dogs = sample("davisbase", "ramse/dogs/table/dogs.tbl");
    let explained = || Ok(pagespec!("explain", dogs, "--page", "0").success());
    Folder::new("commands").snapshot("explain", "dogs.tbl, as a pipe gets it", explained);
}

/// Each statement was run on the server that wrote its sample, and gave the same `SHOW CREATE TABLE`.
#[test]
fn a_frm_and_a_dictionary_give_the_whole_create_table() {
    let mut folder = Folder::new("innodb");
    for (name, path) in [
        ("mysql", sample("innodb/frm", "mysql#P#p0.ibd")),
        ("mariadb", sample("innodb/frm", "mariadb.frm")),
        ("orders", sample("innodb", "dictionary/orders.json")),
        ("parts", sample("innodb", "dictionary/parts.json")),
    ] {
        let origin = path.file_name().unwrap().to_string_lossy();
        folder.snapshot(&format!("definition_{name}"), &origin, || Ok(pagespec!("schema", path).success()));
    }
}
