//! The formats, as `--format` and a dump name them.

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FormatName {
    /// A tablespace of MySQL or MariaDB (.ibd)
    Innodb,
    /// A FoxPro compact index (.cdx, .dcx, .idx)
    Cdx,
    /// A DavisBase table or index (.tbl, .ndx)
    Davisbase,
    /// The definition of an InnoDB table of MySQL 5 or MariaDB (.frm)
    Frm,
}

impl FormatName {
    /// Offers only the formats that can be written afresh. It still takes `frm`, so that the command can say why not.
    pub fn writable() -> impl TypedValueParser<Value = Self> {
        let offered = |&format: &Self| Some(format.to_possible_value()?.hide(format == Self::Frm));
        PossibleValuesParser::new(Self::value_variants().iter().filter_map(offered))
            .try_map(|name| Self::from_str(&name, false))
    }
}
