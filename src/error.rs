//! The one error type.

use std::sync::Arc;
use std::{fmt, io};

use binrw::error::BacktraceFrame;

use crate::PageNumber;

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system failed to read or write.
    Io,
    /// The file is not of the format that it was opened as.
    UnknownFormat,
    /// The file uses a feature or dialect that this crate does not read.
    Unsupported,
    /// The bytes break the format's rules.
    Damaged,
    /// The schema does not fit the records.
    Mismatch,
    /// A value does not fit the field or column that it is meant for.
    Value,
    /// The request cannot be met as it stands: a missing or malformed schema, an unknown name, a bad option.
    Usage,
    /// A page has no room for the records, keys or cells that it is to hold. Split it, or give it fewer.
    PageFull,
}

/// A choice that the caller left open, and that would avoid an [`Error`]. A program can say how its user makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Missing {
    /// The id of the index that holds a table's rows. The message lists the candidates.
    IndexId,
    /// One of the tables that a scan found, by its name or its index id. The message lists them.
    Table,
}

/// What went wrong, in which structure, and at which page and byte.
///
/// ```
/// use pagespec::{Error, ErrorKind, PageNumber};
///
/// let error = Error::new(ErrorKind::Damaged, "expected 2 cells, found 9").on_page(PageNumber(3)).at_byte(2);
/// assert_eq!(error.to_string(), "page 3, byte 2: expected 2 cells, found 9");
/// assert_eq!(format!("{error:?}"), error.to_string());
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    structure: Option<&'static str>,
    page: Option<PageNumber>,
    byte: Option<usize>,
    io: Option<Arc<io::Error>>,
    missing: Option<Missing>,
}

impl Error {
    /// An error without a page or byte, which `on_page` and `at_byte` add.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.to_string(),
            structure: None,
            page: None,
            byte: None,
            io: None,
            missing: None,
        }))
    }

    #[cold]
    pub(crate) fn damaged(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Damaged, message)
    }

    /// Damage, in the form "expected X, found Y".
    #[cold]
    pub(crate) fn expected(expected: impl fmt::Display, found: impl fmt::Display) -> Self {
        Self::damaged(format_args!("expected {expected}, found {found}"))
    }

    #[cold]
    pub(crate) fn unsupported(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    #[cold]
    pub(crate) fn value(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Value, message)
    }

    #[cold]
    pub(crate) fn usage(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// Converts a binrw error into ours. It is for page buffers, where the only I/O error is the buffer's end.
    #[cold]
    pub(crate) fn from_binrw(kind: ErrorKind, error: &binrw::Error) -> Self {
        let error = chosen_form(error);
        let cause = match error.root_cause() {
            binrw::Error::Io(_) => "runs past the end of the page".to_owned(),
            binrw::Error::AssertFail { message, .. } => message.clone(),
            binrw::Error::Custom { err, .. } => err.to_string(),
            binrw::Error::BadMagic { found, .. } => format!("has the unexpected value {found:?}"),
            _ => "fits none of its forms".to_owned(),
        };
        match failed_field(error) {
            Some(field) => Self::new(kind, format_args!("{field}: {cause}")),
            None => Self::new(kind, cause),
        }
    }

    /// Names the page, unless the error names one already.
    #[must_use]
    pub fn on_page(mut self, page: PageNumber) -> Self {
        self.0.page.get_or_insert(page);
        self
    }

    /// Names the byte within the page, unless the error names one already.
    #[must_use]
    pub fn at_byte(mut self, byte: usize) -> Self {
        self.0.byte.get_or_insert(byte);
        self
    }

    /// Puts a column, line or file name before the message.
    #[must_use]
    pub fn context(mut self, context: impl fmt::Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    pub(crate) fn in_structure(mut self, structure: &'static str) -> Self {
        self.0.structure.get_or_insert(structure);
        self
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    pub(crate) fn for_want_of(mut self, missing: Missing) -> Self {
        self.0.missing = Some(missing);
        self
    }

    /// A key to look for that does not fit its type is the caller's mistake, not the data's.
    pub(crate) fn of_a_bound(self) -> Self {
        if self.kind() == ErrorKind::Value { self.with_kind(ErrorKind::Usage) } else { self }
    }

    /// What sort of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The message, without the page, byte and structure.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The choice that would avoid the error, if that is known.
    pub fn missing(&self) -> Option<Missing> {
        self.0.missing
    }

    /// The declared structure that failed to read or write.
    pub fn structure(&self) -> Option<&'static str> {
        self.0.structure
    }

    /// The page on which it went wrong.
    pub fn page(&self) -> Option<PageNumber> {
        self.0.page
    }

    /// The byte at which it went wrong, from the start of the page; for an error of binrw, of its stream.
    pub fn byte(&self) -> Option<usize> {
        self.0.byte
    }

    /// The operating system's error, for [`ErrorKind::Io`]. It is also this error's `source`.
    pub fn io(&self) -> Option<&io::Error> {
        self.0.io.as_deref()
    }
}

/// Fails the `pre_assert` of an enum's variant that the arguments rule out. Unlike a message, it needs no allocation.
#[derive(Debug)]
pub(crate) struct OtherForm;

impl fmt::Display for OtherForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the arguments call for another form")
    }
}

/// Of the errors of an enum's variants, that of the only one which its arguments allowed.
fn chosen_form(error: &binrw::Error) -> &binrw::Error {
    let binrw::Error::EnumErrors { variant_errors, .. } = error.root_cause() else { return error };
    let mut tried = variant_errors.iter().filter(|(_, error)| error.custom_err::<OtherForm>().is_none());
    if let (Some((_, only)), None) = (tried.next(), tried.next()) { chosen_form(only) } else { error }
}

/// The innermost field in a binrw backtrace, whose frames quote it.
fn failed_field(error: &binrw::Error) -> Option<String> {
    let binrw::Error::Backtrace(backtrace) = error else { return None };
    backtrace.frames.iter().find_map(|frame| {
        let (BacktraceFrame::Full { message, .. } | BacktraceFrame::Message(message)) = frame else { return None };
        message.split('\'').nth(1).filter(|field| !field.starts_with("self_")).map(str::to_owned)
    })
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let position = [
            self.0.page.map(|page| format!("page {page}")),
            self.0.byte.map(|byte| format!("byte {byte}")),
            self.0.structure.map(str::to_owned),
        ];
        let position: Vec<String> = position.into_iter().flatten().collect();
        if !position.is_empty() {
            write!(f, "{}: ", position.join(", "))?;
        }
        f.write_str(&self.0.message)
    }
}

/// The same as `Display`, since this is what `unwrap` and a `main` that returns the error print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.io()?)
    }
}

impl From<io::Error> for Error {
    fn from(io: io::Error) -> Self {
        let mut error = Self::new(ErrorKind::Io, &io);
        error.0.io = Some(Arc::new(io));
        error
    }
}

/// For a structure that was read or written alone. Unless the stream failed, it counts as [`ErrorKind::Damaged`].
///
/// The position in the stream becomes [`Error::byte`]. binrw gives none for a stream that ends too soon.
impl From<binrw::Error> for Error {
    fn from(error: binrw::Error) -> Self {
        use binrw::Error::{AssertFail, Backtrace, BadMagic, Custom, EnumErrors, Io, NoVariantMatch};

        match (chosen_form(&error).root_cause(), Self::from_binrw(ErrorKind::Damaged, &error)) {
            (Io(cause), _) if cause.kind() != io::ErrorKind::UnexpectedEof => {
                let copy = io::Error::new(cause.kind(), cause.to_string());
                match if let Backtrace(backtrace) = error { *backtrace.error } else { error } {
                    Io(original) => original.into(),
                    _ => copy.into(),
                }
            }
            (
                AssertFail { pos, .. }
                | BadMagic { pos, .. }
                | Custom { pos, .. }
                | EnumErrors { pos, .. }
                | NoVariantMatch { pos },
                converted,
            ) => converted.at_byte(usize::try_from(*pos).unwrap_or(usize::MAX)),
            (_, converted) => converted,
        }
    }
}
