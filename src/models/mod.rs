//! The models: pure functions from records to estimates with their checks. No files, no printing.

pub(crate) mod cpue;
pub(crate) mod economics;
pub(crate) mod effort;
pub(crate) mod growth;
pub(crate) mod management;
pub(crate) mod mortality;
pub(crate) mod per_recruit;
pub(crate) mod production;
pub(crate) mod survey;
pub(crate) mod trade;
