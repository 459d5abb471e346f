//! Runs a mission: the robot executes one period's plan while a worker thread plans the next
//! (Tsianos 2008, algorithm 4). The robot always holds a plan that ends in a proven contingency.

mod caution;
mod clock;
mod course;
mod flight;
mod headway;
mod messages;
mod mission;
mod observer;
#[cfg(feature = "internals")]
mod operations;
mod period;
mod plan;
mod plant;
mod safety;
mod selection;
mod summary;
#[cfg(test)]
mod tests;
mod worker;

pub use clock::{Clock, SimulatedClock, WallClock};
pub use course::{Course, Disturbance, ExecutiveSettings, Noise};
pub use mission::{Mission, RunOptions};
pub use observer::{Change, Frame, Layout, Observer, PeriodReport};
#[cfg(feature = "internals")]
pub use operations::{Operation, operations};
pub use plant::Plant;
pub use safety::contingency_from_start;
pub use summary::{Outcome, Summary};
pub use worker::panic_message;
