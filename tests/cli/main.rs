//! Tests that run the real program. They are one binary, so that it is linked only once.

mod benchmarks;
mod cars;
mod compatibility;
mod manual;
mod missions;
mod mistakes;
mod ordinary_files;
mod paths;
mod regress;
mod safety;
mod starting;
mod support;
mod surprises;
mod tune;
mod viewer;
