//! A folder of snapshots, in which one that fails hides no other.

use std::error::Error;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::support::files::project;

pub type Outcome<T> = Result<T, Box<dyn Error>>;

/// The origin of a snapshot whose variant no sample has.
pub const COMPOSED: &str = "composed through the declarations; no sample has this variant";

/// How a line of a snapshot starts if it reports a failure.
const ERROR: &str = "error: ";

/// The text that `content` gives, or else its error or panic as a line of text.
pub fn text_or_error<T: Display>(content: impl FnOnce() -> Outcome<T>) -> String {
    match catch_unwind(AssertUnwindSafe(|| content().map(|shown| shown.to_string()))) {
        Ok(Ok(text)) => text,
        Ok(Err(error)) => format!("{ERROR}{error}\n"),
        Err(panic) => {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            format!("{ERROR}panicked: {}\n", message.unwrap_or_default())
        }
    }
}

/// `snapshots/NAME/`. When it is dropped, it fails the test for each snapshot that differs or shows an error.
pub struct Folder {
    name: String,
    failures: Vec<String>,
}

impl Folder {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), failures: Vec::new() }
    }

    /// Compares `content` with the stored snapshot, or stores it. `origin` names its sample, or is `COMPOSED`.
    pub fn snapshot<T: Display>(&mut self, name: &str, origin: &str, content: impl FnOnce() -> Outcome<T>) {
        self.compare(name, &format!("# {origin}\n{}", text_or_error(content)));
    }

    fn compare(&mut self, name: &str, text: &str) {
        let mut settings = insta::Settings::clone_current();
        settings.set_snapshot_path(project().join("snapshots").join(&self.name));
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        let differs = catch_unwind(AssertUnwindSafe(|| settings.bind(|| insta::assert_snapshot!(name, text)))).is_err();
        // An error fails the test even while regenerating, so that nobody accepts it unseen.
        let failure = text.lines().find(|line| line.starts_with(ERROR)).or(differs.then_some("differs"));
        self.failures.extend(failure.map(|failure| format!("snapshots/{}/{name}.snap: {failure}", self.name)));
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        assert!(std::thread::panicking() || self.failures.is_empty(), "\n{}", self.failures.join("\n"));
    }
}
