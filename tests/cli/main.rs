//! The tests that drive the program as a user would. They are one binary, since each would link everything.

mod biology;
mod cleaning;
mod forms;
mod management;
mod starter;
mod support;
