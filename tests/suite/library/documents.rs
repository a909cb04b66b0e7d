//! What the README and the front page show is true.

#[test]
fn the_quoted_declaration_is_the_one_in_the_source() {
    let source = include_str!("../../../src/davisbase/layout/record.rs");
    let front_page = include_str!("../../../src/lib.rs").replace("\n//! ", "\n");
    for document in [include_str!("../../../README.md"), &front_page] {
        let (_, rest) = document.split_once("```rust,ignore\n").unwrap();
        let (quoted, _) = rest.split_once("```").unwrap();
        assert!(quoted.contains("#[binrw]") && quoted.ends_with("}\n") && source.contains(quoted), "{quoted}");
    }
}
