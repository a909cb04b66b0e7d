//! Signals, limits, permissions and pipes.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::support::command::{Outcome, pagespec};
use crate::support::files::sample;

/// `pagespec`, from a shell that has run `setup`. No signal is ignored before that, whoever started the tests.
fn after(setup: &str) -> Command {
    let mut command = Command::new("env");
    command.args([
        "--default-signal",
        "sh",
        "-c",
        &format!("{setup}; exec \"$0\" \"$@\""),
        env!("CARGO_BIN_EXE_pagespec"),
    ]);
    command
}

/// A `build` that has started its file in `folder`, and waits for more rows.
fn waiting_build(setup: &str, folder: &Path) -> Child {
    let mut command = after(setup);
    command.args(["build", "davisbase", "-", "--schema"]).arg(sample("davisbase", "ramse/dogs/input.sql"));
    command.arg("-o").arg(folder.join("dogs.tbl")).stdin(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"id,name\n").unwrap();
    while folder.read_dir().unwrap().count() == 0 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    child
}

fn send(signal: i32, child: &Child) {
    Outcome::of(Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", child.id()))).success();
}

const HANG_UP: i32 = 1;
const INTERRUPT: i32 = 2;
const QUIT: i32 = 3;
const TERMINATE: i32 = 15;

#[test]
fn an_interrupted_build_leaves_no_file_and_dies_of_the_signal() {
    for signal in [HANG_UP, INTERRUPT, QUIT, TERMINATE] {
        let folder = TempDir::new().unwrap();
        let mut child = waiting_build("ulimit -c 0", folder.path());
        let _open_pipe = child.stdin.take();
        send(signal, &child);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}

#[test]
fn a_signal_that_the_parent_ignores_stays_ignored() {
    let folder = TempDir::new().unwrap();
    let mut child = waiting_build("trap '' HUP INT", folder.path());
    let _open_pipe = child.stdin.take();
    // Signals are taken lowest first, so it would die of one of the first two if it heeded them.
    [HANG_UP, INTERRUPT, TERMINATE].into_iter().for_each(|signal| send(signal, &child));
    assert_eq!(child.wait().unwrap().signal(), Some(TERMINATE));
}

#[test]
fn a_limit_on_file_size_is_an_error_that_leaves_no_file() {
    let folder = TempDir::new().unwrap();
    let mut mutate = after("ulimit -f 8");
    mutate.arg("mutate").arg(sample("innodb", "dogs.ibd")).arg("-o").arg(folder.path().join("mutant.ibd"));
    Outcome::of(&mut mutate).fails(2, "mutant.ibd: File too large");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_replaced_output_keeps_its_permissions() {
    let folder = TempDir::new().unwrap();
    let output = folder.path().join("mutant.ibd");
    for mode in [0o600, 0o664] {
        fs::write(&output, "").and_then(|()| fs::set_permissions(&output, Permissions::from_mode(mode))).unwrap();
        pagespec!("mutate", sample("innodb", "dogs.ibd"), "-o", output).success();
        let metadata = output.metadata().unwrap();
        assert_eq!((metadata.permissions().mode() & 0o777, metadata.len() > 0), (mode, true));
    }
}

#[test]
fn a_pipe_beside_a_file_is_not_waited_for() {
    let folder = TempDir::new().unwrap();
    let pipes = ["dogs.sql", "dogs.FRM", "types.dbf", "davisbase_tables.tbl", "davisbase_columns.tbl"];
    Outcome::of(Command::new("mkfifo").args(pipes).current_dir(&folder)).success();
    for (format, name, status) in
        [("innodb", "dogs.ibd", 2), ("cdx", "types.cdx", 0), ("davisbase", "ramse/dogs/table/dogs.tbl", 0)]
    {
        let copy = folder.path().join(Path::new(name).file_name().unwrap());
        fs::copy(sample(format, name), &copy).unwrap();
        let rows = Outcome::of(Command::new("timeout").args(["60", env!("CARGO_BIN_EXE_pagespec"), "rows"]).arg(copy));
        assert_eq!(rows.code, Some(status), "{name}: {}", rows.stderr);
    }
}
