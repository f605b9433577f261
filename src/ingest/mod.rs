//! Files to typed records: bytes to a grid, the grid to tables, cells to values, then one file per kind of record.

mod accounting;
pub(crate) mod aspic;
pub(crate) mod audit;
pub(crate) mod corrections;
pub(crate) mod files;
pub(crate) mod grid;
pub(crate) mod landings;
mod one_unit;
pub(crate) mod reader;
pub(crate) mod rules;
pub(crate) mod sample;
pub(crate) mod series;
mod soundness;
pub(crate) mod source;
pub(crate) mod survey;
mod table;
pub(crate) mod tagging;
pub(crate) mod trade;
pub(crate) mod trips;
mod unused;
pub(crate) mod values;
