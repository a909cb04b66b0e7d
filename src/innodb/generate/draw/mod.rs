//! Draws a description.

mod cells;
mod documents;
mod indexes;
mod instant;
mod steps;
mod table;
mod types;
mod values;

pub(super) use documents::geometry;
pub(super) use instant::NEWEST_VERSION;
pub(super) use values::{LENGTH_EDGES, filler};

use arbitrary::{Result, Unstructured};

use super::Config;
use super::description::{Counters, Description, Scheme};
use crate::fuzz::one_in;
use crate::innodb::{BuildOptions, Engine, RowFormat};

/// What a fault needs a table to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Needs {
    Nothing,
    /// An integer key, a short string after it, and several leaves with several rows and no garbage.
    Tree,
    /// That, and an off-page value in the first row.
    OffPage,
}

impl Description {
    /// Draws a table and its history from any bytes, however few.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> Result<Self> {
        Self::with(config, Needs::Nothing, u)
    }

    pub(super) fn with(config: &Config, needs: Needs, u: &mut Unstructured<'_>) -> Result<Self> {
        let (config, is_free) = (&config.narrowed(), needs == Needs::Nothing);
        let BuildOptions { page_size, checksum, engine } = config.options(u)?;
        let mut description = Self {
            engine,
            page_size,
            checksum,
            row_format: match *u.choose(&config.row_formats).unwrap_or(&RowFormat::Dynamic) {
                // Such a table gets no second level.
                RowFormat::Redundant if !is_free && engine == Some(Engine::MySql5) => RowFormat::Compact,
                row_format => row_format,
            },
            columns: Vec::new(),
            indexes: Vec::new(),
            scheme: Scheme::Plain,
            records_per_page: Some(u.int_in_range(3..=9)?).filter(|_| !is_free || one_in(u, 2) == Ok(true)),
            large_object_piece: match config.large_objects && (engine.is_some() || one_in(u, 2)?) {
                // Short pieces bring index pages within reach of a small file.
                true => Some(page_size as u32 / *u.choose(&[1, 1, 1, 16])?),
                false => None,
            },
            counters: counters(u)?,
            bulk_load: !is_free || !config.history || one_in(u, 6)?,
            steps: Vec::new(),
        };
        table::draw(&mut description, config, needs, u)?;
        if config.secondary_indexes && is_free && one_in(u, 2)? {
            indexes::add(&mut description, u)?;
        }
        description.steps = steps::draw(&description, config, needs, u)?;
        Ok(description)
    }
}

/// Numbers of any magnitude, so that some do not fit a reader's integers.
fn counters(u: &mut Unstructured<'_>) -> Result<Counters> {
    let mut up_to = |most: u64| {
        let (fraction, shift) = (u64::from(u.arbitrary::<u8>()?), u.int_in_range(0..=most.ilog2())?);
        Ok::<_, arbitrary::Error>(((most / 257 * fraction) >> shift).max(1))
    };
    let Counters { space_id, index_id, lsn, transaction, row_id } = Counters::MOST;
    Ok(Counters {
        space_id: up_to(space_id.into())? as u32,
        index_id: up_to(index_id)?,
        lsn: up_to(lsn)?,
        transaction: up_to(transaction)?,
        row_id: up_to(row_id)?,
    })
}
