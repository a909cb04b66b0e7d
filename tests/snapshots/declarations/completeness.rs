//! No declaration in the source is missing from the lists, and no snapshot outlives its declaration.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::Catalogue;
use crate::support::files::project;

/// What binrw reads or writes, but has no field of its own to show.
const WITHOUT_FIELDS: &[(&str, &str)] = &[
    ("Bytes", "a run of bytes"),
    ("Padded", "a run of bytes"),
    ("Record", "passes on to OldRecord or NewRecord"),
    ("FromStart", "passes on to OldRecord or NewRecord"),
    ("ShortList", "a list"),
    ("Length", "a private choice of ShortLength or LongLength, which NewRecord shows"),
    ("End", "a private choice of ShortEnd or LongEnd, which OldRecord shows"),
];

/// It declares how this crate packs its own weights of collations, which is no engine's format.
const OWN_DATA: &str = "weight_file.rs";

fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let is_wanted = |path: &PathBuf| path.extension().is_some_and(|found| found == extension);
    paths
        .flat_map(|path| if path.is_dir() { files_in(&path, extension) } else { vec![path] })
        .filter(is_wanted)
        .collect()
}

/// The types that a source file gives to binrw or modular-bitfield: by an attribute, a macro or by hand.
fn declared_in(source: &str) -> Vec<&str> {
    let opens = |line: &str| {
        let is_derive = line.starts_with("#[derive(")
            && ["BinRead", "BinWrite", "Specifier"].iter().any(|name| line.contains(name));
        let is_attribute = ["binrw]", "binread]", "binwrite]", "bitfield"]
            .iter()
            .any(|name| line.starts_with("#[") && line.contains(name));
        is_derive || is_attribute || ["codes! {", "exact_float! {"].contains(&line)
    };
    let (mut names, mut is_open) = (Vec::new(), false);
    for line in source.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
        if line.starts_with("impl") {
            names.extend(["BinRead for ", "BinWrite for "].iter().find_map(|mark| Some(line.rsplit_once(mark)?.1)));
        } else if opens(line) {
            is_open = true;
        } else if is_open && !line.starts_with('#') {
            let after_keyword = ["struct ", "enum "].iter().find_map(|keyword| Some(line.split_once(keyword)?.1));
            let name = after_keyword
                .or(line.starts_with(char::is_uppercase).then_some(line).filter(|line| line.contains("(f")));
            is_open = name.is_none();
            names.extend(name);
        }
    }
    // What starts with `$` is a macro's parameter.
    names
        .into_iter()
        .filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next())
        .filter(|name| !name.is_empty())
        .collect()
}

/// The specification that a source file's declarations belong to. InnoDB's has the shared ones.
fn format_of(path: &Path) -> &'static str {
    let folders = [("frm", "innodb/frm"), ("cdx", "cdx"), ("davisbase", "davisbase")];
    folders
        .into_iter()
        .find(|(folder, _)| path.iter().any(|part| part == *folder))
        .map_or("innodb", |(_, format)| format)
}

fn listed() -> BTreeSet<(&'static str, String)> {
    let names = |catalogue: Catalogue| {
        catalogue.declarations.into_iter().map(move |declaration| (catalogue.format, declaration.name().to_owned()))
    };
    Catalogue::ALL.into_iter().flat_map(|catalogue| names(catalogue())).collect()
}

#[test]
fn every_declaration_in_the_source_is_listed() {
    let (mut unseen, mut faults) = (listed(), BTreeSet::new());
    let (listed, mut idle) = (unseen.clone(), BTreeSet::from_iter(WITHOUT_FIELDS.iter().map(|(name, _)| *name)));
    for path in files_in(&project().join("src"), "rs").into_iter().filter(|path| !path.ends_with(OWN_DATA)) {
        let (source, path) = (fs::read_to_string(&path).unwrap(), path.strip_prefix(project()).unwrap());
        for name in declared_in(&source) {
            let declaration = (format_of(path), name.to_owned());
            unseen.remove(&declaration);
            idle.remove(name);
            if !listed.contains(&declaration) && !WITHOUT_FIELDS.iter().any(|(exempt, _)| *exempt == name) {
                faults.insert(format!(
                    "{name} in {} has no snapshot: list it in tests/snapshots/declarations",
                    path.display()
                ));
            }
        }
    }
    // The search reads text. That it finds all that is listed shows that it still understands the source.
    let unseen = unseen.into_iter().map(|(_, name)| name).chain(idle.into_iter().map(str::to_owned));
    faults.extend(unseen.map(|name| format!("{name} is listed, but was not found in the source")));
    assert!(faults.is_empty(), "\n{}", Vec::from_iter(faults).join("\n"));
}

#[test]
fn every_composed_snapshot_has_its_declaration() {
    let folder = project().join("snapshots/declarations");
    let expected: BTreeSet<_> =
        listed().iter().map(|(format, name)| folder.join(format!("{format}/{name}.snap"))).collect();
    let mut dead = files_in(&folder, "snap");
    dead.retain(|path| !expected.contains(path));
    assert!(dead.is_empty(), "nothing declares these any more, so delete them: {dead:#?}");
}
