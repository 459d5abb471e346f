//! Turns observations into controls, whoever simulates the robot. The robot executes one period's plan
//! while a worker thread plans the next (Tsianos 2008, algorithm 4), and always holds a plan that ends in
//! a proven contingency.

mod briefing;
mod clock;
mod diagnosis;
mod estimation;
mod messages;
#[cfg(feature = "internals")]
mod operations;
mod outcome;
mod period;
mod pilot;
mod plan;
mod safety;
mod selection;
mod sequencer;
mod shield;
mod worker;

pub use briefing::{Briefing, ExecutiveSettings, RunOptions};
pub use clock::{CallersClock, Clock, SimulatedClock, WallClock};
pub use diagnosis::Stuck;
pub use estimation::{Estimator, Flaws};
pub use messages::{Observation, Order, PeriodReport, Sighting, Substitute, Survey};
#[cfg(feature = "internals")]
pub use operations::{Operation, operations};
pub use outcome::{Ending, Outcome};
pub use pilot::Pilot;
pub use plan::MotionSeconds;
pub use safety::failure_to_stop;
pub use sequencer::Executive;
pub use shield::Shield;
pub use worker::panic_message;
