//! Rapier, set up so that poses and velocities are its whole state.
//!
//! Warm starting and contact recycling carry hidden memory from step to step. With both off, a
//! simulation restored from a snapshot goes on bit for bit as the original did, and a snapshot is
//! small enough to keep in every tree node. Obstacles stay out of these worlds, and each wheel
//! has only the plane that touches the ground beneath it, so a step costs the same whatever the map.
//!
//! Rapier stops and disables a body whose state is not finite, and goes on. Such a simulation would look
//! like a robot at rest, so from then on it reports velocities that are not numbers.

pub mod loose;
pub mod mechanism;
pub mod multibody;
pub mod plane;
pub mod space;
