//! Sums that must agree over a whole file, kept by reports that each see only a part of it.

use std::collections::BTreeMap;

use crate::PageNumber;

/// How many items a set has, and the sum of their hashes, which does not depend on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Digest {
    count: u64,
    sum: u64,
}

impl Digest {
    pub(crate) fn of(hash: u64) -> Self {
        Self { count: 1, sum: hash }
    }

    pub(crate) fn add(&mut self, other: Self) {
        (self.count, self.sum) = (self.count + other.count, self.sum.wrapping_add(other.sum));
    }
}

/// The entries that an index has, and those that its table's rows call for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Account {
    pub(crate) name: String,
    pub(crate) expected: Digest,
    pub(crate) found: Digest,
    /// Whether some row or entry could not be counted, so that the two prove nothing.
    pub(crate) is_void: bool,
}

/// The accounts of a file's indexes, by their roots.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ledger {
    pub(crate) accounts: BTreeMap<PageNumber, Account>,
    /// How many pages have been entered.
    pub(crate) pages: u64,
    /// How many the file has.
    pub(crate) all_pages: u64,
}

impl Ledger {
    pub(crate) fn add(&mut self, later: Self) {
        (self.pages, self.all_pages) = (self.pages + later.pages, self.all_pages.max(later.all_pages));
        for (root, later) in later.accounts {
            let Some(account) = self.accounts.get_mut(&root) else {
                self.accounts.insert(root, later);
                continue;
            };
            account.expected.add(later.expected);
            account.found.add(later.found);
            account.is_void |= later.is_void;
        }
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.pages == self.all_pages
    }

    /// The root of each index whose account does not balance, and the words for that.
    pub(crate) fn differences(self) -> Vec<(PageNumber, String)> {
        let mut accounts = self.accounts;
        accounts.retain(|_, account| !account.is_void && account.expected != account.found);
        // Two indexes of one shape may have been taken for each other.
        let mut unmet: Vec<Digest> = accounts.values().map(|account| account.expected).collect();
        accounts.retain(|_, account| {
            let met = unmet.iter().position(|&expected| expected == account.found);
            met.map(|position| unmet.swap_remove(position)).is_none()
        });
        let describe = |(root, Account { name, expected, found, .. })| {
            let (rows, entries) = (expected.count, found.count);
            let found = if rows == entries { "as many with other values".to_owned() } else { entries.to_string() };
            (root, format!("expected index {name} to have the entries of the table's {rows} rows, found {found}"))
        };
        accounts.into_iter().map(describe).collect()
    }
}
