//! zlib and LZ4, into buffers whose size the caller has set. Without the `compression` feature both are refused.

use crate::innodb::layout::space::CompressionAlgorithm;
use crate::{Error, Result};

/// No zlib stream inflates to more than this many times its own size.
pub(crate) const MAX_ZLIB_RATIO: u64 = 1032;

/// How far one call inflates, if input and output suffice.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Flush {
    /// To the end of zlib's header, or of the next deflate block.
    Block,
    /// As far as it can; more input may follow.
    None,
    /// To the end of the stream, which the input holds whole.
    Finish,
}

/// One zlib stream being inflated.
pub(crate) struct Zlib {
    #[cfg(feature = "compression")]
    state: zlib_rs::Inflate,
    /// Whether the stream has ended, and its Adler-32 was right.
    pub(crate) ended: bool,
}

impl Zlib {
    pub(crate) fn new() -> Self {
        Self {
            #[cfg(feature = "compression")]
            state: zlib_rs::Inflate::new(true, 15),
            ended: false,
        }
    }

    /// Starts another stream.
    pub(crate) fn reset(&mut self) {
        #[cfg(feature = "compression")]
        self.state.reset(true);
        self.ended = false;
    }

    /// Moves `input` past what was consumed, and tells how many bytes were written.
    #[cfg(feature = "compression")]
    pub(crate) fn inflate(&mut self, input: &mut &[u8], output: &mut [u8], flush: Flush) -> Result<usize> {
        use zlib_rs::{InflateFlush, Status};

        let flush = match flush {
            Flush::Block => InflateFlush::Block,
            Flush::None => InflateFlush::NoFlush,
            Flush::Finish => InflateFlush::Finish,
        };
        let (read, written) = (self.state.total_in(), self.state.total_out());
        let status = self.state.decompress(input, output, flush).map_err(|error| {
            Error::damaged(format_args!("zlib: {}", self.state.error_message().unwrap_or(error.as_str())))
        })?;
        self.ended = status == Status::StreamEnd;
        *input = &input[(self.state.total_in() - read) as usize..];
        Ok((self.state.total_out() - written) as usize)
    }

    #[cfg(not(feature = "compression"))]
    pub(crate) fn inflate(&mut self, _: &mut &[u8], _: &mut [u8], _: Flush) -> Result<usize> {
        Err(missing_feature())
    }

    /// Inflates the rest of the stream, which must end within `input` and fit `output`.
    pub(crate) fn finish(&mut self, input: &mut &[u8], output: &mut [u8]) -> Result<usize> {
        let written = self.inflate(input, output, Flush::Finish)?;
        match self.ended {
            true => Ok(written),
            false if written < output.len() => Err(Error::damaged("zlib: the stream is cut short")),
            false => Err(Error::damaged(format_args!("zlib: the stream does not end after {written} bytes"))),
        }
    }
}

#[cfg(feature = "compression")]
fn lz4(input: &[u8], output: &mut [u8]) -> Result<usize> {
    lz4_flex::block::decompress_into(input, output).map_err(|error| Error::damaged(format_args!("LZ4: {error}")))
}

#[cfg(not(feature = "compression"))]
fn lz4(_: &[u8], _: &mut [u8]) -> Result<usize> {
    Err(missing_feature())
}

#[cfg(not(feature = "compression"))]
fn missing_feature() -> Error {
    Error::unsupported("a compressed page is not supported without the crate's `compression` feature")
}

impl CompressionAlgorithm {
    /// Inflates `input` to exactly the size of `output`.
    pub(crate) fn inflate(self, mut input: &[u8], output: &mut [u8]) -> Result<()> {
        let written = match (self, self.unsupported_feature()) {
            (Self::ZLIB, _) => Zlib::new().finish(&mut input, output)?,
            (Self::LZ4, _) => lz4(input, output)?,
            (_, Some(feature)) => return Err(Error::unsupported(format_args!("{feature} is not supported"))),
            (_, None) => return Err(Error::expected("a compression algorithm", format_args!("{self:?}"))),
        };
        if written != output.len() {
            return Err(Error::expected(format_args!("{} bytes after inflating", output.len()), written));
        }
        Ok(())
    }
}
