//! Runs the user's command on candidates, and leaves neither it nor them behind.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fmt, fs, thread};

use pagespec::{Error, Result};
use tempfile::TempDir;

use crate::format::generator::Files;

/// What a signal has to clear away. Whoever holds it keeps the signal waiting.
struct Running {
    child: Option<Child>,
    folder: Option<TempDir>,
}

impl Running {
    fn lock() -> MutexGuard<'static, Self> {
        static RUNNING: Mutex<Running> = Mutex::new(Running { child: None, folder: None });
        RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn clear(&mut self) {
        if let Some(mut child) = self.child.take() {
            let _ = child.kill().and_then(|()| child.wait());
        }
        self.folder = None;
    }
}

/// A signal ends the command before `work` or after it, so the files of a case always belong together.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _running = Running::lock();
    work()
}

#[derive(Clone, Copy)]
pub enum Outcome {
    Ended(ExitStatus),
    OutOfTime,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ended(status) => write!(f, "status 0 means that a case fails, and the command ended with {status}"),
            Self::OutOfTime => f.write_str("the command ran out of time; raise --timeout, or give --timeout-fails"),
        }
    }
}

pub struct Judge<'a> {
    command: &'a [OsString],
    limit: Duration,
    /// The file name of each candidate.
    name: PathBuf,
    runs: u64,
    out_of_time: u64,
}

impl<'a> Judge<'a> {
    pub fn new(command: &'a [OsString], limit: Duration, name: &OsStr) -> Self {
        #[cfg(unix)]
        crate::signals::before_dying(|| {
            let mut running = Running::lock();
            running.clear();
            // The lock is held to the end, so nothing more is started or written.
            std::mem::forget(running);
        });
        Self { command, limit, name: name.into(), runs: 0, out_of_time: 0 }
    }

    pub fn run(&mut self, files: &Files) -> Result<Outcome> {
        let outcome = self.start(files).and_then(|()| self.wait());
        Running::lock().clear();
        // Ctrl-C also reaches the child, whose status then says nothing of the candidate.
        #[cfg(unix)]
        crate::signals::stop_if_dying();
        self.runs += 1;
        self.out_of_time += u64::from(matches!(outcome, Ok(Outcome::OutOfTime)));
        outcome
    }

    /// Each run has a fresh folder, so that it finds nothing of an earlier one.
    fn start(&self, files: &Files) -> Result<()> {
        let mut running = Running::lock();
        let in_temporary = |error| Error::from(error).context(std::env::temp_dir().display());
        let path = running.folder.insert(TempDir::new().map_err(in_temporary)?).path().join(&self.name);
        files
            .0
            .iter()
            .try_for_each(|(suffix, bytes)| fs::write(path.with_extension(suffix), bytes))
            .map_err(in_temporary)?;
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).arg(path).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        running.child = Some(command.spawn().map_err(|error| Error::from(error).context(self.command[0].display()))?);
        Ok(())
    }

    fn wait(&self) -> Result<Outcome> {
        let start = Instant::now();
        loop {
            let status = Running::lock().child.as_mut().map(Child::try_wait).transpose()?.flatten();
            match status {
                Some(status) => return Ok(Outcome::Ended(status)),
                None if start.elapsed() >= self.limit => return Ok(Outcome::OutOfTime),
                None => {
                    thread::sleep((start.elapsed() / 10).clamp(Duration::from_micros(200), Duration::from_millis(20)))
                }
            }
        }
    }
}

impl fmt::Display for Judge<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.out_of_time {
            0 => write!(f, "{} runs", self.runs),
            late => write!(f, "{} runs, {late} of them out of time", self.runs),
        }
    }
}
