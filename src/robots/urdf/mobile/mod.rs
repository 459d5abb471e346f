//! A robot that travels: a rover, a balancer or a multirotor. They differ only in their drive.

mod base;
mod controller;
mod design;
mod guide;
mod readout;
mod rolling;
mod rotors;
mod silhouette;
mod simulator;
mod tyres;
mod wheels;

pub use design::{Design, guess};

use crate::geometry::{Part, Pose, Vec3, wrap_angle};
use crate::robots::{Action, Actions, Capabilities, Column, Contingency, Control, DynRobot, DynSimulator, Gains, Goal};
use crate::robots::{
    Identity, ModelError, Numbers, Placed, Profile, Random, Signal, Solid, Spec, State, Tunable, Unit, Violation,
};
use base::Base;
use controller::{Controller, Course, Limits, Stop};
use design::Drive;
use simulator::MobileSimulator;
use std::sync::Arc;

enum Command {
    Course(Course),
    Efforts(Numbers),
}

pub struct Mobile {
    design: Arc<Design>,
    controller: Arc<Controller>,
    spec: Spec,
}

impl Design {
    fn response_time(&self) -> f64 {
        let Limits { cruise, acceleration, natural_rate, .. } = self.limits;
        // A slow robot has to look several of its own lengths ahead.
        (1.2 / natural_rate).max(cruise / acceleration / 3.0).max(self.silhouette.circumradius / cruise / 2.0).max(0.25)
    }

    /// In radians from how it rests: the most that it may roll and pitch.
    fn max_tilt(&self) -> [f64; 2] {
        match &self.drive {
            Drive::Rotors(_) => [0.8; 2],
            Drive::Wheels(rolling) => [0.06, if rolling.pendulum.is_some() { 0.45 } else { 0.3 }],
        }
    }

    fn columns(&self) -> Vec<Column> {
        let (Limits { max_speed, yaw_rate, natural_rate, .. }, [roll, pitch], rest) =
            (self.limits, self.max_tilt(), self.start.0.angles);
        let speed = |name| Signal::new(name, Unit::MetresPerSecond, -max_speed, max_speed);
        let rate = |name, most: f64| Signal::new(name, Unit::RadiansPerSecond, -most, most);
        let weight = self.response_time().powi(2);
        let height = Signal { subdivided: self.flies(), ..Signal::position("base_z", 2) };
        let base = [
            Signal::position("base_x", 0),
            Signal::position("base_y", 1),
            height,
            Signal::limited("base_roll", Unit::Radians, rest.x - roll, rest.x + roll),
            Signal::limited("base_pitch", Unit::Radians, rest.y - pitch, rest.y + pitch),
            Signal::heading("base_heading").weighted(if self.flies() {
                0.0
            } else {
                self.silhouette.circumradius.powi(2)
            }),
            Signal { limited: true, ..speed("base_speed").weighted(weight) },
            speed("base_drift").weighted(weight),
            speed("base_climb").weighted(weight),
            rate("base_roll_rate", pitch * natural_rate),
            rate("base_pitch_rate", pitch * natural_rate),
            rate("base_yaw_rate", yaw_rate),
        ];
        let wheels = Vec::from_iter(self.motors().iter().map(|motor| {
            let most = motor.max_rate.unwrap_or(2.0 * max_speed / motor.stride.abs());
            let [_, rate, effort] = self.joint(motor.joint).columns((0.0, 0.0), most, motor.max_torque);
            [Column { limited: motor.max_rate.is_some(), ..rate }, effort]
        }));
        let mut columns = Vec::from_iter(base.map(Column::from));
        columns.extend((0..2).flat_map(|kind| wheels.iter().map(move |wheel| wheel[kind].clone())));
        if let Drive::Rotors(rotors) = &self.drive {
            let thrust = Signal::limited("", Unit::Newtons, 0.0, rotors.max_thrust);
            columns.extend(
                rotors.links.iter().map(|&link| thrust.named(format!("{}_thrust", self.model.links[link].name))),
            );
        }
        columns
    }
}

fn tilted_too_far(design: &Design, base: &Base) -> bool {
    let ([roll, pitch], tilt) = (design.max_tilt(), (base.angles - design.start.0.angles).abs());
    (tilt.x / roll).max(tilt.y / pitch) > 1.0
}

impl Mobile {
    pub fn placed(design: &Arc<Design>, gains: &Gains) -> Placed {
        Placed {
            robot: Self::with(design, gains),
            start: design.state(&design.start.0, &design.start.1),
            identity: Identity::unique(),
        }
    }

    fn with(design: &Arc<Design>, gains: &Gains) -> Arc<dyn DynRobot> {
        let (silhouette, controller) = (&design.silhouette, Controller::new(design, gains));
        let standing = silhouette.part(&design.start.0).z;
        let height = standing.1 - if design.flies() { standing.0 } else { design.floor };
        let radius = if design.flies() { silhouette.circumradius } else { silhouette.half_width() };
        let profile = Profile {
            heights: (height, height),
            flies: design.flies(),
            response_time: design.response_time(),
            settling_time: design.settling_time(),
            ..Profile::new(gains.table.robot, design.time_step, radius, design.limits.cruise)
        };
        let capabilities = Capabilities {
            tunable: Some(Arc::new(Tuning { design: design.clone(), gains: gains.clone() })),
            cheap_model: Some(controller.clone()),
            guide: Some(controller.clone()),
            readout: Some(design.clone()),
            ..Capabilities::new()
        };
        let state_size = Base::SIGNALS + design.motors().len();
        let spec = Spec { profile, columns: design.columns(), state_size, capabilities };
        Arc::new(Self { design: design.clone(), controller, spec })
    }
}

impl DynRobot for Mobile {
    fn spec(&self) -> &Spec {
        &self.spec
    }

    fn simulator(&self, start: &State, error: &ModelError) -> Box<dyn DynSimulator> {
        Box::new(MobileSimulator::new(&self.design, start, error))
    }

    fn sample_action(&self, state: &State, kind: Actions, random: &mut Random) -> Action {
        /// In radians.
        const TURN: f64 = 1.0;
        let (base, cruise) = (Base::from_values(&state.values), self.design.limits.cruise);
        let velocity = match self.design.flies() {
            true => base.to_world(Vec3::from_fn(|_, _| random.within(cruise))),
            false => Vec3::x() * cruise * random.between(-0.5, 1.0),
        };
        let course = Course { velocity, heading: base.heading() + random.within(TURN) };
        // Efforts drawn one by one would throw it over at once.
        Action::new(if kind == Actions::SetPoints {
            Command::Course(course)
        } else {
            Command::Efforts(self.controller.control(state, &course))
        })
    }

    fn control(&self, state: &State, action: &Action) -> Control {
        match action.native() {
            Command::Course(course) => self.controller.control(state, course),
            Command::Efforts(efforts) => efforts.clone(),
        }
    }

    fn track(&self, action: &Action, planned: &State, observed: &State) -> Action {
        if planned == observed {
            return action.clone();
        }
        let [planned, observed] = [planned, observed].map(|state| Base::from_values(&state.values));
        let ([place, velocity, ..], [actual, ..]) = (self.design.motion(&planned), self.design.motion(&observed));
        let velocity = if self.design.flies() { planned.to_world(velocity) } else { velocity };
        let course = if let Command::Course(course) = action.native() {
            *course
        } else {
            Course { velocity, heading: planned.heading() }
        };
        Action::new(Command::Course(self.controller.corrected(&observed, &course, place - actual)))
    }

    fn begin_contingency(&self, state: &State) -> Box<dyn Contingency> {
        Box::new(Stop::new(&self.controller, &Base::from_values(&state.values)))
    }

    fn position(&self, state: &State) -> Vec3 {
        Base::from_values(&state.values).position
    }

    fn speed(&self, state: &State) -> f64 {
        Base::from_values(&state.values).velocity.norm()
    }

    fn outline(&self, state: &State, parts: &mut Vec<Part>) {
        parts.push(self.design.silhouette.part(&Base::from_values(&state.values)));
    }

    fn travel(&self, from: &State, to: &State) -> f64 {
        let [from, to] = [from, to].map(|state| Base::from_values(&state.values));
        // The outline is a box round the robot, whose corners move farther than the robot does.
        (to.position - from.position).norm()
            + 2.0 * self.design.silhouette.size * (to.angles - from.angles).map(wrap_angle).abs().sum()
    }

    fn violation(&self, state: &State) -> Option<Violation> {
        /// It has fallen at this multiple of its pitch limit, about either axis: the roll limit of a robot on wheels
        /// is far short of toppling it.
        const FALLEN: f64 = 2.0;
        /// In radians, and short of the right angle at which roll and heading can no longer be told apart.
        const SURELY_FALLEN: f64 = 1.4;
        let (design, base) = (&*self.design, Base::from_values(&state.values));
        let mut wheels = design.motors().iter().zip(&state.values[Base::SIGNALS..]);
        if !state.values[..self.state_size()].iter().sum::<f64>().is_finite() {
            Some(Violation::DIVERGED)
        } else if (base.angles - design.start.0.angles).xy().amax() > (FALLEN * design.max_tilt()[1]).min(SURELY_FALLEN)
        {
            Some(Violation::Fell("falls over"))
        } else if tilted_too_far(design, &base) {
            Some(Violation::Limit("tilts too far"))
        } else if base.velocity.norm() > design.limits.max_speed {
            Some(Violation::Limit("goes too fast"))
        } else if wheels.any(|(motor, rate)| motor.max_rate.is_some_and(|most| rate.abs() > most)) {
            Some(Violation::Limit("spins a wheel too fast"))
        } else {
            design.strained_joint(design.posture(state)).map(|_| Violation::Limit("cannot hold a joint"))
        }
    }

    fn in_goal(&self, state: &State, goal: &Goal) -> bool {
        goal.admits(self.position(state), self.speed(state)) && goal.is_faced(|| (self as &dyn DynRobot).heading(state))
    }

    /// Halfway up, as its axle may be below a sill.
    fn sensors(&self, state: &State) -> Vec<Vec3> {
        let silhouette = &self.design.silhouette;
        vec![self.position(state) + Vec3::z() * silhouette.low.z.midpoint(silhouette.high.z)]
    }

    fn solids(&self) -> Vec<Solid> {
        self.design.assembly.solids(&self.design.model)
    }

    fn poses(&self, state: &State) -> Vec<Pose> {
        self.design
            .assembly
            .mechanism
            .poses(Base::from_values(&state.values).pose(), &self.design.posture(state).positions)
    }
}

struct Tuning {
    design: Arc<Design>,
    gains: Gains,
}

impl Tunable for Tuning {
    fn gains(&self) -> &Gains {
        &self.gains
    }

    fn with_gains(&self, gains: &Gains) -> Arc<dyn DynRobot> {
        Mobile::with(&self.design, gains)
    }

    fn stop_test(&self) -> Option<(State, String)> {
        let (design, (base, mut posture)) = (&*self.design, self.design.start.clone());
        let speed = design.limits.cruise / 2.0;
        design.motors().iter().for_each(|motor| posture.rates[motor.joint] = speed / motor.stride);
        Some((design.state(&Base { velocity: Vec3::x() * speed, ..base }, &posture), format!("{speed:.2} m/s")))
    }
}
