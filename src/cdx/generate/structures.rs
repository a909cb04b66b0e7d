//! `Arbitrary` for the structures of which not every value can be written.

use arbitrary::{Arbitrary, Result, Unstructured};

use super::{Config, Valid, unwritable};
use crate::cdx::Index;
use crate::cdx::layout::{BitmapBits, Expressions, InteriorEntry, KeyText, NodeHeader, Page, Pointer};
use crate::fuzz::bytes_up_to;
use crate::{Bytes, PageNumber, PagedFile};

impl Arbitrary<'_> for NodeHeader {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        let (attributes, key_count, links): (_, _, [Option<Pointer>; 2]) = u.arbitrary()?;
        let [left, right] = links.map(|link| link.and_then(Pointer::from_link));
        Ok(Self { attributes, key_count, left, right })
    }
}

impl Arbitrary<'_> for Expressions {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        let mut text = || {
            let bytes = bytes_up_to(u, Self::ROOM / 2 - 1)?;
            Ok(Bytes::from(bytes.into_iter().filter(|&byte| byte != 0).collect::<Vec<_>>()))
        };
        Ok(Self { key_expression: text()?, for_expression: text()? })
    }
}

impl Arbitrary<'_> for InteriorEntry {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Ok(Self { key: u.arbitrary()?, branch: u.arbitrary()? })
    }
}

impl Arbitrary<'_> for KeyText {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        u.arbitrary().map(Self)
    }
}

impl Arbitrary<'_> for BitmapBits {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Ok(Self { reserved: u.arbitrary()?, bits: u.arbitrary()? })
    }
}

/// One page of a valid file, made with every option on.
impl Arbitrary<'_> for Page {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        let choice: u32 = u.arbitrary()?;
        let index = Index::new(Valid::generate(&Config::all(), u)?.bytes).map_err(unwritable)?;
        index.page(PageNumber(choice % index.page_count())).map_err(unwritable)
    }
}
