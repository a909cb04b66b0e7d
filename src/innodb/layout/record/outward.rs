//! A stream that runs away from a record's origin: first down, and then up.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;

/// Starts at an origin and gives the bytes before it, nearest first. After a seek to [`ORIGIN`] it gives those after it.
///
/// Each record has a stream type of its own, by `Owner`. A field's reader then has one caller, and is inlined.
pub(super) struct Outward<S, Owner> {
    owner: PhantomData<Owner>,
    stream: S,
    origin: u64,
    /// How far down it has come, until it turns.
    lowest: Option<u64>,
}

/// What precedes a record's fields ends at its origin.
pub(super) const ORIGIN: SeekFrom = SeekFrom::End(0);

impl<S: Seek, Owner> Outward<S, Owner> {
    /// Takes the stream's position as the origin.
    pub(super) fn new(mut stream: S) -> Self {
        // A stream that cannot tell its position fails again at the first byte.
        let origin = stream.stream_position().unwrap_or(0);
        Self { owner: PhantomData, stream, origin, lowest: Some(origin) }
    }

    /// Moves to the start of the `size` bytes below `lowest`.
    fn step_down(&mut self, lowest: u64, size: usize) -> io::Result<()> {
        let start = lowest.checked_sub(size as u64).ok_or_else(no_room)?;
        self.lowest = Some(self.stream.seek(SeekFrom::Start(start))?);
        Ok(())
    }
}

#[cold]
fn no_room() -> io::Error {
    let message = "the record starts before its page: the stream must stand at the record's origin";
    io::Error::new(io::ErrorKind::InvalidInput, message)
}

impl<S: Read + Seek, Owner> Read for Outward<S, Owner> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_exact(buffer).map(|()| buffer.len())
    }

    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        let Some(lowest) = self.lowest else { return self.stream.read_exact(buffer) };
        self.step_down(lowest, buffer.len())?;
        self.stream.read_exact(buffer).map(|()| buffer.reverse())
    }
}

impl<S: Write + Seek, Owner> Write for Outward<S, Owner> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(lowest) = self.lowest else { return self.stream.write_all(bytes) };
        self.step_down(lowest, bytes.len())?;
        bytes.iter().rev().try_for_each(|&byte| self.stream.write_all(&[byte]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

/// Positions are those of the underlying stream, so that errors name the right byte.
impl<S: Seek, Owner> Seek for Outward<S, Owner> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (position, lowest) = match to {
            ORIGIN => (self.origin, None),
            // binrw goes back to where a structure that failed began.
            SeekFrom::Start(position) => (position, self.lowest.and(Some(position))),
            _ => return Err(io::ErrorKind::Unsupported.into()),
        };
        self.lowest = lowest;
        self.stream.seek(SeekFrom::Start(position))
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        self.lowest.map_or_else(|| self.stream.stream_position(), Ok)
    }
}

/// A bitfield from its bytes before an origin, which [`Outward`] gives in reverse.
pub(super) fn from_mirrored<T: From<[u8; N]>, const N: usize>(mut bytes: [u8; N]) -> T {
    bytes.reverse();
    bytes.into()
}

/// A bitfield's bytes as [`Outward`] takes them before an origin.
pub(super) fn to_mirrored<T: Copy + Into<[u8; N]>, const N: usize>(bits: &T) -> [u8; N] {
    let mut bytes = (*bits).into();
    bytes.reverse();
    bytes
}
