//! The algorithms of page compression, which a tablespace's flags or a page's header name.

codes! {
    /// What compresses a whole page. MySQL has the first two; MariaDB has all.
    pub struct CompressionAlgorithm(u8) {
        /// A zlib stream (`PAGE_ZLIB_ALGORITHM`).
        #[doc(alias = "PAGE_ZLIB_ALGORITHM")]
        ZLIB = 1,
        /// An LZ4 block (`PAGE_LZ4_ALGORITHM`).
        #[doc(alias = "PAGE_LZ4_ALGORITHM")]
        LZ4 = 2,
        /// LZO1X (`PAGE_LZO_ALGORITHM`).
        #[doc(alias = "PAGE_LZO_ALGORITHM")]
        LZO = 3,
        /// An xz stream (`PAGE_LZMA_ALGORITHM`).
        #[doc(alias = "PAGE_LZMA_ALGORITHM")]
        LZMA = 4,
        /// A bzip2 stream (`PAGE_BZIP2_ALGORITHM`).
        #[doc(alias = "PAGE_BZIP2_ALGORITHM")]
        BZIP2 = 5,
        /// A Snappy block (`PAGE_SNAPPY_ALGORITHM`).
        #[doc(alias = "PAGE_SNAPPY_ALGORITHM")]
        SNAPPY = 6,
    }
}

impl CompressionAlgorithm {
    pub(crate) fn unsupported_feature(self) -> Option<&'static str> {
        match self {
            Self::LZO => Some("page compression with lzo"),
            Self::LZMA => Some("page compression with lzma"),
            Self::BZIP2 => Some("page compression with bzip2"),
            Self::SNAPPY => Some("page compression with snappy"),
            _ => None,
        }
    }

    /// Whether its data does not mark its own end.
    pub(crate) fn needs_length(self) -> bool {
        matches!(self, Self::LZ4 | Self::LZO | Self::SNAPPY)
    }
}
