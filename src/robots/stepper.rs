//! A ready-made simulator for a robot whose state is all that its next step depends on.

use super::{Robot, Simulator};
use crate::geometry::Vec3;

type Change<State, Cause> = Box<dyn Fn(&mut State, Cause) + Send>;

/// A [`Simulator`] made of equations of motion.
pub struct Stepper<R: Robot> {
    state: R::State,
    step: Change<R::State, R::Control>,
    push: Change<R::State, Vec3>,
}

impl<R: Robot> Stepper<R> {
    /// `step` and `push` change the state as [`Simulator::step`] and [`Simulator::push`] should.
    pub fn new(
        start: R::State,
        step: impl Fn(&mut R::State, R::Control) + Send + 'static,
        push: impl Fn(&mut R::State, Vec3) + Send + 'static,
    ) -> Self {
        Self { state: start, step: Box::new(step), push: Box::new(push) }
    }
}

impl<R: Robot> Simulator<R> for Stepper<R> {
    type Snapshot = R::State;

    fn step(&mut self, control: &R::Control) {
        (self.step)(&mut self.state, *control);
    }

    fn state(&self) -> R::State {
        self.state
    }

    fn save(&self) -> R::State {
        self.state
    }

    fn restore(&mut self, snapshot: &R::State) {
        self.state = *snapshot;
    }

    fn push(&mut self, impulse: Vec3) {
        (self.push)(&mut self.state, impulse);
    }
}
