//! A throw-away MariaDB or MySQL server on a socket in a temporary folder.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use pagespec::PagedFile;
use pagespec::innodb::layout::ExportFile;
use pagespec::innodb::{Engine, Table};
use serde_json::{Value as Json, json};
use tempfile::TempDir;

use crate::support::command::Outcome;
use crate::support::property::to_bytes;

pub struct Server {
    pub engine: Engine,
    home: TempDir,
    options: Vec<String>,
    process: Option<Child>,
}

/// A client that holds a transaction or a lock until it is dropped.
pub struct Session(Child);

/// One of MySQL's programs. They are not sought on the `PATH`, where MariaDB has some of the same names.
pub fn mysql_program(name: &str) -> Command {
    let base = std::env::var_os("PAGESPEC_MYSQL");
    let base = base.expect("PAGESPEC_MYSQL must name an installation of MySQL 8.4: the folder that holds bin/mysqld");
    Command::new(Path::new(&base).join("bin").join(name))
}

impl Server {
    /// Starts MariaDB.
    pub fn start(options: &str) -> Self {
        Self::of(Engine::MariaDb, options)
    }

    /// `HOME` in an option stands for the server's folder.
    pub fn of(engine: Engine, options: &str) -> Self {
        let home = TempDir::new().unwrap();
        fs::write(home.path().join("keys"), format!("1;{}\n", "0123456789abcdef".repeat(2))).unwrap();
        let own = match engine {
            Engine::MariaDb => "--innodb-log-file-size=32M",
            _ => {
                "--mysqlx=OFF --skip-log-bin --performance-schema=OFF --innodb-doublewrite=OFF --sql-mode=STRICT_TRANS_TABLES"
            }
        };
        let options = format!("--no-defaults --datadir=HOME/data --tmpdir=HOME --user=root {own} {options}");
        let options =
            options.split_whitespace().map(|option| option.replace("HOME", home.path().to_str().unwrap())).collect();
        let mut server = Self { engine, home, options, process: None };
        let (mut install, last) = match engine {
            Engine::MariaDb => (Command::new("mariadb-install-db"), "--skip-test-db"),
            _ => (mysql_program("mysqld"), "--initialize-insecure"),
        };
        Outcome::of(install.args(&server.options).arg(last)).success();
        server.restart();
        server
    }

    fn is_mariadb(&self) -> bool {
        self.engine == Engine::MariaDb
    }

    pub fn restart(&mut self) {
        if let Some(mut process) = self.process.take() {
            self.sql("SHUTDOWN");
            process.wait().unwrap();
        }
        let log = File::options().append(true).create(true).open(self.home.path().join("log")).unwrap();
        let mut command = if self.is_mariadb() { Command::new("mariadbd") } else { mysql_program("mysqld") };
        command.args(&self.options).args(["--skip-networking", "--default-time-zone=+00:00", &self.socket()]);
        command.args(self.is_mariadb().then_some("--skip-grant-tables"));
        self.process = Some(command.arg("--innodb-flush-log-at-trx-commit=0").stderr(log).spawn().unwrap());
        let is_up = |_| {
            std::thread::sleep(Duration::from_millis(100));
            Outcome::of(self.client().args(["-e", "CREATE DATABASE IF NOT EXISTS d"])).code == Some(0)
        };
        assert!((0..1200).any(is_up), "{} did not start: {}", self.engine, self.log());
    }

    fn socket(&self) -> String {
        format!("--socket={}/socket", self.home.path().display())
    }

    fn client(&self) -> Command {
        let mut command = if self.is_mariadb() { Command::new("mariadb") } else { mysql_program("mysql") };
        command.args(["--no-defaults", &self.socket(), "--user=root", "--batch", "--raw", "--skip-column-names"]);
        command.arg("--default-character-set=utf8mb4");
        command
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.home.path().join("log")).unwrap()
    }

    #[track_caller]
    pub fn assert_clean_log(&self) {
        // These are about the machine, the server's options and the way of importing, and not about a table.
        let harmless = ["io_uring", "AIO", "redo", "innodb-page-size", "IMPORT without cfg"];
        let complains = |line: &&str| {
            let warns = line.contains("[Warning]") && line.contains("InnoDB");
            line.contains("[ERROR]") || warns && !harmless.iter().any(|topic| line.contains(topic))
        };
        assert_eq!(self.log().lines().filter(complains).collect::<Vec<_>>(), [""; 0]);
    }

    pub fn file(&self, table: &str) -> PathBuf {
        self.home.path().join(format!("data/d/{table}.ibd"))
    }

    /// Runs a script that may fail.
    pub fn attempt(&self, script: &str) -> Outcome {
        let path = self.home.path().join("script.sql");
        fs::write(&path, script).unwrap();
        Outcome::of(self.client().arg("d").stdin(File::open(path).unwrap()))
    }

    #[track_caller]
    pub fn sql(&self, script: &str) -> String {
        self.attempt(script).success()
    }

    pub fn snapshot(&self) -> Session {
        self.hold("START TRANSACTION WITH CONSISTENT SNAPSHOT")
    }

    fn hold(&self, statement: &str) -> Session {
        let mut client =
            self.client().args(["--unbuffered", "d"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        writeln!(client.stdin.as_mut().unwrap(), "{statement}; SELECT 1;").unwrap();
        let mut answer = String::new();
        BufReader::new(client.stdout.as_mut().unwrap()).read_line(&mut answer).unwrap();
        assert_eq!(answer, "1\n", "{statement}");
        Session(client)
    }

    /// Copies the table's file while the server holds it flushed: its `.cfg` file if `to` is one, else its tablespace.
    pub fn export(&self, table: &str, to: &Path) {
        let _lock = self.hold(&format!("FLUSH TABLES `{table}` FOR EXPORT"));
        let is_cfg = to.extension().is_some_and(|extension| extension == "cfg");
        fs::write(to, fs::read(self.file(table).with_extension(if is_cfg { "cfg" } else { "ibd" })).unwrap()).unwrap();
    }

    pub fn create_statement(&self, table: &str) -> String {
        self.sql(&format!("SHOW CREATE TABLE `{table}`")).split_once('\t').unwrap().1.trim_end().to_owned() + ";\n"
    }

    /// Makes `bytes` the tablespace of a new table `t`, which the server must find sound.
    pub fn adopt(&self, create: &str, bytes: &[u8]) {
        self.adopt_with(create, bytes, None);
    }

    pub fn adopt_with(&self, create: &str, bytes: &[u8], export_file: Option<&ExportFile>) {
        self.sql(&format!("DROP TABLE IF EXISTS t; {create} ALTER TABLE t DISCARD TABLESPACE"));
        let (tablespace, cfg) = (self.file("t"), self.file("t").with_extension("cfg"));
        fs::write(tablespace, bytes).unwrap();
        export_file.inspect(|file| fs::write(&cfg, to_bytes(*file)).unwrap());
        let import = self.attempt("ALTER TABLE t IMPORT TABLESPACE");
        assert_eq!(import.code, Some(0), "{}{create}\n{}", import.stderr, self.log());
        let _ = fs::remove_file(cfg);
        self.assert_sound();
    }

    pub fn assert_sound(&self) {
        // A check that overtakes MariaDB's purge warns of unpurged records, even in a table that it wrote itself.
        let purge = if self.is_mariadb() { "SET GLOBAL innodb_max_purge_lag_wait = 0;" } else { "" };
        assert_eq!(self.sql(&format!("{purge} CHECK TABLE t EXTENDED")), "d.t\tcheck\tstatus\tOK\n", "{}", self.log());
    }

    /// Holds our reading of a file that the server wrote against its own `SELECT`.
    pub fn assert_read_as_selected(&self, table: &str) -> Table<Vec<u8>> {
        let path = self.home.path().join("exported.ibd");
        self.export(table, &path);
        fs::write(path.with_extension("sql"), self.create_statement(table)).unwrap();
        let ours = Table::open(&path).unwrap();
        let rows: Vec<_> = ours.rows().map(|row| row.unwrap().to_vec().unwrap()).collect();
        assert_eq!(super::as_json(ours.schema(), &rows), self.rows(table));
        assert_eq!(ours.tablespace().check().unwrap().findings(), []);
        assert!(ours.tablespace().roundtrip(..).unwrap().is_identical());
        super::table_of(fs::read(path).unwrap(), ours.schema())
    }

    /// The table's stored columns as `SELECT` gives them, spelled as the `rows` command spells them.
    pub fn rows(&self, table: &str) -> Vec<Json> {
        let columns = self.sql(&format!(
            "SELECT column_name, data_type FROM information_schema.columns \
             WHERE table_schema = 'd' AND table_name = '{table}' AND extra NOT LIKE '%VIRTUAL%' ORDER BY ordinal_position"
        ));
        let columns: Vec<(&str, &str)> = columns.lines().map(|line| line.split_once('\t').unwrap()).collect();
        let is_binary = |kind: &str| {
            ["binary", "blob", "geometry", "point", "linestring", "polygon", "collection"]
                .iter()
                .any(|end| kind.ends_with(end))
        };
        let select = |&(name, kind): &(&str, &str)| match kind {
            _ if is_binary(kind) => format!("LOWER(HEX(`{name}`))"),
            // As text, MySQL would cut a double to 22 characters.
            "float" | "double" => format!("`{name}` * 1e0"),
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
                "float" | "double" => json!(cell.parse::<f64>().unwrap()),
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

impl Drop for Server {
    fn drop(&mut self) {
        if let Some(process) = &mut self.process {
            let _ = process.kill().and_then(|()| process.wait());
        }
    }
}

/// The client ends its session when its input ends.
impl Drop for Session {
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}
