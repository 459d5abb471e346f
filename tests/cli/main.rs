//! Tests that run the real program. They are one binary, so that it is linked only once.

mod cars;
mod causes;
mod compatibility;
mod declared;
mod flaws;
mod ground;
mod imports;
mod learning;
mod library;
mod manoeuvres;
mod manual;
mod maps;
mod mcap;
mod missions;
mod mistakes;
mod motors_and_floors;
mod mutations;
mod objects;
mod optimiser;
mod ordinary_files;
mod random_worlds;
mod regress;
mod safety;
mod sensing;
mod solids;
mod stabiliser;
mod stalls;
mod starting;
mod support;
mod surprises;
mod timed_paths;
mod tours;
mod tune;
mod urdf_files;
mod urdf_missions;
mod viewer;

#[path = "../../examples/arm.rs"]
#[expect(dead_code, reason = "its `main` is not called")]
mod arm;
#[path = "../../examples/hovercraft.rs"]
#[expect(dead_code, reason = "its `main` is not called")]
mod hovercraft;
#[path = "../compat/hovercraft.rs"]
#[expect(dead_code, reason = "its `main` is not called")]
mod hovercraft_of_version_0_1;
#[path = "../../examples/rotor.rs"]
#[expect(dead_code, reason = "its `main` is not called")]
mod rotor;
