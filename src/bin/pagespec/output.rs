//! Standard output, and files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use pagespec::{Error, Result};

use crate::message::usage;

pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes.as_ref())?;
    Ok(stdout.flush()?)
}

/// Prints text with styles, which are dropped unless a terminal wants them.
pub fn print_styled(text: &str) -> Result<()> {
    let mut styled = anstream::AutoStream::new(Vec::new(), anstream::AutoStream::choice(&io::stdout()));
    styled.write_all(text.as_bytes())?;
    print(styled.into_inner())
}

pub fn print_json(json: &serde_json::Value) -> Result<()> {
    print(format!("{json}\n"))
}

/// Has `write` fill a temporary file, which becomes `path` if all goes well. `path` may not be one of the `inputs`.
pub fn write_file(path: &Path, inputs: &[&Path], write: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    let named = |error: io::Error| Error::from(error).context(path.display());
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let real = |&input: &&Path| fs::canonicalize(if input == "-" { Path::new("/dev/stdin") } else { input });
    if inputs.iter().flat_map(real).any(|input| input == target) {
        return Err(usage(format_args!("{}: the output would replace an input", path.display())));
    }
    if target.exists() && !target.is_file() {
        return Err(usage(format_args!("{}: the output must be a regular file", path.display())));
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Unlike tempfile's own, a file made this way gets the permissions that the umask allows.
    let mut file = tempfile::Builder::new().make_in(folder, |name| File::create_new(name)).map_err(named)?;
    write(file.as_file_mut())?;
    file.persist(&target).map(drop).map_err(|error| named(error.error))
}
