//! Notices when a robot is getting nowhere.

use crate::geometry::Vec3;

pub struct Progress {
    /// The least cost to go so far. Penalties only raise costs, so a new low is real progress.
    least_cost: f64,
    /// Where and when progress was last made.
    place: Vec3,
    time: f64,
}

impl Progress {
    pub fn new(place: Vec3) -> Self {
        Self { least_cost: f64::INFINITY, place, time: 0.0 }
    }

    /// Returns the seconds since the robot last lowered its cost to go by `gain`, or got `far` from
    /// where it was, as it does on a detour.
    pub fn stalled_for(&mut self, (place, time, cost_to_go): (Vec3, f64, f64), gain: f64, far: f64) -> f64 {
        if cost_to_go < self.least_cost - gain || (place - self.place).norm() > far {
            *self = Self { least_cost: cost_to_go, place, time };
        }
        time - self.time
    }

    /// For a new path to the same goal, which is no progress in itself.
    pub fn restate_cost(&mut self, cost_to_go: f64) {
        self.least_cost = cost_to_go;
    }

    /// For when costs have all risen by `rise` round the robot, which is no setback, nor progress if they have fallen.
    pub fn shift_costs(&mut self, rise: f64) {
        self.least_cost = if rise.is_finite() { self.least_cost + rise } else { f64::INFINITY };
    }

    /// For when costs have changed their meaning.
    pub fn forget_costs(&mut self) {
        self.least_cost = f64::INFINITY;
    }
}
