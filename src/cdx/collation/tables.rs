//! The weights. The specification says where each table comes from, and how to confirm it again.

use super::weights::{Collation, Weights};

pub(super) static ALL: [Collation; 7] = [
    Collation::new("GENERAL", 1252, || {
        western_windows(Some(CONTROL)).accents(&[(1, "\u{a0}", "/")]).ligatures(WINDOWS_LIGATURES)
    }),
    Collation::new("GENERAL", 437, || western(437, Some(CONTROL)).ligatures(DOS_LIGATURES)),
    Collation::new("GENERAL", 850, general_850),
    Collation::new("SPANISH", 1252, spanish),
    Collation::new("RUSSIAN", 1251, russian_1251),
    Collation::new("RUSSIAN", 866, russian_866),
    Collation::new("RUSSIAN", 866, older_russian_866),
];

/// The head of a control byte, and in `GENERAL` of every other character that has none of its own.
const CONTROL: u8 = 0x10;
const DIGITS: &str = "0123456789";
const WINDOWS_LIGATURES: &[(char, &str)] = &[('Æ', "AE"), ('ß', "SS"), ('Œ', "OE"), ('Þ', "TH")];
const DOS_LIGATURES: &[(char, &str)] = &[('Æ', "AE"), ('ß', "SS")];

/// ASCII and the accented letters, which `GENERAL` and `SPANISH` weigh alike in every code page.
fn western(code_page: u16, other: Option<u8>) -> Weights {
    Weights::new(code_page, other)
        .runs(&[(0x11, "\t"), (0x11, " !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"), (0x56, DIGITS)])
        .runs(&[(0x60, "ABC"), (0x64, "D"), (0x66, "EFGHIJKL"), (0x6f, "MN"), (0x72, "OPQRSTU"), (0x7a, "VWXYZ")])
        .accents(&[
            (0, "ACEINOSUY", "ACEINOSUY"),
            (1, "ÁÉÍÓÚÝ", "AEIOUY"),
            (2, "ÀÈÌÒÙ", "AEIOU"),
            (3, "ÂÊÎÔÛ", "AEIOU"),
            (4, "ÄËÏÖÜŸ", "AEIOUY"),
            (5, "ÃÑÕ", "ANO"),
            (6, "Å", "A"),
            (7, "Ç", "C"),
            (8, "Š", "S"),
        ])
}

fn western_windows(other: Option<u8>) -> Weights {
    western(1252, other)
        .runs(&[(0x32, "ƒ…†‡ˆ‰•˜™¡¢£¤¥¦§¨©ª¬®¯°±´µ¶·¸º¼½¾¿×÷"), (0x57, "¹²³"), (0x65, "Ð"), (0x81, "Ø")])
        .groups(&[(0x13, "„“”«»"), (0x18, "‚‘’‹›"), (0x1e, "–—\u{ad}")])
}

/// The two lists differ on `Þ`.
fn general_850() -> Weights {
    western(850, Some(CONTROL)).runs(&[(0x43, "©"), (0x65, "Ð"), (0x81, "Ø")]).ligatures(DOS_LIGATURES).ligatures(&[
        ('Ä', "AE"),
        ('Ö', "OE"),
        ('Ü', "UE"),
        ('Þ', ""),
    ])
}

fn spanish() -> Weights {
    western_windows(None)
        .runs(&[(0x71, "Ñ")])
        .confirmed_for(" !\"%'()*+,-./:<=>?[\\]_0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ¡ªºÁÉÍÑÓÚ")
        .digraphs(0x63, true, &[b"CH", b"Ch", b"ch"])
        .digraphs(0x63, false, &[b"cH"])
        .digraphs(0x6e, true, &[b"LL", b"ll"])
        .digraphs(0x6e, false, &[b"Ll", b"lL"])
}

fn russian_1251() -> Weights {
    Weights::new(1251, None)
        .runs(&[(0x11, "'-\u{ad}–— \u{a0}!\"#$%&()*,./:;?@[\\]^_`{|}~¦‘’‚“”„‹›+<=>±«»¤§©¬®°µ¶·†‡•…‰"), (0x50, DIGITS)])
        .runs(&[(0x5b, "ABCDEFGHIJKLMN№OPQRST™UVWXYZАБВГДЃЂЕЄЁЖЗЅИІЇЙЈКЛЉМНЊОПРСТЌЋУЎФХЦЧЏШЩЪЫЬЭЮЯ")])
        .accents(&[(0, "Г", "Г"), (1, "Ґ", "Г")])
        .confirmed_for(" -.0123456789ELMQRSVАБВГДЕЖЗИЙКЛМНОПРСТУХШЫЬЯ")
}

const CYRILLIC_866: &str = "АБВГДЕЄЁЖЗИЇЙКЛМНОПРСТУЎФХЦЧШЩЪЫЬЭЮЯ";

fn russian_866() -> Weights {
    Weights::new(866, None)
        .runs(&[(0x11, "'- \u{a0}!\"#$%&()*,./:;?@[\\]^_`{|}~+∙<=>"), (0x66, "¤°·"), (0x69, DIGITS)])
        .runs(&[(0x74, "ABCDEFGHIJKLMN№OPQRSTUVWXYZ"), (0x8f, CYRILLIC_866)])
        .confirmed_for(DIGITS)
}

/// Known only from real keys. What they do not confirm here lies in a gap of one between weights that they do.
fn older_russian_866() -> Weights {
    Weights::new(866, None)
        .runs(&[(0x12, "-"), (0x46, "№"), (0x4c, " \u{a0}!\"#$%&()*+,./"), (0x6f, DIGITS), (0x90, "M")])
        .runs(&[(0xa4, CYRILLIC_866)])
        .confirmed_for("-№ \u{a0}\"#%()*,./0123456789MАБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЫЬЭЮЯ")
}
