//! A double pendulum that hangs from the origin and has a motor only at its elbow. It is seen from the side: y is up.

use super::written::{self, Plate, THICKNESS};
use super::{GRAVITY, Model};
use crate::files::Review;
use crate::geometry::{Part, Pose, Vec2, Vec3, direction};
use crate::robots::parameters::parameters;
use crate::robots::{Column, Description, Gains, Goal, Numbers, Placed, Profile, Signal, Solid, Unit};
use std::f64::consts::{FRAC_PI_2, PI};

parameters! {
    /// By default Dynobench's `acrobot_v0`. Each pair is for the upper link and the lower one.
    pub struct Acrobot {
        start: Option<Vec<f64>> = None;
        lengths: [f64; 2] = [1.0; 2], "m", 0.01..=10.0;
        /// from each link's pivot to its centre of mass, on which its outline is centred
        centers: [f64; 2] = lengths.map(|length| length / 2.0), "m", 0.001..=10.0;
        masses: [f64; 2] = [1.0; 2], "kg", 1e-3..=1e4;
        /// about each link's pivot
        inertias: [f64; 2] = [0, 1].map(|link| 0.33333 * masses[link] * lengths[link].powi(2)), "kg m^2", 1e-9..=1e6;
        max_torque: f64 = 10.0 * masses[1] * lengths[1], "N m", 1e-6..=1e6;
        /// of each joint
        max_rate: f64 = 8.0 / lengths[0].sqrt(), "rad/s", 0.01..=100.0;
        time_step: f64 = 0.01, "s", 0.001..=0.05;
    }
}

impl Description for Acrobot {
    fn review(&self, goal: &Goal, review: &mut Review) {
        self.review_ranges("robot", review);
        for link in 0..2 {
            let (least, inertia) = (self.masses[link] * self.centers[link].powi(2), self.inertias[link]);
            let what = format_args!("at least {least}, which the link's mass has about its pivot");
            review.require(inertia >= least, format_args!("robot.inertias[{link}]"), what, inertia);
        }
        written::review(&OnFloor(self.clone(), 0.0), (self.start.as_deref(), None), goal, review);
    }

    fn build(&self, floor: f64, _: Option<&Gains>) -> Placed {
        written::place(OnFloor(self.clone(), floor), (self.start.as_deref(), None))
    }
}

/// With the height of the floor that pictures lay it on.
struct OnFloor(Acrobot, f64);

impl OnFloor {
    /// Its links, and the tip of the lower one.
    fn links(&self, state: &[f64]) -> ([Plate; 2], Vec2) {
        let (mut pivot, mut heading) = (Vec2::zeros(), -FRAC_PI_2);
        let plates = [0, 1].map(|link| {
            heading += state[link];
            let (along, length) = (direction(heading), self.0.lengths[link]);
            let center = pivot + along * self.0.centers[link];
            pivot += along * length;
            Plate { center, heading, size: [length, THICKNESS] }
        });
        (plates, pivot)
    }
}

impl Model for OnFloor {
    fn profile(&self) -> Profile {
        let speed = self.0.max_rate * self.0.lengths[0] / 2.0;
        let profile = Profile::new("acrobot", self.0.time_step, THICKNESS / 2.0, speed);
        // The elbow has little hold on a swing of both links in line, which takes dozens of periods to die out.
        let settling_time = 100.0 * self.0.lengths[0].sqrt();
        Profile { heights: (THICKNESS, THICKNESS), settling_time, is_mounted: true, ..profile }
    }

    fn columns(&self) -> Vec<Column> {
        let Acrobot { max_rate, max_torque, .. } = self.0;
        let angles = ["shoulder", "elbow"].map(|name| Signal::heading(name).weighted(1.0).subdivided());
        let rates = ["shoulder_rate", "elbow_rate"]
            .map(|name| Signal::limited(name, Unit::RadiansPerSecond, -max_rate, max_rate));
        let torque = Signal::limited("torque", Unit::NewtonMetres, -max_torque, max_torque);
        angles.into_iter().chain(rates).chain([torque]).map(Column::from).collect()
    }

    fn rests(&self) -> Vec<Numbers> {
        [(0.0, 0.0), (PI, 0.0), (0.0, PI), (PI, PI)]
            .map(|(shoulder, elbow)| [shoulder, elbow, 0.0, 0.0][..].into())
            .into()
    }

    fn advance(&self, state: &mut [f64], control: &[f64], seconds: f64) {
        let Acrobot { lengths: [length, _], centers, masses, inertias, .. } = self.0;
        let ([shoulder, elbow, shoulder_rate, elbow_rate], coupling) =
            ([0, 1, 2, 3].map(|index| state[index]), masses[1] * length * centers[1]);
        let (sin, cos) = elbow.sin_cos();
        // The mass matrix, and the torques that act on it.
        let (lower, shared) = (inertias[1], inertias[1] + coupling * cos);
        let upper = inertias[0] + masses[1] * length * length + 2.0 * shared - lower;
        let hanging = GRAVITY * masses[1] * centers[1] * (shoulder + elbow).sin();
        let weight = GRAVITY * (masses[0] * centers[0] + masses[1] * length) * shoulder.sin() + hanging;
        let at_shoulder = coupling * sin * elbow_rate * (2.0 * shoulder_rate + elbow_rate) - weight;
        let at_elbow = control[0] - hanging - coupling * sin * shoulder_rate * shoulder_rate;
        let share = seconds / (upper * lower - shared * shared);
        state[0] += shoulder_rate * seconds;
        state[1] += elbow_rate * seconds;
        state[2] += (lower * at_shoulder - shared * at_elbow) * share;
        state[3] += (upper * at_elbow - shared * at_shoulder) * share;
    }

    fn position(&self, state: &[f64]) -> Vec3 {
        self.links(state).1.push(self.1 + THICKNESS / 2.0)
    }

    fn outline(&self, state: &[f64], parts: &mut Vec<Part>) {
        parts.extend(self.links(state).0.map(|plate| plate.part(self.1)));
    }

    fn lever(&self) -> f64 {
        self.0.lengths.iter().chain(&self.0.centers).sum::<f64>() + THICKNESS
    }

    fn solids(&self) -> Vec<Solid> {
        self.links(&[0.0; 2]).0.into_iter().enumerate().map(Plate::solid).collect()
    }

    fn poses(&self, state: &[f64]) -> Vec<Pose> {
        self.links(state).0.map(|plate| plate.pose(self.1)).into()
    }

    fn weights(&self) -> Vec<f64> {
        vec![0.5, 0.5, 0.2, 0.2]
    }
}
