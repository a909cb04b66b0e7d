//! A `.frm` file.

mod check;

use std::path::Path;

pub use self::check::RULES;

use crate::file::{Sealed, verify_exists};
use crate::innodb::layout::frm::{Frm, FrmPage, Header};
use crate::page::{Canvas, decode};
use crate::{Error, ErrorKind, PageNumber, PagedFile, Report, Result, Source};

const VIEW: &[u8] = b"TYPE=VIEW";

/// The `.frm` file in which MySQL 5 and MariaDB keep the definition of an InnoDB table.
///
/// As a [`PagedFile`] it has one page.
///
/// ```
/// use pagespec::innodb::{FrmFile, Schema};
///
/// let file = FrmFile::open("formats/innodb/frm/samples/mysql.frm")?;
/// let schema = Schema::from_frm(file.frm()?, "mysql")?;
/// assert_eq!(schema.columns[1].kind.to_string(), "varchar(20) CHARACTER SET utf8mb4");
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FrmFile {
    bytes: Vec<u8>,
    parsed: Result<Frm>,
}

impl FrmFile {
    /// Whether `source` starts like a `.frm`, of a table in any engine or of a view.
    pub fn recognizes(source: &impl Source) -> bool {
        let mut start = [0; VIEW.len()];
        // A tablespace's checksum may look like the magic number, but its page number of 0 follows.
        source.read_exact_at(0, &mut start).is_ok()
            && (start == VIEW || start.starts_with(&Header::MAGIC.to_le_bytes()) && start[4..8] != [0; 4])
    }

    /// Reads the file at `path`. See [`new`](Self::new).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(crate::source::open(path.as_ref())?)
    }

    /// Reads the whole of `source`. That of a view, or of a table in another engine, is refused. Damage shows later.
    pub fn new(source: impl Source) -> Result<Self> {
        /// The version that MySQL 4.1 brought.
        const OLDEST: u8 = 9;
        if !Self::recognizes(&source) {
            return Err(Error::new(
                ErrorKind::UnknownFormat,
                "not a .frm file: it starts with neither fe 01 nor TYPE=VIEW",
            ));
        }
        let size = source.size()?;
        if size > Canvas::MAX_SIZE as u64 {
            return Err(Error::expected(format_args!("a .frm of at most {} bytes", Canvas::MAX_SIZE), size));
        }
        let mut bytes = vec![0; size as usize];
        source.read_exact_at(0, &mut bytes)?;
        if bytes.starts_with(VIEW) {
            return Err(Error::unsupported("the .frm is a view's, and a view has no rows of its own"));
        }
        if decode(&bytes, 0).is_ok_and(|header: Header| header.version < OLDEST) {
            return Err(Error::unsupported("a .frm from before MySQL 4.1 is not supported"));
        }
        let parsed = Frm::parse(&bytes).map(|(frm, _)| frm);
        parsed.as_ref().map_or(Ok(()), Frm::verify_innodb)?;
        Ok(Self { bytes, parsed })
    }

    /// The definition, unless it is too damaged to parse.
    pub fn frm(&self) -> Result<&Frm> {
        self.parsed.as_ref().map_err(Error::clone)
    }
}

impl Sealed for FrmFile {}

impl PagedFile for FrmFile {
    type Page = FrmPage;

    fn source(&self) -> &dyn Source {
        &self.bytes
    }

    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn page_size(&self) -> usize {
        self.bytes.len()
    }

    fn page(&self, number: PageNumber) -> Result<FrmPage> {
        verify_exists(self, number).map(|()| FrmPage::parse(&self.bytes))
    }

    fn check(&self) -> Result<Report> {
        check::check(self)
    }
}
