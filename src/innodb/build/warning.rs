//! What whoever imports a built file must be told.

use std::fmt;

use super::options::Engine;
use super::order::order_of;
use super::target::{LeftOut, readings};
use crate::innodb::schema::Schema;

/// Something to tell whoever imports a built file, lest the server crash or make another table. It displays as advice.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BuildWarning {
    /// No engine is named, so the file is for MariaDB and crashes MySQL.
    NoEngine,
    /// For want of an engine, the secondary indexes of these names are not written.
    OnlyClustered(Vec<String>),
    /// An index that cannot be written for the named engine.
    LeftOut(LeftOut),
    /// MySQL's import does not keep this `AUTO_INCREMENT=N`.
    AutoIncrementLost(u64),
    /// The given statement might make another table than the one in the file.
    #[non_exhaustive]
    OtherTable {
        /// Why, and what follows from it.
        reason: &'static str,
        /// The `CREATE TABLE` to import into, on one line.
        statement: String,
    },
    /// The order of a column of the clustered key is not known. Rows must come in the server's order, or it will not
    /// find them.
    #[non_exhaustive]
    OrderTrusted {
        /// The column's name.
        column: String,
        /// Why its order is not known.
        reason: String,
    },
}

impl fmt::Display for BuildWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoEngine => f.write_str(
                "with no engine named, a file is for MariaDB and must not be given to MySQL, which crashes on importing it",
            ),
            Self::OnlyClustered(names) => write!(
                f,
                "only the clustered index is written, not the secondary ones ({}): name an engine, or import into a \
                 table without them and add them afterwards",
                names.join(", ")
            ),
            Self::LeftOut(LeftOut { name, reason }) => {
                write!(f, "the index `{name}` is left out, since {reason}: add it after the import")
            }
            Self::AutoIncrementLost(next) => {
                write!(f, "MySQL's import sets the counter by the largest id: set AUTO_INCREMENT={next} again afterwards")
            }
            Self::OtherTable { reason, statement } => write!(f, "{reason}: {statement}"),
            Self::OrderTrusted { column, reason } => write!(
                f,
                "`{column}` cannot be sorted ({reason}), so the rows' order is trusted: unless they come in the \
                 server's key order, it will not find them"
            ),
        }
    }
}

/// The warnings about a file that holds `table`, where the caller asked for `given`.
pub(super) fn warnings(
    given: &Schema,
    table: &Schema,
    left_out: &[LeftOut],
    engine: Option<Engine>,
) -> Vec<BuildWarning> {
    let mut key =
        table.clustered_index().into_iter().flat_map(|index| &index.parts).map(|part| &table.columns[part.column]);
    let trusted = key.find_map(|column| {
        let reason = order_of(column, engine).err()?.to_string();
        Some(BuildWarning::OrderTrusted { column: column.name.clone(), reason })
    });
    let readings = readings(given, engine);
    let by_version = (readings.len() > 1)
        .then_some("the server's versions make different tables of this statement, so import into this one");
    let other_table = |reason| {
        let statement = format!("{table:#}").lines().map(str::trim_start).collect::<Vec<_>>().join(" ");
        BuildWarning::OtherTable { reason, statement }
    };
    let Some(engine) = engine else {
        let names: Vec<String> = left_out.iter().map(|index| index.name.clone()).collect();
        let only_clustered = (!names.is_empty()).then_some(BuildWarning::OnlyClustered(names));
        let others = [only_clustered, trusted, by_version.map(other_table)];
        return [BuildWarning::NoEngine].into_iter().chain(others.into_iter().flatten()).collect();
    };
    let counter = table.auto_increment.filter(|_| engine != Engine::MariaDb).map(BuildWarning::AutoIncrementLost);
    let reason = difference(readings.first().unwrap_or(given), table, left_out, engine).or(by_version);
    left_out
        .iter()
        .cloned()
        .map(BuildWarning::LeftOut)
        .chain(trusted)
        .chain(counter)
        .chain(reason.map(other_table))
        .collect()
}

fn difference(given: &Schema, table: &Schema, left_out: &[LeftOut], engine: Engine) -> Option<&'static str> {
    let stored = |schema: &Schema| schema.stored_columns().map(|column| column.kind.clone()).collect::<Vec<_>>();
    let collations = |schema: &Schema| schema.stored_columns().map(|column| column.collation).collect::<Vec<_>>();
    let has_descending = given.indexes.iter().flat_map(|index| &index.parts).any(|part| part.descending);
    Some(match (engine, left_out) {
        (Engine::MariaDb, [_, ..]) => {
            "MariaDB refuses the file if the table has an index that the file lacks, so import into this one"
        }
        (_, [_, ..]) => "MySQL aborts on import if the table has an index that the file lacks, so import into this one",
        _ if stored(table) != stored(given) => {
            "the engine stores some columns as other types, so the table in the file is this one"
        }
        _ if collations(table) != collations(given) => {
            "MariaDB wants the very collations that the .cfg file names, so import into this table"
        }
        (Engine::MariaDb, _) if collations(table).into_iter().flatten().any(|its| its.namesake_in_mariadb() != its) => {
            "MariaDB has another name for MySQL's Croatian collation, so import into this table"
        }
        _ if given.assumes_charset() => {
            "the server's default character set need not be latin1, so import into this table"
        }
        (Engine::MySql5, _) if has_descending => "MySQL 5.7 ignores DESC, so the table in the file is this one",
        _ => return None,
    })
}
