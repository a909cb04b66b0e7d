//! A file that is being written, which is removed if the command fails or is interrupted.

use std::collections::BTreeSet;
use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn unfinished() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Temporary {
    file: NamedTempFile,
    /// Declared last, so that the file is gone before it is struck off.
    _listing: Listing,
}

struct Listing(PathBuf);

impl Drop for Listing {
    fn drop(&mut self) {
        unfinished().remove(&self.0);
    }
}

impl Temporary {
    /// A file in the folder of `target`. If that exists, it is as private as `target` from the start.
    pub fn beside(target: &Path) -> io::Result<Self> {
        #[cfg(unix)]
        crate::signals::before_dying(|| {
            let unfinished = unfinished();
            unfinished.iter().for_each(|path| _ = std::fs::remove_file(path));
            // The lock is held to the end, so no other thread starts a file.
            std::mem::forget(unfinished);
        });
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut unfinished = unfinished();
        let file = match target.metadata() {
            Ok(replaced) => in_place_of(&replaced, folder)?,
            // Unlike tempfile's own, a file made this way gets the permissions that the umask allows.
            Err(_) => tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?,
        };
        unfinished.insert(file.path().to_owned());
        Ok(Self { _listing: Listing(file.path().to_owned()), file })
    }

    pub fn file(&mut self) -> &mut File {
        self.file.as_file_mut()
    }

    pub fn persist(self, target: &Path) -> io::Result<()> {
        self.file.persist(target).map(drop).map_err(|error| error.error)
    }
}

/// A file with the permissions of the one that it will replace, and its owner and group as far as we may give them.
fn in_place_of(replaced: &Metadata, folder: &Path) -> io::Result<NamedTempFile> {
    let file = NamedTempFile::new_in(folder)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(&file, Some(replaced.uid()), None);
        let _ = fchown(&file, None, Some(replaced.gid()));
    }
    // Some file systems have no permissions to set. The file then stays its owner's alone.
    let _ = file.as_file().set_permissions(replaced.permissions());
    Ok(file)
}
