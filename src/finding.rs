//! What `check` reports.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::AddAssign;

use crate::{Error, ErrorKind, PageNumber, Result};

/// How much a broken rule matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Irregular, but no data is lost: often an engine's habit.
    Warning,
    /// Data is lost or confused.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// An invariant of a format. Each format lists its own in `RULES`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Rule {
    /// Its stable name, such as `cdx.key-order`.
    pub name: &'static str,
    /// How much it matters when broken.
    pub severity: Severity,
    /// What must hold.
    pub summary: &'static str,
}

impl Rule {
    pub(crate) const fn new(name: &'static str, severity: Severity, doc: &'static str) -> Self {
        Self { name, severity, summary: doc.trim_ascii() }
    }
}

/// One place where a rule is broken.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The rule.
    pub rule: Rule,
    /// The page.
    pub page: PageNumber,
    /// The byte, from the start of the file.
    pub offset: u64,
    /// What was expected, and what was found.
    pub message: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rule, page, offset, message } = self;
        write!(f, "{}[{}] page {page}, offset {offset}: {message}", rule.severity, rule.name)
    }
}

/// The findings of a check. Reports on parts of one file can be merged with `+=`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    page_size: usize,
    findings: Vec<Finding>,
    counts: BTreeMap<Rule, u64>,
    notes: Vec<String>,
    #[cfg(feature = "innodb")]
    ledger: Option<(Rule, crate::ledger::Ledger)>,
}

impl Report {
    /// How many findings of one rule are listed. Further ones are only counted.
    pub const MAX_REPEATS: u64 = 20;

    pub(crate) fn new(page_size: usize) -> Self {
        Self {
            page_size,
            findings: Vec::new(),
            counts: BTreeMap::new(),
            notes: Vec::new(),
            #[cfg(feature = "innodb")]
            ledger: None,
        }
    }

    /// Records a finding at `byte` of `page`.
    #[cold]
    pub(crate) fn add(&mut self, rule: Rule, page: PageNumber, byte: usize, message: impl fmt::Display) {
        if self.count(rule, 1) <= Self::MAX_REPEATS {
            let offset = page.offset(self.page_size) + byte as u64;
            self.findings.push(Finding { rule, page, offset, message: message.to_string() });
        }
    }

    /// Records a reader's error as a finding, on `page` if it names none. A failure of I/O is passed on instead.
    #[cold]
    pub(crate) fn add_error(&mut self, rule: Rule, page: PageNumber, error: Error) -> Result<()> {
        if error.kind() == ErrorKind::Io {
            return Err(error);
        }
        let structure = error.structure().map(|name| format!("{name}: ")).unwrap_or_default();
        let message = format_args!("{structure}{}", error.message());
        self.add(rule, error.page().unwrap_or(page), error.byte().unwrap_or(0), message);
        Ok(())
    }

    /// Says what could not be checked.
    pub(crate) fn note(&mut self, note: impl fmt::Display) {
        let note = note.to_string();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Adds a part's sums, and judges them once they cover the file. Any other error would explain a difference.
    #[cfg(feature = "innodb")]
    pub(crate) fn enter(&mut self, rule: Rule, ledger: crate::ledger::Ledger) {
        self.ledger.get_or_insert((rule, Default::default())).1.add(ledger);
        if let Some((_, ledger)) = self.ledger.take_if(|(_, ledger)| ledger.is_complete())
            && !self.has_errors()
        {
            ledger.differences().into_iter().for_each(|(root, message)| self.add(rule, root, 0, message));
        }
    }

    fn count(&mut self, rule: Rule, more: u64) -> u64 {
        let count = self.counts.entry(rule).or_default();
        *count += more;
        *count
    }

    /// The findings, up to [`MAX_REPEATS`](Self::MAX_REPEATS) of each rule.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The rules that were broken more often than is listed, each with the number left out.
    pub fn omitted(&self) -> impl Iterator<Item = (Rule, u64)> {
        let repeated = self.counts.iter().filter(|&(_, &count)| count > Self::MAX_REPEATS);
        repeated.map(|(&rule, count)| (rule, count - Self::MAX_REPEATS))
    }

    /// What was not checked, and why.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether any finding is of [`Severity::Error`].
    pub fn has_errors(&self) -> bool {
        self.counts.keys().any(|rule| rule.severity == Severity::Error)
    }
}

impl AddAssign for Report {
    fn add_assign(&mut self, later: Self) {
        let omitted: Vec<_> = later.omitted().collect();
        for finding in later.findings {
            if self.count(finding.rule, 1) <= Self::MAX_REPEATS {
                self.findings.push(finding);
            }
        }
        for (rule, count) in omitted {
            self.count(rule, count);
        }
        later.notes.into_iter().for_each(|note| self.note(note));
        #[cfg(feature = "innodb")]
        later.ledger.into_iter().for_each(|(rule, ledger)| self.enter(rule, ledger));
    }
}
