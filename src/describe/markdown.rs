//! A field table as Markdown, the form in which the specifications show it.

use std::fmt;

use binrw::Endian;

use super::{FieldInfo, Structure};

impl fmt::Display for Structure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_code = self.is_choice && self.fields.iter().all(|field| name_and_value(field).is_some());
        let title = code(self.name);
        match (is_code, self.is_choice) {
            (true, _) => {
                let value = self.wrapped.as_ref().filter(|number| !number.type_name.is_empty());
                let value = value.map(|number| format!("Value ({})", code(number.type_name)));
                heading(f, &[value.as_deref().unwrap_or("Value"), &title, "Meaning"])?;
            }
            (_, true) => heading(f, &["Width", &title, "Type", "Order", "Meaning"])?,
            _ => heading(f, &["Offset", "Width", &title, "Type", "Order", "Meaning"])?,
        }
        for field in if self.fields.is_empty() { self.wrapped.as_slice() } else { &self.fields } {
            let meaning = field.doc.replace('|', "\\|");
            if let Some((name, value)) = name_and_value(field).filter(|_| is_code) {
                row(f, &[&value, &code(name), &meaning])?;
                continue;
            }
            let offset = field.offset.map_or("…".into(), |offset| offset.to_string());
            let cells = [&*offset, &width(field), &code(field.name), &code(field.type_name), order(field), &meaning];
            row(f, &cells[usize::from(self.is_choice)..])?;
        }
        Ok(())
    }
}

/// A code's value as its declaration writes it, which may be in hex.
fn name_and_value(field: &FieldInfo) -> Option<(&str, String)> {
    let written = field.name.split_once(" = ").map(|(name, value)| (name, value.to_owned()));
    written.or(field.value.map(|value| (field.name, value.to_string())))
}

fn heading(f: &mut fmt::Formatter<'_>, cells: &[&str]) -> fmt::Result {
    row(f, cells)?;
    writeln!(f, "|{}", "---|".repeat(cells.len()))
}

fn row(f: &mut fmt::Formatter<'_>, cells: &[&str]) -> fmt::Result {
    writeln!(f, "| {} |", cells.join(" | "))
}

fn code(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("`{text}`") }
}

fn width(field: &FieldInfo) -> String {
    match (field.bits, field.shift) {
        (Some(1), Some(shift)) => format!("bit {shift}"),
        (Some(bits), Some(shift)) => format!("bits {shift}–{}", shift + bits - 1),
        (Some(bits), None) => (bits / 8).to_string(),
        (None, _) => "varies".to_owned(),
    }
}

fn order(field: &FieldInfo) -> &'static str {
    match field.endian {
        Some(Endian::Big) => "big",
        Some(Endian::Little) => "little",
        None => "",
    }
}
