//! What the examples do.

#[path = "../../../examples/declarations.rs"]
#[expect(dead_code, reason = "its `main` only prints what the snapshots hold")]
mod declarations;

use crate::folder::Folder;

#[test]
fn each_whole_structure_is_read_edited_and_written_with_binrw_alone() {
    let mut folder = Folder::new("edited");
    for (name, edit) in declarations::EDITS {
        folder.snapshot(name, "from examples/declarations.rs", edit);
    }
}
