//! Goes through the files and folders named on the command line.

use std::path::{Path, PathBuf};

use pagespec::davisbase::Database;
use pagespec::{Error, ErrorKind, Result};

use crate::format_name::FormatName;
use crate::input::{Input, ReadOptions};
use crate::{message, output};

impl ReadOptions {
    /// Runs `command` on a file. Only a failure of standard output is returned: any other error is reported here.
    pub fn one(&self, path: &Path, command: impl Fn(&Input<'_>) -> Result<()>) -> Result<()> {
        let format = self.format.map_or_else(|| FormatName::detect(path), Ok);
        report(path, format.and_then(|format| self.run(path, format, command)))
    }

    fn run(&self, path: &Path, format: FormatName, command: impl Fn(&Input<'_>) -> Result<()>) -> Result<()> {
        let input = Input::new(path, format, self);
        command(&input).map(|()| input.finish())
    }
}

fn report(path: &Path, result: Result<()>) -> Result<()> {
    match result {
        Err(error) if !output::has_failed() => message::error(Some(path), &error),
        other => return other,
    }
    Ok(())
}

// The arguments of a command that reports on each of several files.
#[derive(clap::Args)]
pub struct Reports {
    /// The files, or folders to search for them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one JSON object a file
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    read: ReadOptions,
}

impl Reports {
    /// Runs `command` on each file, and on the data files in each folder. One bad file does not stop the others.
    pub fn each(&self, command: impl Fn(&Input<'_>) -> Result<()>) -> Result<()> {
        self.files.iter().try_for_each(|path| self.file_or_folder(path, &command))
    }

    /// Like `each`, but a DavisBase database is given to `command` whole.
    pub fn each_with_databases(&self, command: impl Fn(&Input<'_>) -> Result<()>) -> Result<()> {
        let is_database = |path: &Path| {
            self.read.format.is_none_or(|format| format == FormatName::Davisbase)
                && path.is_dir()
                && !Database::open(path)
                    .is_err_and(|error| matches!(error.kind(), ErrorKind::UnknownFormat | ErrorKind::Io))
        };
        self.files.iter().try_for_each(|path| match is_database(path) {
            true => report(path, self.read.run(path, FormatName::Davisbase, &command)),
            false => self.file_or_folder(path, &command),
        })
    }

    fn file_or_folder(&self, path: &Path, command: &impl Fn(&Input<'_>) -> Result<()>) -> Result<()> {
        if !path.is_dir() {
            return self.read.one(path, command);
        }
        let (mut taken, mut passed_over) = (0, 0);
        for file in files_below(path) {
            let format =
                FormatName::in_folder(&file).filter(|&found| self.read.format.is_none_or(|asked| asked == found));
            match format {
                Some(format) => report(&file, self.read.run(&file, format, command)).map(|()| taken += 1)?,
                None => passed_over += 1,
            }
        }
        if taken == 0 {
            let error =
                Error::new(ErrorKind::UnknownFormat, "the folder has no tablespace, compact index or DavisBase file");
            message::error(Some(path), &error);
        } else if passed_over > 0 {
            message::note(Some(path), format_args!("files of other kinds were passed over: {passed_over}"));
        }
        Ok(())
    }
}

/// The regular files at any depth, in the order of their paths. A folder that links lead to is visited once.
fn files_below(top: &Path) -> Vec<PathBuf> {
    let (mut files, mut folders, mut visited) = (Vec::new(), vec![top.to_owned()], std::collections::HashSet::new());
    while let Some(folder) = folders.pop() {
        let mut list = || {
            if !visited.insert(folder.canonicalize()?) {
                return Ok(());
            }
            for entry in folder.read_dir()? {
                let path = entry?.path();
                let name = path.file_name().unwrap_or_default().as_encoded_bytes();
                // Hidden files are an editor's or a system's, such as macOS's `._t.ibd`.
                match path.is_dir() {
                    _ if name.starts_with(b".") || name == b"lost+found" => {}
                    true => folders.push(path),
                    false => files.extend(path.is_file().then_some(path)),
                }
            }
            std::io::Result::Ok(())
        };
        if let Err(error) = list() {
            message::error(Some(&folder), &error.into());
        }
    }
    files.sort();
    files
}
