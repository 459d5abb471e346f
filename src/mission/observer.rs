//! How a running mission shows itself to files, pictures and progress displays.

use super::Change;
use crate::executive::PeriodReport;

/// The executed robot at one time step.
pub struct Frame<'a> {
    pub time: f64,
    /// One for each signal, then x and y of each mover that cannot be predicted, then the robot's readings. The
    /// controls act until the next frame.
    pub values: &'a [f64],
    pub in_contingency: bool,
}

pub trait Observer {
    fn frame(&mut self, _frame: &Frame) {}

    fn period(&mut self, _report: &PeriodReport) {}

    fn change(&mut self, _time: f64, _change: &Change) {}
}

/// Watches nothing.
impl Observer for () {}

impl<O: Observer> Observer for Option<O> {
    fn frame(&mut self, frame: &Frame) {
        self.iter_mut().for_each(|observer| observer.frame(frame));
    }

    fn period(&mut self, report: &PeriodReport) {
        self.iter_mut().for_each(|observer| observer.period(report));
    }

    fn change(&mut self, time: f64, change: &Change) {
        self.iter_mut().for_each(|observer| observer.change(time, change));
    }
}

impl Observer for Vec<&mut dyn Observer> {
    fn frame(&mut self, frame: &Frame) {
        self.iter_mut().for_each(|observer| observer.frame(frame));
    }

    fn period(&mut self, report: &PeriodReport) {
        self.iter_mut().for_each(|observer| observer.period(report));
    }

    fn change(&mut self, time: f64, change: &Change) {
        self.iter_mut().for_each(|observer| observer.change(time, change));
    }
}
