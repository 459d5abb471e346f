//! A mission steps a plant, which is the simulated robot, and a pilot, which gives it controls. A run's
//! pilot is the executive, a replay's is a log, and a tuning trial's is a bare controller.

mod gusts;
mod layout;
mod observer;
mod outside;
mod plant;
mod run;
mod scenario;
mod script;
mod sensors;
mod summary;
#[cfg(test)]
mod tests;

pub use layout::Layout;
pub use observer::{Frame, Observer};
pub use outside::OutsideMission;
pub use plant::Plant;
pub use run::PlannedMission;
pub use scenario::{Disturbance, Noise, Push, Scenario};
pub use script::{Change, Script, Stop};
pub use sensors::{Lidar, Sensor};
pub use summary::Summary;

use crate::executive::{Order, Pilot};

pub struct Mission<P> {
    pub plant: Plant,
    pub pilot: P,
}

impl<P: Pilot> Mission<P> {
    /// Takes one time step.
    pub fn step(&mut self, observer: &mut dyn Observer) {
        self.make_changes(observer);
        let observation = self.plant.observe(self.pilot.wants_survey(self.plant.step));
        let control = self.plant.actuate(self.pilot.control(observation));
        self.show(&control, observer);
        self.plant.advance(&control);
    }

    /// Makes the changes that are due.
    pub fn make_changes(&mut self, observer: &mut dyn Observer) {
        if let Some(goal) = self.plant.script.accept(self.pilot.substitute()) {
            observer.change(self.plant.time(), &Change::Order(Order::Goal(goal)));
        }
        while let Some(change) = self.plant.script.next_due(self.plant.step, &*self.plant.robot, &self.plant.state) {
            self.plant.undergo(&change);
            if let Change::Order(order) = &change {
                self.pilot.obey(order);
            }
            observer.change(self.plant.time(), &change);
        }
    }

    /// Shows `observer` the pilot's news, and the present state with the `control` that acts on it.
    fn show(&mut self, control: &[f64], observer: &mut dyn Observer) {
        self.pilot.reports().iter().for_each(|report| observer.period(report));
        let mut values = [&self.plant.state.values, control].concat();
        values.extend(self.plant.strangers().flat_map(<[f64; 2]>::from));
        values.extend(self.plant.robot.readings(&self.plant.state));
        observer.frame(&Frame {
            time: self.plant.time(),
            values: &values,
            in_contingency: self.pilot.in_contingency(),
        });
    }
}
