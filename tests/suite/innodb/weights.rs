//! The collations' weights are a server's `WEIGHT_STRING`. This trial compares the two, and with
//! `PAGESPEC_REMAKE_WEIGHTS=1` it writes the files again instead.

#[path = "../../../src/innodb/types/order/weight_file.rs"]
mod weight_file;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use pagespec::binrw::BinRead;
use pagespec::innodb::{Collation, Collator, Engine};
use weight_file::{Contraction, Run, WeightTable};

use super::server::Server;
use crate::support::files::project;
use crate::support::property::to_bytes;

/// The tables of Unicode, and the server that each is read from.
const SOURCES: [(&str, Engine); 5] = [
    ("general_ci", Engine::MariaDb),
    ("unicode_ci", Engine::MariaDb),
    ("unicode_520_ci", Engine::MariaDb),
    ("uca1400_ai_ci", Engine::MariaDb),
    ("0900_ai_ci", Engine::MySql),
];

#[test]
#[ignore = "needs MariaDB and MySQL"]
fn each_table_has_the_weights_that_a_server_gives() {
    for engine in [Engine::MariaDb, Engine::MySql] {
        let server = Server::of(engine, "");
        if std::env::var_os("PAGESPEC_REMAKE_WEIGHTS").is_some() { remake(&server) } else { compare(&server) }
    }
}

fn compare(server: &Server) {
    let packed = fs::read(file("uca1400_ai_ci")).unwrap();
    let unpacked = miniz_oxide::inflate::decompress_to_vec_zlib(&packed).unwrap();
    let contractions = WeightTable::read(&mut std::io::Cursor::new(unpacked)).unwrap().contractions;
    assert!(contractions.len() >= 939, "version 13 of Unicode's table has that many");
    let mut texts: Vec<Vec<u8>> = contractions.into_iter().map(|contraction| contraction.text).collect();
    texts.extend(code_points(server.engine).chunks(1024).map(<[_]>::concat));
    store(server, &texts);

    let known = known_collations(server);
    assert!(known.len() > 80, "{} has only {known:?}", server.engine);
    for collation in known.into_iter().filter(|collation| !collation.is_binary()) {
        let (collator, charset) = (Collator::new(collation, server.engine).unwrap(), collation.charset());
        let ours = |text: &[u8]| hex(&collator.weight_string(text).unwrap());
        if !is_unicode(collation) {
            let bytes: Vec<u8> = (0..=255).collect();
            let query = format!("SELECT HEX(WEIGHT_STRING(_{charset} x'{}' COLLATE {collation}))", hex(&bytes));
            assert_eq!(ours(&bytes), server.sql(&query).trim_end(), "{collation}");
            continue;
        }
        // A collation that only shares a table is compared within the Basic Multilingual Plane.
        let is_source = SOURCES.contains(&(collation.name().trim_start_matches("utf8mb4_"), server.engine));
        let wanted = |text: &&Vec<u8>| is_source || text[0] < 0xf0;
        let limit = if is_source { "TRUE" } else { "text < x'f0'" };
        let theirs = weight_strings(server, collation, limit);
        assert_eq!(theirs.lines().count(), texts.iter().filter(wanted).count());
        for (text, theirs) in texts.iter().filter(wanted).zip(theirs.lines()) {
            assert!(ours(text) == theirs, "{collation} differs in the text that starts with {:02x?}", &text[..3]);
        }
    }
}

/// Those that both this crate and the server can sort by.
pub fn known_collations(server: &Server) -> Vec<Collation> {
    let list = match server.engine {
        Engine::MariaDb => "collation_character_set_applicability",
        _ => "collations",
    };
    let ids = server.sql(&format!("SELECT id FROM information_schema.{list} ORDER BY id"));
    let named = ids.lines().filter_map(|id| Collation::from_id(id.parse().ok()?).ok());
    named.filter(|&collation| Collator::new(collation, server.engine).is_ok()).collect()
}

/// Each in UTF-8, even the surrogates, which MariaDB stores too. MySQL takes none, and gets NULs in their place.
fn code_points(engine: Engine) -> Vec<Vec<u8>> {
    let surrogate = |code: u32| match engine {
        Engine::MariaDb => vec![0xed, 0x80 | (code >> 6 & 0x3f) as u8, 0x80 | (code & 0x3f) as u8],
        _ => vec![0],
    };
    let encode =
        |code| char::from_u32(code).map_or_else(|| surrogate(code), |letter| String::from(letter).into_bytes());
    (0..=char::MAX.into()).map(encode).collect()
}

fn is_unicode(collation: Collation) -> bool {
    collation.name().starts_with("utf8")
}

fn remake(server: &Server) {
    let write = |name: &str, tables: &[WeightTable]| {
        let bytes: Vec<u8> = tables.iter().flat_map(to_bytes).collect();
        fs::write(file(name), miniz_oxide::deflate::compress_to_vec_zlib(&bytes, 10)).unwrap();
    };
    for (name, _) in SOURCES.into_iter().filter(|&(_, engine)| engine == server.engine) {
        let collation = format!("utf8mb4_{name}").parse().unwrap();
        let weights = weigh(server, collation, &code_points(server.engine));
        let contractions = contractions(server, collation, &weights);
        write(name, &[WeightTable { runs: runs(&weights), contractions }]);
    }
    if server.engine == Engine::MariaDb {
        let mut tables = Vec::new();
        let has_map = |known: &Collation| known.id() < 100 && !known.is_binary() && !is_unicode(*known);
        for collation in known_collations(server).into_iter().filter(has_map) {
            let charset = collation.charset();
            let select = |byte: u8| format!("SELECT HEX(WEIGHT_STRING(_{charset} x'{byte:02x}' COLLATE {collation}));");
            let answers = server.sql(&(0..=255).map(select).collect::<String>());
            let weights: Vec<_> = answers.lines().map(|line| numbers(line, 2)).collect();
            tables.resize_with(collation.id().into(), WeightTable::default);
            tables.push(WeightTable { runs: runs(&weights), contractions: Vec::new() });
        }
        write("one_byte", &tables);
    }
}

/// `weights` has those of each code.
fn runs(weights: &[Vec<u16>]) -> Vec<Run> {
    let (mut runs, mut rest, mut latest) = (Vec::new(), weights, [0; 256]);
    while let [first, ..] = rest {
        let length = |step: u8| {
            let fits = |&(offset, other): &(u16, &Vec<u16>)| match (first.split_last(), other.split_last()) {
                (Some((last, start)), Some((&other_last, other_start))) => {
                    start == other_start && last.checked_add(offset * u16::from(step)) == Some(other_last)
                }
                (first, other) => first == other,
            };
            (0..u16::MAX).zip(rest).take_while(fits).count() as u16
        };
        let step = u8::from(length(1) >= length(0));
        let difference = |(&weight, latest): (&u16, &mut u16)| weight.wrapping_sub(std::mem::replace(latest, weight));
        let differences = first.iter().zip(&mut latest).map(difference).collect();
        let length = length(step);
        runs.push(Run { length, step, differences });
        rest = &rest[length.into()..];
    }
    runs
}

/// Seeks pairs within each block of 256 code points, and of a European letter with a mark. Then it tries each pair with
/// a third character of its block on either side. Unicode's default table has no other contractions.
fn contractions(server: &Server, collation: Collation, weights: &[Vec<u16>]) -> Vec<Contraction> {
    const IMPLICIT: u16 = 0xfb00;
    let is_listed = |&letter: &char| weights[letter as usize].first().is_none_or(|&weight| weight < IMPLICIT);
    let is_hangul = |letter: &char| ('\u{ac00}'..='\u{d7a3}').contains(letter);
    let listed = ('\0'..=char::MAX).filter(is_listed).filter(|letter| !is_hangul(letter));
    let rows: Vec<_> =
        listed.map(|letter| format!("({}, x'{}')", letter as u32, hex(letter.to_string().as_bytes()))).collect();
    let pairs = |related: &str| {
        format!(
            "SELECT a.code, b.code FROM letters a JOIN letters b ON {related} AND b.code >= 128 \
             WHERE WEIGHT_STRING(CONCAT(a.text, b.text)) <> CONCAT(WEIGHT_STRING(a.text), WEIGHT_STRING(b.text))"
        )
    };
    let found = server.sql(&format!(
        "DROP TABLE IF EXISTS letters; CREATE TABLE letters (code INT PRIMARY KEY, text VARCHAR(1) COLLATE {collation}, \
         block INT AS (code DIV 256) STORED, KEY (block, text)); INSERT INTO letters (code, text) VALUES {}; {} UNION {}",
        rows.join(","),
        pairs("a.block = b.block"),
        pairs("a.code < 0x530 AND b.code < 0x400"),
    ));
    let letters = |line: &str| line.split('\t').map(|code| char::from_u32(code.parse().unwrap()).unwrap()).collect();
    let pairs: Vec<String> = found.lines().map(letters).collect();
    let mut known: BTreeMap<String, Vec<u16>> = pairs.iter().cloned().zip(weigh(server, collation, &pairs)).collect();

    let (mut triples, mut apart) = (Vec::new(), Vec::new());
    for (pair, together) in &known {
        let (first, last) = (pair.chars().next().unwrap(), pair.chars().next_back().unwrap() as u32);
        for third in ((last & !255).max(128)..=last | 255).filter_map(char::from_u32) {
            triples.push(format!("{pair}{third}"));
            apart.push([&together[..], &weights[third as usize]].concat());
            if !known.contains_key(&format!("{third}{first}")) {
                triples.push(format!("{third}{pair}"));
                apart.push([&weights[third as usize][..], together].concat());
            }
        }
    }
    let weighed = weigh(server, collation, &triples).into_iter().zip(apart).zip(triples);
    known.extend(weighed.filter(|((real, apart), _)| real != apart).map(|((real, _), triple)| (triple, real)));
    known.into_iter().map(|(text, weights)| Contraction { text: text.into_bytes(), weights }).collect()
}

/// The weights of each text. Many are weighed at once, with tabs between them, whose weight nothing else has.
fn weigh(server: &Server, collation: Collation, texts: &[impl AsRef<[u8]>]) -> Vec<Vec<u16>> {
    let others: Vec<&[u8]> = texts.iter().map(AsRef::as_ref).filter(|&text| text != b"\t").collect();
    let joined: Vec<_> = others.chunks(512).map(|chunk| chunk.join(&b'\t')).collect();
    store(server, &[vec![b"\t".to_vec()], joined].concat());
    let answers = weight_strings(server, collation, "TRUE");
    let mut lines = answers.lines().map(|line| numbers(line, 4));
    let tab = lines.next().unwrap();
    let split = |line: Vec<u16>| line.split(|&weight| weight == tab[0]).map(<[u16]>::to_vec).collect::<Vec<_>>();
    let mut weights: Vec<_> = lines.flat_map(split).collect();
    if let Some(position) = texts.iter().position(|text| text.as_ref() == b"\t") {
        weights.insert(position, tab);
    }
    assert_eq!(weights.len(), texts.len());
    weights
}

fn store(server: &Server, texts: &[Vec<u8>]) {
    let insert = |chunk: &[Vec<u8>]| {
        let rows: Vec<_> = chunk.iter().map(|text| format!("(x'{}')", hex(text))).collect();
        format!("INSERT INTO texts (text) VALUES {};", rows.join(","))
    };
    let create = "DROP TABLE IF EXISTS texts; CREATE TABLE texts (n SERIAL, text VARBINARY(8000));";
    server.sql(&[create.to_owned()].into_iter().chain(texts.chunks(256).map(insert)).collect::<String>());
}

/// A line of hex for each stored text that meets `condition`.
fn weight_strings(server: &Server, collation: Collation, condition: &str) -> String {
    let text = format!("CONVERT(text USING {}) COLLATE {collation}", collation.charset());
    server.sql(&format!("SELECT HEX(WEIGHT_STRING({text})) FROM texts WHERE {condition} ORDER BY n"))
}

fn file(name: &str) -> PathBuf {
    project().join(format!("src/innodb/types/order/weights/{name}.zlib"))
}

pub fn hex(bytes: &[u8]) -> String {
    let mut digits = Vec::with_capacity(2 * bytes.len());
    for &byte in bytes {
        digits.push(b"0123456789ABCDEF"[byte as usize >> 4]);
        digits.push(b"0123456789ABCDEF"[byte as usize & 15]);
    }
    String::from_utf8(digits).unwrap()
}

fn numbers(hex: &str, digits: usize) -> Vec<u16> {
    (0..hex.len()).step_by(digits).map(|at| u16::from_str_radix(&hex[at..at + digits], 16).unwrap()).collect()
}
