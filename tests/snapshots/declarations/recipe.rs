//! How one declaration is composed, written, read back and shown.

use std::fmt::{Debug, Write};
use std::io::Cursor;
use std::marker::PhantomData;

use modular_bitfield::Specifier;
use pagespec::binrw::{BinResult, BinWrite, Endian};
use pagespec::{Describe, Explanation, FieldInfo, Structure};
use serde::de::DeserializeOwned;

use super::composer::{Pin, Pins, SHOWN_ELEMENTS, compose};
use crate::folder::{Outcome, text_or_error};
use crate::samples::abridged_to;

pub trait Declaration {
    fn name(&self) -> &'static str;

    fn table(&self) -> Structure;

    /// Its fields as they are declared, and then each of its forms as bytes beside values.
    fn snapshot(&self, tables: &[Structure], shared_pins: &Pins) -> String;
}

/// Lists declarations, each as its type and then:
///
/// - `(|value, stream| args)`, if its reader takes arguments. `stream` holds the bytes that the value wrote.
/// - Calls of [`Recipe`]'s methods, if not every value of it is valid.
///
/// Before them, `[scalars: …]` lists the types without a byte order of their own, and `[nested: …]` those
/// that exist only within a bitfield.
macro_rules! declarations {
    (@scalars $type:ident) => {
        Box::new(Recipe::<$type>::new(stringify!($type), Shown::scalar, |_, stream| BinRead::read_be(stream)))
    };
    (@nested $type:ident) => { Box::new($crate::declarations::recipe::Nested::<$type>(std::marker::PhantomData)) };
    (
        $([$kind:ident: $($special:ident),*],)*
        $($type:ident $((|$value:pat_param, $stream:pat_param| $args:expr))? $(.$method:ident $call:tt)*),* $(,)?
    ) => {{
        use pagespec::binrw::BinRead;
        use $crate::declarations::recipe::{Declaration, Recipe, Shown};
        let list: Vec<Box<dyn Declaration>> = vec![
            $($(declarations!(@$kind $special),)*)*
            $(Box::new(
                Recipe::<$type>::new(
                    stringify!($type),
                    |value| Ok(Shown::Labelled(pagespec::Describe::explain(value)?)),
                    |_value, stream| {
                        let args: <$type as BinRead>::Args<'_> = ($({
                            let ($value, $stream) = (_value, &mut *stream);
                            $args
                        })?);
                        BinRead::read_be_args(stream, args)
                    },
                )$(.$method $call)*
            ),)*
        ];
        list
    }};
}
pub(crate) use declarations;

pub type Stream<'a> = Cursor<&'a [u8]>;

/// What a value wrote.
pub enum Shown {
    Labelled(Explanation),
    /// Bytes, and the one value that they are.
    Scalar(Vec<u8>, String),
}

impl Shown {
    pub fn scalar<T: Debug + for<'a> BinWrite<Args<'a> = ()>>(value: &T) -> Outcome<Self> {
        let mut stream = Cursor::new(Vec::new());
        value.write_be(&mut stream)?;
        Ok(Self::Scalar(stream.into_inner(), format!("{value:?}, where its holder is big-endian")))
    }

    fn bytes(&self) -> &[u8] {
        match self {
            Self::Labelled(explanation) => &explanation.bytes,
            Self::Scalar(bytes, _) => bytes,
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Labelled(explanation) => abridged_to(SHOWN_ELEMENTS, explanation.clone()).to_string(),
            Self::Scalar(bytes, value) => format!("0000  {:23}  {value}\n", hex(bytes)),
        }
    }
}

pub struct Recipe<T> {
    name: &'static str,
    table: Structure,
    show: fn(&T) -> Outcome<Shown>,
    read: fn(&T, &mut Stream<'_>) -> BinResult<T>,
    finish: fn(&mut T) -> Outcome<()>,
    pins: Pins,
    forms: Vec<(&'static str, Pins)>,
}

impl<T: Describe> Recipe<T> {
    pub fn new(
        name: &'static str,
        show: fn(&T) -> Outcome<Shown>,
        read: fn(&T, &mut Stream<'_>) -> BinResult<T>,
    ) -> Self {
        Self { name, table: T::structure(), show, read, finish: |_| Ok(()), pins: Vec::new(), forms: Vec::new() }
    }

    /// Fixes the fields that must agree with others.
    pub fn with(self, pins: Pins) -> Self {
        Self { pins, ..self }
    }

    /// Adds a form with pins of its own. Without any, there is one form, or one for each variant of an enum.
    pub fn form(mut self, name: &'static str, pins: Pins) -> Self {
        self.forms.push((name, pins));
        self
    }

    /// Gives the specification another table, for a structure whose widths the file sets.
    pub fn tabled_as(self, table: Structure) -> Self {
        Self { table, ..self }
    }

    /// Sets what pins cannot, once the value is composed.
    pub fn finished_by(self, finish: fn(&mut T) -> Outcome<()>) -> Self {
        Self { finish, ..self }
    }
}

impl<T: Describe + DeserializeOwned + PartialEq> Recipe<T> {
    fn round_trip(&self, tables: &[Structure], pins: &Pins) -> Outcome<String> {
        let mut value = compose::<T>(tables, pins)?;
        (self.finish)(&mut value)?;
        let written = (self.show)(&value)?;
        let mut stream = Cursor::new(written.bytes());
        let read_back = text_or_error(|| {
            let read = (self.read)(&value, &mut stream).map_err(pagespec::Error::from)?;
            verify_read_back(&written, &(self.show)(&read)?, read == value, stream.position())
        });
        let is_bitfield =
            self.table.name == self.name && T::structure().fields.iter().any(|field| field.shift.is_some());
        let read = |bytes: &[u8]| (self.show)(&(self.read)(&value, &mut Cursor::new(bytes))?);
        let masks = if is_bitfield { masks(written.bytes().len(), &read)? } else { String::new() };
        Ok(written.text() + &read_back + &masks)
    }
}

impl<T: Describe + DeserializeOwned + PartialEq> Declaration for Recipe<T> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn table(&self) -> Structure {
        self.table.clone()
    }

    fn snapshot(&self, tables: &[Structure], shared_pins: &Pins) -> String {
        let pins = [&self.pins[..], shared_pins].concat();
        all_forms(&T::structure(), &self.forms, &pins, &|pins| self.round_trip(tables, pins))
    }
}

fn all_forms(
    table: &Structure,
    forms: &[(&'static str, Pins)],
    pins: &Pins,
    round_trip: &dyn Fn(&Pins) -> Outcome<String>,
) -> String {
    let variants =
        table.fields.iter().filter(|field| field.name.starts_with(char::is_uppercase) && field.value.is_none());
    let variants: Vec<_> = variants.map(|variant| (variant.name, vec![("", Pin::Variant(variant.name))])).collect();
    let only_form = [("", Vec::new())];
    let forms = [forms, &variants, &only_form].into_iter().find(|forms| !forms.is_empty()).unwrap_or_default();

    let mut text = declared_fields(table);
    for (name, form_pins) in forms {
        let heading = if name.is_empty() { String::new() } else { format!("## {name}\n") };
        let _ = write!(text, "\n{heading}{}", text_or_error(|| round_trip(&[&form_pins[..], pins].concat())));
    }
    text
}

fn verify_read_back(written: &Shown, read: &Shown, is_equal: bool, end: u64) -> Outcome<&'static str> {
    if !is_equal || read.bytes() != written.bytes() {
        let (written, read) = (written.text(), read.text());
        let changed = read.lines().filter(|line| !written.lines().any(|other| other == *line));
        return Err(format!("it reads back as another value\n{}", changed.collect::<Vec<_>>().join("\n")).into());
    }
    if end != written.bytes().len() as u64 {
        return Err(format!("it wrote {} bytes and reads {end}", written.bytes().len()).into());
    }
    Ok("")
}

/// The bits that each field of a bitfield answers to, when they are read one at a time.
fn masks(size: usize, read: &dyn Fn(&[u8]) -> Outcome<Shown>) -> Outcome<String> {
    let fields_of = |bytes: &[u8]| match read(bytes)? {
        Shown::Labelled(explanation) => Outcome::Ok(explanation.labels.into_iter().flat_map(|label| label.bits)),
        Shown::Scalar(..) => Err("a bitfield has labels".into()),
    };
    let mut masks: Vec<_> = fields_of(&vec![0; size])?.map(|clear| (clear, vec![0; size])).collect();
    for (byte, bit) in (0..8 * size).map(|bit| (bit / 8, 1 << (bit % 8))) {
        let mut bytes = vec![0; size];
        bytes[byte] = bit;
        for ((clear, mask), field) in masks.iter_mut().zip(fields_of(&bytes)?) {
            mask[byte] |= if field.value == clear.value { 0 } else { bit };
        }
    }
    Ok(masks.iter().map(|(field, mask)| format!("mask  {:23}    .{}\n", hex(mask), field.name)).collect())
}

/// The table without its meanings, which are the specification's business. It also shows what no value can: the sign
/// of a count, and the field at fault when nothing can be read.
fn declared_fields(table: &Structure) -> String {
    let line = |field: &FieldInfo| {
        let position = match (field.shift, field.offset) {
            (Some(shift), _) => format!("from bit {shift}"),
            (None, Some(offset)) => format!("at {offset}"),
            (None, None) => String::new(),
        };
        let bits = field.bits.map_or(String::new(), |bits| format!("{bits} bit{}", if bits == 1 { "" } else { "s" }));
        let order =
            field.endian.map_or("", |endian| if endian == Endian::Big { "big-endian" } else { "little-endian" });
        let facts = [field.type_name, &position, &bits, order].into_iter().filter(|fact| !fact.is_empty());
        match field.value {
            Some(_) => format!("{}\n", field.name),
            None => format!("{}: {}\n", field.name, facts.collect::<Vec<_>>().join(", ")),
        }
    };
    table.wrapped.iter().chain(&table.fields).map(line).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

/// A few bits within a bitfield, few enough to show every value.
pub struct Nested<T>(pub PhantomData<T>);

impl<T: Describe + Debug + Copy + Specifier<Bytes = u8, InOut = T>> Declaration for Nested<T> {
    fn name(&self) -> &'static str {
        T::structure().name
    }

    fn table(&self) -> Structure {
        T::structure()
    }

    fn snapshot(&self, _: &[Structure], _: &Pins) -> String {
        let width = <T as Specifier>::BITS;
        let line = |bits: u8| match T::from_bytes(bits) {
            Ok(value) if T::into_bytes(value) == Ok(bits) => Ok(format!("{bits:0width$b}  {value:?}\n")),
            _ => Err(format!("{bits:0width$b} does not write back").into()),
        };
        let lines: String = (0..1 << width).map(|bits| text_or_error(|| line(bits))).collect();
        format!("{}\n{lines}", declared_fields(&T::structure()))
    }
}
