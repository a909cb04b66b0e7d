//! What later releases must keep: the API and the command line.

use std::process::Command;

use crate::folder::Folder;
use crate::support::command::{Outcome, pagespec};
use crate::support::files::project;

#[test]
fn the_commands_and_their_options_are_these() {
    Folder::new("api").snapshot("commands", "the help of each command", || {
        let overview = pagespec!("--help").success();
        let (_, listed) = overview.split_once("Commands:\n").ok_or("the help lists no commands")?;
        let names = listed.lines().take_while(|line| !line.is_empty()).filter_map(|line| line.strip_prefix("  "));
        let names = names.filter_map(|line| line.split(' ').next()).filter(|name| !["", "help"].contains(name));
        let help: Vec<_> = names.map(|command| pagespec!(command, "--help").success()).collect();
        assert!(help.iter().all(|text| text.contains("Example")), "each command's help has an example");
        Ok(help.join("\n"))
    });
}

/// `api_snapshot` brings back the few methods that rustdoc hides and that are promised all the same.
const RUSTDOC: &str = "rustdoc --lib --features schema,serde,arbitrary
    -- -Zunstable-options --output-format=json --cfg api_snapshot";

/// A line that goes or changes in this snapshot is a break; a new one is not.
#[test]
#[ignore = "needs the toolchain whose rustdoc JSON the public-api crate reads"]
fn the_public_api_is_this() {
    let target = project().join("target/public-api");
    let mut rustdoc = Command::new(env!("CARGO"));
    rustdoc.current_dir(project()).env("RUSTC_BOOTSTRAP", "pagespec").env("CARGO_TARGET_DIR", &target);
    Outcome::of(rustdoc.args(RUSTDOC.split_whitespace())).success();
    let api = public_api::Builder::from_rustdoc_json(target.join("doc/pagespec.json"))
        .omit_blanket_impls(true)
        .build()
        .unwrap();

    // A trait's methods say no more than the line of its `impl`, and the accessors of bitfields come in sixes.
    let mut lines = Vec::<String>::new();
    let (mut traits, mut in_trait_impl) = (Vec::new(), false);
    let idle = ["Freeze", "Unpin", "UnwindSafe", "StructuralPartialEq", "meta::", "modular_bitfield::private"];
    for line in api.items().map(|item| item.to_string().replace("pagespec::", "")) {
        if let Some((implemented, _)) = line.strip_prefix("impl").and_then(|rest| rest.split_once(" for ")) {
            let name = implemented
                .rsplit_once(' ')
                .filter(|_| !implemented.ends_with('>'))
                .map_or(implemented, |(_, name)| name)
                .trim();
            traits.extend((!idle.iter().any(|idle| name.contains(idle))).then(|| without_paths(name)));
            in_trait_impl = true;
        } else if !(in_trait_impl
            && (line.starts_with("pub fn") || line.starts_with("pub type") || line.starts_with("pub const"))
            && is_member(&line))
        {
            lines.extend(
                (!traits.is_empty()).then(|| format!("    implements {}", std::mem::take(&mut traits).join(", "))),
            );
            in_trait_impl = false;
            if !line.contains("_checked(") && !line.contains("_or_err(") {
                lines.push(line);
            }
        } else if line.starts_with("pub type") && line.contains("::Args<") && !line.ends_with("= ()") {
            // What a caller must pass to binrw is a part of the API that the line of the `impl` does not show.
            let side = traits.last().map_or("", String::as_str);
            lines.push(format!("{line} (for {side})"));
        }
    }
    lines.extend((!traits.is_empty()).then(|| format!("    implements {}", traits.join(", "))));
    let arguments = lines.iter().filter_map(|line| line.split([' ', '<']).find(|word| word.ends_with("BinReadArgs")));
    let is_exported = |path: &&str| lines.iter().any(|line| line.starts_with(&format!("pub struct {path}")));
    let unnameable: Vec<_> = arguments.filter(|path| !is_exported(path)).collect();
    assert!(unnameable.is_empty(), "a reader takes these arguments, which are not exported: {unnameable:?}");
    Folder::new("api").snapshot("library", "every public item", || Ok(lines.join("\n")));
}

fn without_paths(name: &str) -> String {
    name.split_inclusive(['<', ',', ' ', '&']).map(|piece| piece.rsplit("::").next().unwrap_or(piece)).collect()
}

/// Whether a line names a member of a type, not a free function, constant or alias of a module.
fn is_member(line: &str) -> bool {
    let path = line.split(['(', '=']).next().unwrap_or(line).split(": ").next().unwrap_or(line);
    path.rsplit_once("::").is_some_and(|(owner, _)| owner.contains(char::is_uppercase) || line.contains("::from("))
}
