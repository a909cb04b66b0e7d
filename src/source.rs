//! Where pages come from.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use crate::bytes::set_length;
use crate::{Error, PageNumber, Result};

/// Bytes that can be read at any offset through a shared reference, so that threads can share one reader.
///
/// Implemented for files, slices and vectors. Implement it to read from a disk image or a remote store.
pub trait Source {
    /// How many bytes there are.
    fn size(&self) -> io::Result<u64>;

    /// Fills `buffer` from `offset`. Too few bytes is an error of kind [`io::ErrorKind::UnexpectedEof`].
    fn read_exact_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()>;
}

impl Source for [u8] {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }

    fn read_exact_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut rest = usize::try_from(offset).ok().and_then(|offset| self.get(offset..)).unwrap_or_default();
        io::Read::read_exact(&mut rest, buffer)
    }
}

impl Source for Vec<u8> {
    fn size(&self) -> io::Result<u64> {
        self.as_slice().size()
    }

    fn read_exact_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.as_slice().read_exact_at(offset, buffer)
    }
}

macro_rules! through_pointer {
    ($($pointer:ty),*) => {$(
        impl<S: Source + ?Sized> Source for $pointer {
            fn size(&self) -> io::Result<u64> {
                S::size(self)
            }

            fn read_exact_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
                S::read_exact_at(self, offset, buffer)
            }
        }
    )*};
}

through_pointer!(&S, Box<S>, Arc<S>);

impl Source for File {
    fn size(&self) -> io::Result<u64> {
        // A block device has no length in its metadata.
        let (metadata, mut file) = (self.metadata()?, self);
        if metadata.is_file() || metadata.is_dir() {
            Ok(metadata.len())
        } else {
            io::Seek::seek(&mut file, io::SeekFrom::End(0))
        }
    }

    #[cfg(unix)]
    fn read_exact_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        std::os::unix::fs::FileExt::read_exact_at(self, buffer, offset)
    }

    #[cfg(not(unix))]
    fn read_exact_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        // Without a positioned read, threads must not come between the seek and the read.
        static SEEKING: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let (_guard, mut file) = (SEEKING.lock(), self);
        io::Seek::seek(&mut file, io::SeekFrom::Start(offset))?;
        io::Read::read_exact(&mut file, buffer)
    }
}

static OBSERVERS: RwLock<Vec<fn(&Path)>> = RwLock::new(Vec::new());

/// Has `observer` called, from now on, with the path of each file that this crate opens.
///
/// Opening one file may read others that are found beside it: a schema, a table, a catalog. A tool that writes files can
/// learn here which ones it must not replace.
///
/// ```
/// # #[cfg(feature = "cdx")] {
/// pagespec::on_open(|path| println!("read {}", path.display()));
/// pagespec::cdx::open("formats/cdx/samples/types.cdx")?; // and types.dbf
/// # }
/// # Ok::<(), pagespec::Error>(())
/// ```
pub fn on_open(observer: fn(&Path)) {
    OBSERVERS.write().unwrap_or_else(PoisonError::into_inner).push(observer);
}

/// Opens a file that is read from its start to its end, and so may be a pipe. The library opens files only here.
pub(crate) fn open_stream(path: &Path) -> io::Result<File> {
    let (file, observers) = (File::open(path)?, OBSERVERS.read().unwrap_or_else(PoisonError::into_inner).clone());
    observers.iter().for_each(|observer| observer(path));
    Ok(file)
}

/// Opens a file that is read at offsets.
pub(crate) fn open(path: &Path) -> Result<File> {
    // Opening a pipe would wait for its writer, and it has no offsets anyway.
    #[cfg(unix)]
    if path.metadata().is_ok_and(|found| std::os::unix::fs::FileTypeExt::is_fifo(&found.file_type())) {
        return Err(Error::usage("expected a file, found a pipe").context(path.display()));
    }
    open_stream(path).map_err(|error| Error::from(error).context(path.display()))
}

/// Makes `buffer` the `length` bytes at the start of `page`. A file that ends too soon is damaged.
pub(crate) fn read_page<S: Source + ?Sized>(
    source: &S,
    page: PageNumber,
    page_size: usize,
    length: usize,
    buffer: &mut Vec<u8>,
) -> Result<()> {
    set_length(buffer, length);
    source.read_exact_at(page.offset(page_size), buffer).map_err(|error| {
        let error = match (error.kind(), source.size()) {
            (io::ErrorKind::UnexpectedEof, Ok(size)) => cut_short(page.offset(page_size) + length as u64, size),
            _ => error.into(),
        };
        error.on_page(page)
    })
}

pub(crate) fn cut_short(needed: u64, size: u64) -> Error {
    Error::damaged(format_args!("the file ends too soon: expected at least {needed} bytes, found {size}"))
}

/// The regular file with the same stem as `path` and the given extension, in any letter case.
///
/// ```
/// let manifest = pagespec::file_beside("CARGO.lock", "TOML").unwrap();
/// assert!(manifest.is_file());
/// ```
pub fn file_beside(path: impl AsRef<Path>, extension: &str) -> Option<PathBuf> {
    let wanted = path.as_ref().with_extension(extension);
    if wanted.is_file() {
        return Some(wanted);
    }
    let folder = wanted.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let name = wanted.file_name()?;
    let entries = folder.read_dir().ok()?.flatten();
    let alike = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(name)).map(|entry| entry.path());
    alike.filter(|path| path.is_file()).min()
}
