//! Addresses in a tablespace, and the lists that they link.

use binrw::binrw;
use macro_rules_attribute::apply;

use crate::{PageNumber, PageOffset};

/// A position in the tablespace (`fil_addr_t`).
#[doc(alias = "fil_addr_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct Address {
    /// The page, if the address points anywhere (`FIL_ADDR_PAGE`).
    #[doc(alias = "FIL_ADDR_PAGE")]
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub page: Option<PageNumber>,
    /// The byte within that page (`FIL_ADDR_BYTE`).
    #[doc(alias = "FIL_ADDR_BYTE")]
    pub offset: PageOffset,
}

/// The head of a doubly linked list whose nodes may lie on any page (`flst_base_node_t`).
#[doc(alias = "flst_base_node_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct ListBase {
    /// How many nodes the list has (`FLST_LEN`).
    #[doc(alias = "FLST_LEN")]
    pub length: u32,
    /// The first node (`FLST_FIRST`).
    #[doc(alias = "FLST_FIRST")]
    pub first: Address,
    /// The last node (`FLST_LAST`).
    #[doc(alias = "FLST_LAST")]
    pub last: Address,
}

/// A node of such a list (`flst_node_t`).
#[doc(alias = "flst_node_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct ListNode {
    /// The node before (`FLST_PREV`).
    #[doc(alias = "FLST_PREV")]
    pub previous: Address,
    /// The node after (`FLST_NEXT`).
    #[doc(alias = "FLST_NEXT")]
    pub next: Address,
}

impl ListBase {
    /// The head of a list of `length` nodes, given the address of each.
    pub(crate) fn over(length: usize, address: impl Fn(usize) -> Address) -> Self {
        length.checked_sub(1).map_or_else(Self::default, |last| Self {
            length: length as u32,
            first: address(0),
            last: address(last),
        })
    }
}

impl ListNode {
    /// The node at `index` of such a list.
    pub(crate) fn within(index: usize, length: usize, address: impl Fn(usize) -> Address) -> Self {
        let at = |index: usize| if index < length { address(index) } else { Address::default() };
        Self { previous: at(index.wrapping_sub(1)), next: at(index + 1) }
    }
}
