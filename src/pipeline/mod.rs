//! The pipeline file, the order of the stages, and the output folder.

pub(crate) mod biology;
pub(crate) mod diff;
pub(crate) mod evaluate;
pub(crate) mod finished;
pub(crate) mod folder;
pub(crate) mod ground;
pub(crate) mod load;
pub(crate) mod manifest;
pub(crate) mod new_files;
pub(crate) mod production;
pub(crate) mod results;
pub(crate) mod run;
pub(crate) mod settings;
pub(crate) mod simulated;
pub(crate) mod starter;
pub(crate) mod toml_file;
