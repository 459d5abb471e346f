//! Tests that run the real program. They are one binary, so that it is linked only once.

mod cars;
mod causes;
mod compatibility;
mod imports;
mod manual;
mod maps;
mod mcap;
mod missions;
mod mistakes;
mod mutations;
mod ordinary_files;
mod random_worlds;
mod regress;
mod safety;
mod starting;
mod support;
mod surprises;
mod timed_paths;
mod tune;
mod viewer;
