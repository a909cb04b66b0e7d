//! A page as coloured text.

use clap::builder::styling::{AnsiColor, Style};

use super::{BYTES_PER_LINE, Explained, Piece, bit_range, hex, pieces};
use crate::message::harmless;

const COLOURS: [AnsiColor; 5] =
    [AnsiColor::Cyan, AnsiColor::Yellow, AnsiColor::Green, AnsiColor::Magenta, AnsiColor::Blue];
const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const HEX_WIDTH: usize = 3 * BYTES_PER_LINE;

pub(super) fn render(page: &Explained) -> String {
    let mut out = format!("{BOLD}page {}: {}{BOLD:#}\n", page.number, page.kind);
    out.extend(page.note.iter().map(|note| format!("note: {}\n", harmless(note))));
    for (label, colour) in page.explanation.labels.iter().zip(COLOURS.iter().cycle()) {
        let style = if label.structure.is_some() { colour.on_default() } else { DIM };
        let value = if label.value.is_empty() { String::new() } else { format!(" = {}", harmless(&label.value)) };
        let structure = label.structure.map(|name| format!("{name}: ")).unwrap_or_default();
        let (path, meaning) = (harmless(&label.path), harmless(&label.meaning));
        let mut text = format!("{style}{path}{style:#}{value}  {DIM}{structure}{meaning}{DIM:#}");
        for piece in pieces(&page.explanation.bytes, label.range.clone(), label.range.start) {
            let (start, shown) = match piece {
                Piece::Shown(range) => (range.start, hex(&page.explanation.bytes[range])),
                Piece::Zeros(range) => (range.start, format!("… {} zeros", range.len())),
            };
            let width = if text.is_empty() { 0 } else { HEX_WIDTH };
            out += &format!("{DIM}{start:04x}{DIM:#}  {style}{:width$}{style:#}{text}\n", shown.trim_end());
            text.clear();
        }
        for bit in &label.bits {
            let (position, name, value, meaning) = (bit_range(&bit.range), bit.name, &bit.value, &bit.meaning);
            out += &format!(
                "    {DIM}{position:>HEX_WIDTH$}{DIM:#}    {style}{name}{style:#} = {value}  {DIM}{meaning}{DIM:#}\n"
            );
        }
    }
    out + "\n"
}
