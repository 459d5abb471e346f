//! The most that kinobox accepts, so that no file can exhaust time or memory. `docs/running.md` lists them.

pub const TEXT_BYTES: u64 = 16 << 20;
pub const IMAGE_BYTES: u64 = 256 << 20;
/// Of brackets in RON and in xacro expressions, and of SDF poses that are relative to each other.
pub const NESTING: usize = 32;
/// Counted before parsing, so that a file with far too much in it is refused quickly.
pub const BRACKETS: usize = 1_200_000;
pub const OBSTACLES: usize = 100_000;
pub const POLYGON_VERTICES: usize = 10_000;
pub const WORLD_VERTICES: usize = 500_000;
pub const MAPS: usize = 16;
pub const MAP_PIXELS: u64 = 64_000_000;
pub const MAP_RECTANGLES: usize = 500_000;
pub const MOVERS: usize = 1_000;
pub const MESH_BYTES: u64 = 128 << 20;
/// Of all of a world's ground and solids. A height image of 1025 x 1025 pixels fits.
pub const TRIANGLES: usize = 2_200_000;
pub const XML_NESTING: usize = 100;
/// Of the models, links and shapes of an SDF world or the nodes of a COLLADA scene, once includes are spread out.
pub const ELEMENTS: usize = 100_000;
pub const SDF_INCLUDE_DEPTH: usize = 8;
pub const LINKS: usize = 500;
/// Of the joints of a robot that Rapier simulates.
pub const MOVING_JOINTS: usize = 64;
/// In metres, of any part of a robot from a URDF file.
pub const ROBOT_LENGTH: f64 = 100.0;
pub const GROUND_PIECES: usize = 1_000;
pub const OBJECTS: usize = 200;
/// Of a suite, once its sweeps are spread out.
pub const CASES: usize = 10_000;
pub const RUNS: usize = 100_000;
/// The size of a world, or of anything in it, in metres.
pub const LENGTH: f64 = 1e7;
pub const COORDINATE: f64 = 1e11;
pub const SECONDS: f64 = 1e6;
