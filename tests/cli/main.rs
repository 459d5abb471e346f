//! Tests that run the real program. They are one binary, so that it is linked only once.

mod missions;
mod paths;
mod regress;
mod safety;
mod support;
mod surprises;
