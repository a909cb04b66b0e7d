//! The modules of `src/` import each other in one direction only.
//!
//! An import is any path that starts with `crate`, `super` or `self`, or stands in a `use`. It is followed through
//! re-exports to the module that defines the item. Calls of methods are not seen.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// The parts of `innodb`. Each imports only those before it.
const ROOMS: [&str; 14] = [
    "layout",
    "types",
    "schema",
    "frm",
    "space",
    "catalog",
    "table",
    "recover",
    "check",
    "build",
    "tablespace",
    "lookup",
    "open",
    "generate",
];

#[test]
fn each_room_of_innodb_imports_only_those_before_it() {
    let rank = |module: &Name| {
        let room = module.strip_prefix(&name("lib::innodb")[..])?.first()?;
        Some(
            ROOMS
                .iter()
                .position(|known| known == room)
                .unwrap_or_else(|| panic!("{room} has no rank among the rooms")),
        )
    };
    let ranked: Vec<_> =
        IMPORTS.iter().filter_map(|import| Some((rank(&import.from)?, rank(&import.to)?, import))).collect();
    assert!(ranked.iter().any(|(from, to, _)| from > to), "no import between rooms was found");
    let upward: Vec<_> =
        ranked.iter().filter(|(from, to, _)| from < to).map(|(.., import)| import.describe()).collect();
    assert!(upward.is_empty(), "these import a later room:\n{}", upward.join("\n"));
}

#[test]
fn no_sibling_modules_import_each_other_in_a_cycle() {
    let edges: BTreeMap<_, _> = IMPORTS.iter().filter_map(|import| Some((import.siblings()?, import))).collect();
    let reaches = |start: &[String], goal: &[String]| {
        let (mut pending, mut seen) = (vec![start], BTreeSet::new());
        while let Some(module) = pending.pop() {
            pending.extend(edges.keys().filter(|(from, to)| *from == module && seen.insert(*to)).map(|(_, to)| *to));
        }
        seen.contains(goal)
    };
    let cyclic: Vec<_> =
        edges.iter().filter(|((from, to), _)| reaches(to, from)).map(|(_, import)| import.describe()).collect();
    assert!(cyclic.is_empty(), "these imports lie on cycles:\n{}", cyclic.join("\n"));
}

/// A path, split at `::`. It starts with `lib` or `main`.
type Name = Vec<String>;

fn name(path: &str) -> Name {
    path.split("::").map(str::to_owned).collect()
}

struct Import {
    from: Name,
    to: Name,
    item: String,
}

impl Import {
    fn describe(&self) -> String {
        format!("{} imports {} from {}", self.from.join("::"), self.item, self.to.join("::"))
    }

    /// The two modules of one parent that it joins, unless one end holds the other.
    fn siblings(&self) -> Option<(&[String], &[String])> {
        let fork = self.from.iter().zip(&self.to).position(|(from, to)| from != to)?;
        Some((&self.from[..=fork], &self.to[..=fork]))
    }
}

static IMPORTS: LazyLock<Vec<Import>> = LazyLock::new(|| {
    let (mut modules, src) = (Modules::default(), Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    modules.read(&src.join("lib.rs"), name("lib"));
    modules.read(&src.join("bin/pagespec/main.rs"), name("main"));
    let mut imports = Vec::new();
    for (from, module) in &modules.0 {
        let types = module.tokens.iter().filter(|token| token.starts_with(char::is_uppercase));
        let through_globs =
            module.globs().flat_map(|glob| types.clone().map(move |item| [glob, std::slice::from_ref(item)].concat()));
        for path in module.used.iter().chain(&module.mentioned).cloned().chain(through_globs) {
            let item = path[path.len() - 1].clone();
            imports.extend(modules.home_of(&path, 0).map(|to| Import { from: from.clone(), to, item }));
        }
    }
    imports
});

#[derive(Default)]
struct Modules(BTreeMap<Name, Module>);

#[derive(Default)]
struct Module {
    tokens: Vec<String>,
    /// The items that it defines.
    defined: BTreeSet<String>,
    /// The paths in its `use` declarations, and those elsewhere.
    used: Vec<Name>,
    mentioned: Vec<Name>,
}

impl Module {
    fn globs(&self) -> impl Iterator<Item = &[String]> {
        self.used.iter().filter_map(|path| path.strip_suffix(&["*".to_owned()]))
    }
}

impl Modules {
    fn read(&mut self, file: &Path, module_name: Name) {
        let tokens = tokens(&fs::read_to_string(file).unwrap());
        let (mut module, mut children) = (Module::default(), Vec::new());
        let mut depth = 0;
        for [keyword, item, next] in tokens.array_windows() {
            match keyword.as_str() {
                "{" => depth += 1,
                "}" => depth -= 1,
                // Within braces, `lib.rs` names a format's `layout` again, for the builds that have nothing else of it.
                "mod" if next == ";" && depth == 0 => children.push(item.clone()),
                "struct" | "enum" | "trait" | "type" | "fn" | "const" | "static" => {
                    _ = module.defined.insert(item.clone())
                }
                _ => {}
            }
        }
        for (start, [before, first, next]) in (1..).zip(tokens.array_windows()) {
            let is_local = ["crate", "super", "self"].contains(&first.as_str()) || children.contains(first);
            if before == "use" || is_local && next == "::" && before != "::" {
                let paths = paths(&mut tokens[start..].iter().peekable());
                let absolute = paths.iter().filter_map(|path| absolute(path, &module_name, &children));
                if before == "use" { &mut module.used } else { &mut module.mentioned }.extend(absolute);
            }
        }

        let is_folder = ["lib.rs", "main.rs", "mod.rs"].iter().any(|root| file.ends_with(root));
        let folder = if is_folder { file.with_file_name("") } else { file.with_extension("") };
        for child in children {
            let flat = folder.join(format!("{child}.rs"));
            let file = if flat.exists() { flat } else { folder.join(&child).join("mod.rs") };
            self.read(&file, [&module_name[..], &[child]].concat());
        }
        self.0.insert(module_name, Module { tokens, ..module });
    }

    /// The module that defines what `path` names.
    fn home_of(&self, path: &[String], depth: usize) -> Option<Name> {
        /// Globs may lead in a cycle.
        const DEEPEST: usize = 6;
        let (home, rest) =
            (1..=path.len()).rev().map(|length| path.split_at(length)).find(|(home, _)| self.0.contains_key(*home))?;
        let module = self.0.get(home).filter(|_| depth < DEEPEST)?;
        let Some(item) = rest.first().filter(|&item| item != "*") else { return Some(home.to_vec()) };
        match module.used.iter().find(|used| used.last() == Some(item) && *used != path) {
            Some(used) => self.home_of(&[used, &rest[1..]].concat(), depth + 1),
            None if module.defined.contains(item) => Some(home.to_vec()),
            None => module.globs().find_map(|glob| self.home_of(&[glob, rest].concat(), depth + 1)),
        }
    }
}

/// `None` for a path into another crate.
fn absolute(path: &[String], module: &[String], children: &[String]) -> Option<Name> {
    let up = path.iter().take_while(|step| *step == "super").count();
    let start = match path[0].as_str() {
        "crate" => &module[..1],
        "self" | "super" => &module[..module.len() - up],
        _ if children.contains(&path[0]) => module,
        _ => return None,
    };
    let steps = path.iter().filter(|step| !["crate", "super", "self"].contains(&step.as_str()));
    Some(start.iter().chain(steps).cloned().collect())
}

/// The paths that the tokens start with: one, or those of a tree in braces.
fn paths<'t>(tokens: &mut std::iter::Peekable<impl Iterator<Item = &'t String>>) -> Vec<Name> {
    let first = tokens.next().unwrap();
    if first == "{" {
        let mut all = Vec::new();
        while tokens.next_if(|token| *token == "}").is_none() {
            all.extend(paths(tokens));
            while tokens.next_if(|token| *token != "," && *token != "}").is_some() {}
            tokens.next_if(|token| *token == ",");
        }
        return all;
    }
    let rest = if tokens.next_if(|token| *token == "::").is_some() { paths(tokens) } else { vec![Vec::new()] };
    rest.into_iter().map(|rest| [vec![first.clone()], rest].concat()).collect()
}

/// Words, `::` and single marks, outside comments and strings.
fn tokens(mut source: &str) -> Vec<String> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut tokens = Vec::new();
    while let Some(first) = source.chars().next() {
        let through = |end: &str| source.find(end).map_or(source.len(), |at| at + end.len());
        let (length, is_token) = match first {
            '/' if source.starts_with("//") => (through("\n"), false),
            'r' if source.starts_with("r#\"") => (through("\"#"), false),
            '\'' if source.starts_with("'\"'") => (3, false),
            '"' => {
                let mut is_escaped = true;
                let is_end = |character| {
                    !std::mem::replace(&mut is_escaped, false) && {
                        is_escaped = character == '\\';
                        character == '"'
                    }
                };
                (source.find(is_end).unwrap() + 1, false)
            }
            ':' if source.starts_with("::") => (2, true),
            _ if is_word(first) => (source.find(|character| !is_word(character)).unwrap_or(source.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(is_token.then(|| source[..length].to_owned()));
        source = &source[length..];
    }
    tokens
}
