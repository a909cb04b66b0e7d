//! Field tables and labels, for a user's own declarations.

use pagespec::binrw::{self, BinRead, NullString, binrw, io::Cursor};
use pagespec::davisbase::layout::PageHeader;
use pagespec::{Describe, apply, derive_describe};

#[apply(derive_describe)]
#[binrw]
#[brw(repr = u8)]
enum Coat {
    /// Short hair.
    Smooth = 1,
    /// Long hair.
    Rough = 4,
}

#[apply(derive_describe)]
#[binrw]
enum Collar {
    #[brw(magic = 0u8)]
    Missing,
    #[brw(magic = 1u8)]
    Numbered(u16),
}

#[apply(derive_describe)]
#[binrw]
#[brw(little, magic = b"DOG")]
pub(crate) struct Dog {
    /// How many bones.
    #[brw(big, pad_after = 1)]
    #[bw(try_calc = bones.len().try_into())]
    count: u16,
    coat: Coat,
    #[br(count = count)]
    bones: Vec<u16>,
    #[br(if(count > 5))]
    kennel: Option<u32>,
    collar: Collar,
    name: NullString,
}

#[test]
fn a_users_structure_has_a_table_and_labels_that_follow_its_directives() {
    let dog = Dog::read(&mut Cursor::new(b"DOG\0\x02\0\x04\x01\0\0\x01\x01\x07\0Rex\0")).unwrap();
    insta::assert_snapshot!(format!("{}{}{}", dog.explain().unwrap(), Dog::structure(), Coat::structure()), @r#"
    0000  44 4f 47                 magic = "DOG"
    0003  00 02                    count = 2
    0005  00                       free = 1 bytes
    0006  04                       coat = Rough
    0007  01 00                    bones[0] = 1
    0009  00 01                    bones[1] = 256
    000b  01                       collar.magic = 0x01
    000c  07 00                    collar = 7
    000e  52 65 78 00              name = "Rex"
    | Offset | Width | `Dog` | Type | Order | Meaning |
    |---|---|---|---|---|---|
    | 0 | 3 | `magic` |  |  | A constant that marks the structure. |
    | 3 | 2 | `count` | `u16` | big | How many bones. |
    | 6 | 1 | `coat` | `Coat` |  |  |
    | 7 | varies | `bones` | `Vec<u16>` | little |  |
    | … | varies | `kennel` | `Option<u32>` | little |  |
    | … | varies | `collar` | `Collar` | little |  |
    | … | varies | `name` | `NullString` |  |  |
    | Value | `Coat` | Meaning |
    |---|---|---|
    | 1 | `Smooth` | Short hair. |
    | 4 | `Rough` | Long hair. |
    "#);
}

#[test]
fn bytes_that_the_labels_cannot_follow_are_an_error() {
    #[apply(derive_describe)]
    #[binrw]
    #[brw(big)]
    struct Aligned {
        tag: u8,
        #[brw(align_before = 4)]
        value: u8,
    }
    assert_eq!(Aligned::structure().field("value").unwrap().offset, None);
    assert!(Aligned { tag: 1, value: 2 }.explain().unwrap_err().message().contains("wrote 5 bytes"));
}

#[test]
fn a_path_that_does_not_exist_is_no_empty_snapshot() {
    let explanation = PageHeader::default().explain().unwrap();
    assert!(explanation.clone().only("cells").to_string().starts_with("error: no path starts with \"cells\""));
    assert!(explanation.clone().try_only("cells").unwrap_err().message().contains("cell_count"));
    assert_eq!(explanation.try_only("cell_count").unwrap().labels.len(), 1);
}

#[test]
fn a_bitfield_converts_in_the_order_on_disk() {
    let bytes = [0x00, 0x00, 0x10, 0x00, 0x41];
    let header = pagespec::innodb::layout::NewHeader::from(bytes);
    assert_eq!((header.heap_number(), header.next(), <[u8; 5]>::from(header)), (2, 0x41, bytes));
}
