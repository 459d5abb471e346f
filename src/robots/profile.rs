//! The few numbers from which planners and the executive take their scale.

/// A robot's name, size and pace. [`Profile::new`] gives defaults that suit a small ground robot.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Profile {
    /// What messages call it, in lower case.
    pub name: &'static str,
    /// The simulator's step, in seconds.
    pub time_step: f64,
    /// Half its width, in metres.
    pub radius: f64,
    /// Its usual speed, in m/s.
    pub speed: f64,
    /// Its height above the floor when it ducks as low as it can, and when it does not.
    pub heights: (f64, f64),
    /// Whether it moves in three dimensions and must keep off the floor.
    pub flies: bool,
    /// How long it takes to respond to an action, in seconds. Tree edges and the distance that a
    /// planner looks ahead are multiples of this.
    pub response_time: f64,
    /// The longest that its contingency may take to settle, in seconds.
    pub settling_time: f64,
    /// Whether it is an arm that works in space. Where its tip can go says nothing of the way for the rest.
    pub(crate) is_mounted: bool,
}

impl Profile {
    /// A ground robot twice as high as its radius, that responds in 0.25 s and settles within 10 s.
    pub fn new(name: &'static str, time_step: f64, radius: f64, speed: f64) -> Self {
        let heights = (2.0 * radius, 2.0 * radius);
        Self {
            name,
            time_step,
            radius,
            speed,
            heights,
            flies: false,
            response_time: 0.25,
            settling_time: 10.0,
            is_mounted: false,
        }
    }

    /// Whether it works in a plane, so that an obstacle at any height is in its way.
    pub(crate) fn is_planar(&self) -> bool {
        self.heights.1.is_infinite()
    }

    /// The whole number of time steps nearest to `seconds`, at least one.
    pub(crate) fn steps(&self, seconds: f64) -> u64 {
        ((seconds / self.time_step).round() as u64).max(1)
    }

    /// The time at which step `step` begins, rounded so that it prints as people would write it.
    pub(crate) fn time(&self, step: u64) -> f64 {
        (step as f64 * self.time_step * 1e9).round() / 1e9
    }

    /// The steps between the nodes of a tree edge.
    pub(crate) fn stride(&self) -> u64 {
        self.steps(self.response_time / 5.0)
    }

    /// How far ahead a planner looks, in seconds.
    pub(crate) fn lookahead(&self) -> f64 {
        12.0 * self.response_time
    }

    /// How far it can go in that time, in metres.
    pub(crate) fn reach(&self) -> f64 {
        self.speed * self.lookahead()
    }

    /// The side of a navigation cell that resolves the gaps this robot fits through.
    pub(crate) fn cell(&self) -> f64 {
        let cell = self.radius / if self.flies { 2.0 } else { 3.0 };
        if cell < 0.02 { cell } else { (cell * 100.0).round() / 100.0 }
    }
}
