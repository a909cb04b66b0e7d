//! `Arbitrary` for the structures of which not every value can be written.

use arbitrary::{Arbitrary, Result, Unstructured};

use super::{Config, Valid, unwritable};
use crate::cdx::Index;
use crate::cdx::layout::{
    BitmapBits, BitmapNode, DbfField, DbfHeader, DbfRecord, Expressions, ExteriorNode, Geometry, IndexHeader,
    InteriorEntry, InteriorNode, KeyText, LeafHeader, NodeHeader, NonCompactEntry, NonCompactNode, Page, Pointer,
    TreeNode, WholeKey,
};
use crate::fuzz::{bytes_exactly, bytes_up_to, edgy};
use crate::{Bytes, PageNumber, PagedFile};

const PAGE_SIZE: usize = Geometry::STANDARD.page_size;

fn any_key_length(u: &mut Unstructured<'_>) -> Result<u16> {
    let longest = *u.choose(&[24, Geometry::STANDARD.longest_key()])?;
    Ok(edgy(u, 1..=longest, &[4, 8])? as u16)
}

/// From one to `most` whole keys, each made into an entry.
fn entries<T>(
    u: &mut Unstructured<'_>,
    key_length: u16,
    most: usize,
    entry: impl Fn(Bytes, &mut Unstructured<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    (0..edgy(u, 1..=most, &[])?).map(|_| entry(bytes_exactly(u, key_length.into())?.into(), u)).collect()
}

impl Arbitrary<'_> for IndexHeader {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Ok(Self::new(u.arbitrary()?, u.arbitrary()?))
    }
}

impl Arbitrary<'_> for TreeNode {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Ok(if u.arbitrary()? { Self::Exterior(u.arbitrary()?) } else { Self::Interior(u.arbitrary()?) })
    }
}

/// A page of 512 bytes with at least one entry.
impl Arbitrary<'_> for InteriorNode {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        let (mut header, key_length) = (NodeHeader::arbitrary(u)?, any_key_length(u)?);
        header.attributes.set_leaf(false);
        let most = Self::capacity(key_length, PAGE_SIZE);
        let entries = entries(u, key_length, most, |key, u| Ok(InteriorEntry { key, branch: u.arbitrary()? }))?;
        Self::new(header, entries, PAGE_SIZE).map_err(unwritable)
    }
}

/// A page of 512 bytes with at least one entry, and its keys in order.
impl Arbitrary<'_> for ExteriorNode {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        let key_length = any_key_length(u)?;
        // Keys of three letters, one of them the pad, share prefixes and have trails.
        let mut keys = entries(
            u,
            key_length,
            (PAGE_SIZE - LeafHeader::END) / (usize::from(key_length) + size_of::<u64>()),
            |mut key, u| {
                key.iter_mut().for_each(|byte| *byte = b" AB"[usize::from(*byte % 3)]);
                Ok(WholeKey { key, record: u.arbitrary()? })
            },
        )?;
        keys.sort_by(|first, second| (&first.key, first.record).cmp(&(&second.key, second.record)));
        Self::from_keys(&keys, key_length, b' ', PAGE_SIZE).map_err(unwritable)
    }
}

/// A page of 512 bytes.
impl Arbitrary<'_> for BitmapNode {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        let keys = (0..edgy(u, 0..=Self::most_records(PAGE_SIZE), &[7, 8])?).map(|_| u.arbitrary());
        Self::from_keys(&keys.collect::<Result<Vec<_>>>()?, PAGE_SIZE).map_err(unwritable)
    }
}

/// A page with at least one entry.
impl Arbitrary<'_> for NonCompactNode {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        let (header, key_length) = (u.arbitrary()?, any_key_length(u)?);
        let most = Self::capacity(key_length);
        let entries = entries(u, key_length, most, |key, u| Ok(NonCompactEntry { key, target: u.arbitrary()? }))?;
        Self::new(header, entries).map_err(unwritable)
    }
}

impl Arbitrary<'_> for NonCompactEntry {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Ok(Self { key: u.arbitrary()?, target: u.arbitrary()? })
    }
}

/// Its fields are of any type and length, and the record length is theirs.
impl Arbitrary<'_> for DbfHeader {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        let (version, last_update, record_count, reserved, encrypted) = u.arbitrary()?;
        let (multi_user, table_flags, code_page_mark, padding, backlink) = u.arbitrary()?;
        let mut fields = (0..u.int_in_range(0..=6)?).map(|_| u.arbitrary()).collect::<Result<Vec<DbfField>>>()?;
        // 0x0D would end the list.
        fields.iter_mut().for_each(|field| field.name.0[0] |= 0x40);
        let record_length = 1 + fields.iter().map(|field| u16::from(field.length)).sum::<u16>();
        Ok(Self {
            version,
            last_update,
            record_count,
            record_length,
            reserved,
            encrypted,
            multi_user,
            table_flags,
            code_page_mark,
            padding,
            fields,
            backlink,
        })
    }
}

impl Arbitrary<'_> for DbfRecord {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        let values = (0..u.int_in_range(0..=6)?).map(|_| u.arbitrary()).collect::<Result<_>>()?;
        Ok(Self {
            deletion_mark: u.arbitrary()?,
            values,
            null_flags: bytes_up_to(u, 2)?.into(),
            rest: Bytes::default(),
        })
    }
}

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
        let key_length = any_key_length(u)?;
        Ok(Self { key: bytes_exactly(u, key_length.into())?.into(), branch: u.arbitrary()? })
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
