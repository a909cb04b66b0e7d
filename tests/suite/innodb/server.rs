//! A throw-away MariaDB server on a socket in a temporary folder.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value as Json, json};
use tempfile::TempDir;

use crate::support::command::Outcome;

pub struct Server {
    home: TempDir,
    options: Vec<String>,
    process: Option<Child>,
}

/// A client that holds a transaction open until it is dropped.
pub struct Snapshot(Child);

impl Server {
    /// `HOME` in an option stands for the server's folder.
    pub fn start(options: &str) -> Self {
        let home = TempDir::new().unwrap();
        fs::write(home.path().join("keys"), format!("1;{}\n", "0123456789abcdef".repeat(2))).unwrap();
        let options =
            format!("--no-defaults --datadir=HOME/data --tmpdir=HOME --user=root --innodb-log-file-size=32M {options}");
        let options =
            options.split_whitespace().map(|option| option.replace("HOME", home.path().to_str().unwrap())).collect();
        let mut server = Self { home, options, process: None };
        Outcome::of(Command::new("mariadb-install-db").args(&server.options).arg("--skip-test-db")).success();
        server.restart();
        server
    }

    pub fn restart(&mut self) {
        if let Some(mut process) = self.process.take() {
            self.sql("SHUTDOWN");
            process.wait().unwrap();
        }
        let log = File::options().append(true).create(true).open(self.home.path().join("log")).unwrap();
        let mut command = Command::new("mariadbd");
        command.args(&self.options).args([
            "--skip-networking",
            "--skip-grant-tables",
            "--default-time-zone=+00:00",
            &self.socket(),
        ]);
        self.process = Some(command.arg("--innodb-flush-log-at-trx-commit=0").stderr(log).spawn().unwrap());
        let is_up = |_| {
            std::thread::sleep(Duration::from_millis(100));
            Outcome::of(self.client().args(["-e", "CREATE DATABASE IF NOT EXISTS d"])).code == Some(0)
        };
        assert!((0..600).any(is_up), "MariaDB did not start: {}", self.log());
    }

    fn socket(&self) -> String {
        format!("--socket={}/socket", self.home.path().display())
    }

    fn client(&self) -> Command {
        let mut command = Command::new("mariadb");
        command.args([
            "--no-defaults",
            &self.socket(),
            "--batch",
            "--raw",
            "--skip-column-names",
            "--default-character-set=utf8mb4",
        ]);
        command
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.home.path().join("log")).unwrap()
    }

    fn file(&self, table: &str) -> PathBuf {
        self.home.path().join(format!("data/d/{table}.ibd"))
    }

    #[track_caller]
    pub fn sql(&self, script: &str) -> String {
        let path = self.home.path().join("script.sql");
        fs::write(&path, script).unwrap();
        Outcome::of(self.client().arg("d").stdin(File::open(path).unwrap())).success()
    }

    pub fn snapshot(&self) -> Snapshot {
        let mut client =
            self.client().arg("--unbuffered").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        writeln!(client.stdin.as_mut().unwrap(), "START TRANSACTION WITH CONSISTENT SNAPSHOT; SELECT 1;").unwrap();
        BufReader::new(client.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        Snapshot(client)
    }

    /// Copies the table's file while the server holds it flushed.
    pub fn export(&self, table: &str, to: &Path) {
        let (from, to) = (self.file(table), to.display());
        self.sql(&format!(
            "FLUSH TABLES `{table}` FOR EXPORT;\nsystem install -m 644 '{}' '{to}'\nUNLOCK TABLES;",
            from.display()
        ));
    }

    pub fn create_statement(&self, table: &str) -> String {
        self.sql(&format!("SHOW CREATE TABLE `{table}`")).split_once('\t').unwrap().1.trim_end().to_owned() + ";\n"
    }

    /// Makes `bytes` the tablespace of a new table `t`, which the server must find sound.
    pub fn adopt(&self, create: &str, bytes: &[u8]) {
        self.sql(&format!("DROP TABLE IF EXISTS t; {create} ALTER TABLE t DISCARD TABLESPACE"));
        fs::write(self.file("t"), bytes).unwrap();
        self.sql("ALTER TABLE t IMPORT TABLESPACE");
        self.assert_sound();
    }

    /// A check that overtakes the purge warns of unpurged records, even in a table that the server wrote itself.
    pub fn assert_sound(&self) {
        self.sql("SET GLOBAL innodb_max_purge_lag_wait = 0");
        assert_eq!(self.sql("CHECK TABLE t EXTENDED"), "d.t\tcheck\tstatus\tOK\n", "{}", self.log());
    }

    /// The table's stored columns as `SELECT` gives them, spelled as the `rows` command spells them.
    pub fn rows(&self, table: &str) -> Vec<Json> {
        let columns = self.sql(&format!(
            "SELECT column_name, data_type FROM information_schema.columns \
             WHERE table_schema = 'd' AND table_name = '{table}' AND extra NOT LIKE '%VIRTUAL%' ORDER BY ordinal_position"
        ));
        let columns: Vec<(&str, &str)> = columns.lines().map(|line| line.split_once('\t').unwrap()).collect();
        let is_binary =
            |kind: &str| kind.ends_with("binary") || kind.ends_with("blob") || ["geometry", "point"].contains(&kind);
        let select = |&(name, kind): &(&str, &str)| match kind {
            _ if is_binary(kind) => format!("LOWER(HEX(`{name}`))"),
            "float" => format!("HEX(CONVERT(CAST(`{name}` AS DOUBLE) USING utf8mb4))"),
            "bit" | "year" => format!("HEX(CONVERT(`{name}` + 0 USING utf8mb4))"),
            _ => format!("HEX(CONVERT(`{name}` USING utf8mb4))"),
        };
        let value = |kind: &str, cell: &str| {
            let text = || {
                String::from_utf8(
                    (0..cell.len()).step_by(2).map(|at| u8::from_str_radix(&cell[at..at + 2], 16).unwrap()).collect(),
                )
                .unwrap()
            };
            match kind {
                _ if cell == "NULL" => Json::Null,
                _ if is_binary(kind) => json!(format!("0x{cell}")),
                "float" | "double" => json!(text().parse::<f64>().unwrap()),
                _ if kind.ends_with("int") || ["bit", "year"].contains(&kind) => serde_json::from_str(&text()).unwrap(),
                _ => json!(text()),
            }
        };
        let selected = self.sql(&format!(
            "SELECT {} FROM `{table}` USE INDEX ()",
            columns.iter().map(select).collect::<Vec<_>>().join(", ")
        ));
        let row = |line: &str| {
            columns.iter().zip(line.split('\t')).map(|(&(name, kind), cell)| (name, value(kind, cell))).collect()
        };
        selected.lines().map(row).collect()
    }
}

fn stop(process: &mut Child) {
    let _ = process.kill();
    let _ = process.wait();
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.iter_mut().for_each(stop);
    }
}

impl Drop for Snapshot {
    fn drop(&mut self) {
        stop(&mut self.0);
    }
}
