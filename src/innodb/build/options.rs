//! The choices that a schema leaves open.

use crate::innodb::layout::{ChecksumKind, SpaceFlags};
pub use crate::innodb::types::Engine;

/// The choices that a schema leaves open.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuildOptions {
    /// The page size, from 4 to 64 KiB; 16 KiB by default. It must be the server's.
    pub page_size: usize,
    /// How pages are sealed. MariaDB imports `Crc32` only if it runs with that algorithm. MySQL has no `FullCrc32`, and
    /// gets `Crc32` in its place.
    pub checksum: ChecksumKind,
    /// The server that is to import the file. With none, the default, the file has no secondary indexes; it suits
    /// MariaDB and **must not be given to MySQL**.
    pub engine: Option<Engine>,
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self { page_size: 16384, checksum: ChecksumKind::FullCrc32, engine: None }
    }
}

impl BuildOptions {
    /// What `engine` imports when it runs with its default settings.
    pub fn for_engine(engine: Engine) -> Self {
        let options = Self { engine: Some(engine), ..Self::default() };
        Self { checksum: options.sealed_with(), ..options }
    }

    pub(crate) fn is_for_mysql(&self) -> bool {
        matches!(self.engine, Some(Engine::MySql | Engine::MySql5))
    }

    pub(crate) fn sealed_with(&self) -> ChecksumKind {
        match self.checksum {
            ChecksumKind::FullCrc32 if self.is_for_mysql() => ChecksumKind::Crc32,
            kind => kind,
        }
    }

    pub(super) fn space_flags(&self, dynamic: bool) -> SpaceFlags {
        match SpaceFlags::plain(self.page_size, self.sealed_with() == ChecksumKind::FullCrc32, dynamic) {
            SpaceFlags::MySql(flags) => SpaceFlags::MySql(flags.with_sdi(self.engine == Some(Engine::MySql))),
            flags => flags,
        }
    }
}
