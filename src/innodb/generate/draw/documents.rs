//! Draws the values that have a structure of their own: JSON and geometries.

use arbitrary::{Result, Unstructured};

use super::values::{MAX_INLINE, bits, date, decimal, of_length, string, time};
use crate::fuzz::{edgy, one_in};
use crate::innodb::Charset;
use crate::innodb::generate::description::Declared;
use crate::innodb::generate::json::{Json, Member};
use crate::{DateTime, Time, Value};

/// In the order in which an object stores them.
const KEYS: [&str; 8] = ["", "a", "b", "id", "é", "a\"b", "name", "漢字 key"];

/// None, latitude and longitude, and the projection of web maps.
pub(super) const SRIDS: &[u32] = &[0, 4326, 3857];

/// With a page size, it may be long enough to go off such a page.
pub(super) fn document(page_size: Option<usize>, u: &mut Unstructured<'_>) -> Result<Json> {
    /// From this size on, a container has offsets of four bytes.
    const LARGE: usize = 1 << 16;
    let Some(page_size) = page_size.filter(|_| one_in(u, 8) == Ok(true)) else { return nested(3, u) };
    let length = if one_in(u, 16)? { LARGE } else { u.int_in_range(page_size / 2..=2 * page_size)? };
    let mut values = vec![of_length(Charset::UTF8MB4, length, u)?.into(), nested(2, u)?, scalar(u)?];
    values.rotate_left(u.int_in_range(0..=2)?);
    container(values, u)
}

fn nested(depth: usize, u: &mut Unstructured<'_>) -> Result<Json> {
    if depth == 0 || !one_in(u, 2)? {
        return scalar(u);
    }
    let values = (0..u.int_in_range(0..=4)?).map(|_| nested(depth - 1, u)).collect::<Result<_>>()?;
    container(values, u)
}

fn container(values: Vec<Json>, u: &mut Unstructured<'_>) -> Result<Json> {
    if one_in(u, 2)? {
        return Ok(Json::Array(values.into_iter().map(|value| Member::new("", value)).collect()));
    }
    let keys = &KEYS[u.int_in_range(0..=KEYS.len() - values.len())?..];
    Ok(Json::Object(keys.iter().zip(values).map(|(key, value)| Member::new(key, value)).collect()))
}

pub(super) fn scalar(u: &mut Unstructured<'_>) -> Result<Json> {
    Ok(Json::from(match u.int_in_range(0..=12)? {
        0 => Value::Null,
        1 => u.arbitrary::<bool>()?.into(),
        2 | 3 => (bits(64, u)? as i64 >> *u.choose(&[0, 32, 48])?).into(),
        4 => u64::MAX.into(),
        5 => return Ok(Json::Unsigned(bits(*u.choose(&[16, 32])?, u)? as u32)),
        // Every version of the server prints these alike.
        6 => Value::Float(*u.choose(&[0.5, -2.25, 0.1, 1e100, -1.5e-20, std::f64::consts::PI])?),
        7 => {
            let precision = edgy(u, 1..=40, &[9, 10])?;
            decimal(precision as u8, edgy(u, 0..=precision.min(30), &[2])? as u8, u)?.into()
        }
        8 => match u.int_in_range(0..=2)? {
            0 => date(u)?.into(),
            1 => DateTime { date: date(u)?, time: time(23, 6, u)? }.into(),
            _ => {
                let time = time(837, 6, u)?;
                Time { negative: time.micros() != 0 && u.arbitrary()?, ..time }.into()
            }
        },
        _ => string(Charset::UTF8MB4, MAX_INLINE, u)?,
    }))
}

/// An SRID and then WKB. From no bytes, it is the plainest that the column takes.
pub(crate) fn geometry(column: &Declared, u: &mut Unstructured<'_>) -> Result<Value<'static>> {
    let mut bytes = column.srid.map_or_else(|| u.choose(SRIDS).copied(), Ok)?.to_le_bytes().to_vec();
    let shape = if column.shape == 0 { u.int_in_range(POINT..=COLLECTION)? } else { column.shape.into() };
    push_shape(shape, 2, &mut bytes, u)?;
    Ok(bytes.into())
}

const POINT: u32 = 1;
const LINE_STRING: u32 = 2;
const POLYGON: u32 = 3;
/// A MULTI type's number is so much higher than that of its parts.
const MULTI: u32 = 3;
const COLLECTION: u32 = 7;

fn push_shape(shape: u32, depth: usize, out: &mut Vec<u8>, u: &mut Unstructured<'_>) -> Result<()> {
    const LITTLE_ENDIAN: u8 = 1;
    out.push(LITTLE_ENDIAN);
    out.extend(shape.to_le_bytes());
    let mut count =
        |range, out: &mut Vec<u8>| u.int_in_range::<u32>(range).inspect(|count| out.extend(count.to_le_bytes()));
    match shape {
        POINT => push_point(out, u),
        LINE_STRING => (0..count(2..=5, out)?).try_for_each(|_| push_point(out, u)),
        POLYGON => (0..count(1..=2, out)?).try_for_each(|_| push_ring(out, u)),
        COLLECTION => (0..count(0..=if depth == 0 { 0 } else { 3 }, out)?)
            .try_for_each(|_| push_shape(u.int_in_range(POINT..=COLLECTION)?, depth - 1, out, u)),
        _ => (0..count(1..=3, out)?).try_for_each(|_| push_shape(shape - MULTI, depth, out, u)),
    }
}

/// A ring ends where it began.
fn push_ring(out: &mut Vec<u8>, u: &mut Unstructured<'_>) -> Result<()> {
    let corners: u32 = u.int_in_range(3..=5)?;
    out.extend((corners + 1).to_le_bytes());
    let start = out.len();
    (0..corners).try_for_each(|_| push_point(out, u))?;
    out.extend_from_within(start..start + 2 * size_of::<f64>());
    Ok(())
}

/// Either coordinate would do as a latitude.
fn push_point(out: &mut Vec<u8>, u: &mut Unstructured<'_>) -> Result<()> {
    out.extend(
        u.arbitrary::<[i8; 2]>()?.into_iter().flat_map(|half_degrees| (f64::from(half_degrees) / 2.0).to_le_bytes()),
    );
    Ok(())
}
