//! Runs the `pagespec` binary.

use std::process::Command;

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Its standard output, if it exited with 0.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{}{}", self.stderr, self.stdout.chars().take(2000).collect::<String>());
        self.stdout
    }

    #[track_caller]
    pub fn fails(&self, code: i32, saying: &str) {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        assert!(self.stderr.contains(saying), "expected {saying:?} in: {}", self.stderr);
    }
}

/// Runs `pagespec` with arguments that may be strings or paths.
macro_rules! pagespec {
    ($($argument:expr),* $(,)?) => {
        $crate::support::command::Outcome::of(std::process::Command::new(env!("CARGO_BIN_EXE_pagespec"))$(.arg(&$argument))*)
    };
}
pub(crate) use pagespec;
