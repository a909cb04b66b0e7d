//! Where the command line picks a format.

use std::fs::File;
use std::path::Path;

use clap::ValueEnum;
use pagespec::{Error, ErrorKind, Explanation, PageNumber, PagedFile, Report, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use crate::format_name::FormatName;
use crate::input::{Input, open_regular};
use crate::request::{build, compare, rows};
use crate::text::RowInput;

pub mod cdx;
pub mod davisbase;
pub mod frm;
pub mod generator;
pub mod innodb;

/// Calls a function that is generic over `Format` with the format of that name.
macro_rules! with_format {
    ($name:expr, $function:ident($($argument:expr),*)) => {
        match $name {
            $crate::format::FormatName::Innodb => $function::<$crate::format::innodb::Innodb>($($argument),*),
            $crate::format::FormatName::Cdx => $function::<$crate::format::cdx::Cdx>($($argument),*),
            $crate::format::FormatName::Davisbase => $function::<$crate::format::davisbase::DavisBase>($($argument),*),
            $crate::format::FormatName::Frm => $function::<$crate::format::frm::Frm>($($argument),*),
        }
    };
}
pub(crate) use with_format;

/// The same for `Generator`.
macro_rules! with_generator {
    ($name:expr, $function:ident($($argument:expr),*)) => {
        match $name {
            $crate::format::FormatName::Innodb => $function::<$crate::format::innodb::Innodb>($($argument),*),
            $crate::format::FormatName::Cdx => $function::<$crate::format::cdx::Cdx>($($argument),*),
            $crate::format::FormatName::Davisbase => $function::<$crate::format::davisbase::DavisBase>($($argument),*),
            $crate::format::FormatName::Frm => Err($crate::format::frm::only_assembled()),
        }
    };
}
pub(crate) use with_generator;

/// What the commands need from a format beyond `PagedFile`.
pub trait Format {
    type File: PagedFile<Page: Serialize + DeserializeOwned> + Sync;

    /// In lower case.
    const EXTENSIONS: &[&str];
    /// The options of `rows`, `build` and `generate` that are not for every format, but are for this one.
    const OPTIONS: &[&str];
    /// What `check` adds to the findings of a rule, by its name.
    const ADVICE: &[(&str, &str)] = &[];

    fn recognizes(file: &File) -> bool;

    /// Whether a search of a folder takes this file. It goes by the name, so that a wrecked file is reported too.
    fn is_data_file(path: &Path) -> bool {
        has_extension(path, Self::EXTENSIONS)
    }

    fn open(input: &Input<'_>) -> Result<Self::File>;

    /// What the file is, as a JSON object. The command adds `file` and `format`.
    fn info(input: &Input<'_>) -> Result<serde_json::Value>;

    fn rows(input: &Input<'_>, args: &rows::Args, printer: &rows::Printer<'_>) -> Result<()>;

    /// A page and its labels, after inflating it if the format has compressed pages.
    fn inflated(file: &Self::File, number: PageNumber) -> Result<(<Self::File as PagedFile>::Page, Explanation)> {
        Ok((file.page(number)?, file.explain(number)?))
    }

    fn check(file: &Self::File) -> Result<Report> {
        file.check()
    }

    /// What `check` prints: the file's own findings, unless an option names something to compare it with.
    fn report(input: &Input<'_>) -> Result<Report> {
        Self::check(&Self::open(input)?)
    }

    fn build(args: &build::Args, rows: RowInput, output: &mut File) -> Result<()>;

    /// The file's rows, beside those that another reader gave.
    fn compare(input: &Input<'_>, args: &compare::Args, rows: RowInput) -> Result<Vec<compare::Sides>>;
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    extensions.iter().any(|known| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(known)))
}

impl FormatName {
    /// By content, trying the extension's format first. If none fits, that format says what is wrong with the file.
    pub fn detect(path: &Path) -> Result<Self> {
        fn claims<F: Format>(path: &Path) -> bool {
            has_extension(path, F::EXTENSIONS)
        }
        fn recognizes<F: Format>(file: &File) -> bool {
            F::recognizes(file)
        }

        let (file, all) = (open_regular(path)?, Self::value_variants().iter().copied());
        let hint = all.clone().find(|&format| with_format!(format, claims(path)));
        let found = hint.into_iter().chain(all).find(|&format| with_format!(format, recognizes(&file)));
        let unknown = "unknown format: not an InnoDB tablespace, a compact index or a DavisBase file; `--scan` finds \
                       InnoDB pages in any file";
        found.or(hint).ok_or_else(|| Error::new(ErrorKind::UnknownFormat, unknown))
    }

    /// The format of a file that a search of a folder has found, unless it is to be passed over.
    pub fn in_folder(path: &Path) -> Option<Self> {
        fn takes<F: Format>(path: &Path) -> bool {
            F::is_data_file(path)
        }

        Self::value_variants().iter().copied().find(|&format| with_format!(format, takes(path)))
    }

    /// Refuses any option that was `given` but belongs to another format.
    pub fn refuse_foreign(self, options: &[(&str, bool)]) -> Result<()> {
        fn options_of<F: Format>() -> &'static [&'static str] {
            F::OPTIONS
        }

        match options.iter().find(|(option, given)| *given && !with_format!(self, options_of()).contains(option)) {
            Some((option, _)) => Err(crate::message::usage(format_args!("{option} does not apply to this format"))),
            None => Ok(()),
        }
    }
}
