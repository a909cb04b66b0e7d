//! Runs of bytes inside declarations, and their text in a dump.

use std::fmt;
use std::io::{self, Read, Seek, Write};
use std::ops::{Deref, DerefMut};

use binrw::{BinRead, BinResult, BinWrite, Endian, VecArgs, binrw};
use smallvec::SmallVec;

/// No format here has a larger page, so no run of bytes in a declaration is longer.
pub(crate) const MAX_PAGE_SIZE: usize = 1 << 16;

/// A byte string of variable length. Up to 24 bytes need no allocation.
///
/// A dump shows it as text if it is printable, and otherwise as `0x` and hex.
///
/// ```
/// use pagespec::Bytes;
///
/// assert_eq!(Bytes::from("Rover").to_string(), "Rover");
/// assert_eq!(Bytes::from([0x80, 0x01]).to_string(), "0x8001");
/// ```
#[derive(Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bytes(SmallVec<[u8; INLINE]>);

/// How many bytes need no allocation.
const INLINE: usize = 24;

// SmallVec's own `Clone` copies byte by byte.
impl Clone for Bytes {
    fn clone(&self) -> Self {
        self[..].into()
    }

    fn clone_from(&mut self, source: &Self) {
        if self.len() == source.len() {
            return self.copy_from_slice(source);
        }
        self.0.clear();
        self.0.extend_from_slice(source);
    }
}

impl Bytes {
    pub(crate) fn zeros(length: usize) -> Self {
        if length <= INLINE {
            return Self(SmallVec::from_buf_and_len([0; INLINE], length));
        }
        zeros(length).into()
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl DerefMut for Bytes {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl From<&[u8]> for Bytes {
    #[inline]
    fn from(bytes: &[u8]) -> Self {
        Self(SmallVec::from_slice(bytes))
    }
}

impl<const N: usize> From<[u8; N]> for Bytes {
    fn from(bytes: [u8; N]) -> Self {
        bytes.as_slice().into()
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes.into())
    }
}

impl From<Bytes> for Vec<u8> {
    fn from(bytes: Bytes) -> Self {
        bytes.0.into_vec()
    }
}

impl From<&str> for Bytes {
    fn from(text: &str) -> Self {
        text.as_bytes().into()
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match printable(self) {
            Some(text) => f.write_str(text),
            None => f.write_str(&to_hex(self)),
        }
    }
}

impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match printable(self) {
            Some(text) => write!(f, "{text:?}"),
            None => f.write_str(&to_hex(self)),
        }
    }
}

// Written by hand because binrw reserves `count` bytes for a `Vec` before it reads any.
impl BinRead for Bytes {
    type Args<'a> = VecArgs<()>;

    #[inline]
    fn read_options<R: Read + Seek>(reader: &mut R, _: Endian, args: VecArgs<()>) -> BinResult<Self> {
        if args.count > MAX_PAGE_SIZE {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        let mut bytes = Self::zeros(args.count);
        reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

impl BinWrite for Bytes {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, _: Endian, (): ()) -> BinResult<()> {
        Ok(writer.write_all(self)?)
    }
}

/// A field of `N` bytes, padded with zeros: a name, or reserved space. A dump leaves the zeros out.
///
/// ```
/// let name = pagespec::Padded::<8>::new(b"GENERAL").unwrap();
/// assert_eq!((name.0[7], name.trimmed()), (0, &b"GENERAL"[..]));
/// ```
#[binrw]
#[brw(big)]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Padded<const N: usize>(pub [u8; N]);

impl<const N: usize> Padded<N> {
    /// Pads `bytes` with zeros, unless there are more than `N`.
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let mut padded = Self::default();
        padded.0.get_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(padded)
    }

    /// The bytes without the zeros at their end.
    pub fn trimmed(&self) -> &[u8] {
        trim_end(&self.0, 0)
    }
}

impl<const N: usize> Default for Padded<N> {
    fn default() -> Self {
        Self([0; N])
    }
}

impl<const N: usize> fmt::Debug for Padded<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Bytes::from(self.trimmed()).fmt(f)
    }
}

/// The bytes as text, if a reader could not take that text for hex or lose a part of it.
fn printable(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| !text.starts_with("0x") && !text.contains(char::is_control))
}

/// For a buffer that is about to be overwritten. To grow it, `resize` alone would copy the old bytes, and in a debug build
/// add the new ones one at a time.
pub(crate) fn set_length(buffer: &mut Vec<u8>, length: usize) {
    if length > buffer.capacity() {
        *buffer = vec![0; length];
    }
    buffer.resize(length, 0);
}

/// Like `vec![0; length]`, but without `calloc`, which in glibc bypasses the cache of small blocks. The compiler would
/// bring that back if it saw the zero, and InnoDB's `roundtrip` would take over a tenth more time.
pub(crate) fn zeros(length: usize) -> Vec<u8> {
    std::iter::repeat_n(std::hint::black_box(0), length).collect()
}

pub(crate) fn trim_end(mut bytes: &[u8], pad: u8) -> &[u8] {
    while let Some((rest, &last)) = bytes.split_last_chunk() {
        match u64::from_be_bytes(last) ^ u64::from_be_bytes([pad; 8]) {
            0 => bytes = rest,
            others => return &bytes[..bytes.len() - others.trailing_zeros() as usize / 8],
        }
    }
    &bytes[..bytes.iter().rposition(|&byte| byte != pad).map_or(0, |last| last + 1)]
}

#[inline]
pub(crate) fn push_hex(bytes: &[u8], out: &mut Vec<u8>) {
    let digit = |nibble: u8| nibble + if nibble < 10 { b'0' } else { b'a' - 10 };
    let start = out.len();
    out.resize(start + 2 * bytes.len(), 0);
    for (pair, byte) in out[start..].as_chunks_mut().0.iter_mut().zip(bytes) {
        *pair = [digit(byte >> 4), digit(byte & 15)];
    }
}

/// `0x` and lowercase hex.
pub(crate) fn to_hex(bytes: &[u8]) -> String {
    let mut out = b"0x".to_vec();
    push_hex(bytes, &mut out);
    String::from_utf8_lossy(&out).into_owned()
}

/// The bytes of bare hex digits.
pub(crate) fn from_hex(digits: &str) -> Option<Vec<u8>> {
    let (pairs, []) = digits.as_bytes().as_chunks::<2>() else { return None };
    let nibble = |digit: u8| char::from(digit).to_digit(16);
    pairs.iter().map(|&[high, low]| Some((nibble(high)? << 4 | nibble(low)?) as u8)).collect()
}

#[cfg(feature = "serde")]
mod serde_impls {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{Bytes, Padded, from_hex};

    impl Serialize for Bytes {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_str(self)
        }
    }

    impl<'de> Deserialize<'de> for Bytes {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let text = String::deserialize(deserializer)?;
            let Some(digits) = text.strip_prefix("0x") else { return Ok(text.into_bytes().into()) };
            from_hex(digits).map(Self::from).ok_or_else(|| Error::custom("expected pairs of hex digits after 0x"))
        }
    }

    impl<const N: usize> Serialize for Padded<N> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            Bytes::from(self.trimmed()).serialize(serializer)
        }
    }

    impl<'de, const N: usize> Deserialize<'de> for Padded<N> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let bytes = Bytes::deserialize(deserializer)?;
            Self::new(&bytes).ok_or_else(|| Error::custom(format!("expected {N} bytes at most, found {}", bytes.len())))
        }
    }
}
