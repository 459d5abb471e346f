//! A robot that travels, in Rapier.
//!
//! Its signals are the base's and the wheels' rates. The angles of the wheels and the give of the held joints change
//! nothing that a planner or an estimator needs, so they ride along with a state as its *posture*.

use super::super::{Fault, field};
use super::base::Base;
use super::controller::{Course, Loops};
use super::design::{Design, Drive};
use super::rolling::{Motor, Rolling};
use crate::files::Problem;
use crate::geometry::Vec3;
use crate::physics::multibody::{Actuation, Multibody};
use crate::robots::{DynSimulator, ModelError, Numbers, Snapshot, State};
use std::sync::Arc;

/// Of each of the mechanism's joints.
#[derive(Clone, Debug)]
pub struct Posture {
    pub positions: Numbers,
    pub rates: Numbers,
}

impl Design {
    pub fn state(&self, base: &Base, posture: &Posture) -> State {
        let wheels = self.motors().iter().map(|motor| posture.rates[motor.joint]);
        let mut values = Numbers::from(&Vec::from_iter([0.0; Base::SIGNALS].into_iter().chain(wheels))[..]);
        base.write(&mut values);
        State { values, native: (!posture.rates.is_empty()).then(|| Arc::new(posture.clone()) as _) }
    }

    pub fn motors(&self) -> &[Motor] {
        if let Drive::Wheels(rolling) = &self.drive { &rolling.motors } else { &[] }
    }

    /// The posture in `state`, or that of the start if `state` was made from its signals alone.
    pub fn posture<'a>(&'a self, state: &'a State) -> &'a Posture {
        state.native.as_ref().and_then(|native| native.downcast_ref()).unwrap_or(&self.start.1)
    }

    /// How the servo of a held joint acts, and its effort.
    pub fn servo(&self, joint: usize, posture: &Posture) -> Option<(Actuation, f64)> {
        /// In radians or metres: it gives this much under its whole effort.
        const GIVE: f64 = 0.005;
        /// In seconds: its damping over its stiffness.
        const DAMPING: f64 = 0.02;
        let (most, rest) = (self.servos[joint]?, self.positions[self.assembly.moved[joint]]);
        let (stiffness, damping) = (most / GIVE, most / GIVE * DAMPING);
        let effort =
            (stiffness * (rest - posture.positions[joint]) - damping * posture.rates[joint]).clamp(-most, most);
        let holding = Actuation { effort: 0.0, stiffness, rest, damping };
        Some((if effort.abs() < most { holding } else { Actuation { effort, ..Actuation::default() } }, effort))
    }

    /// A held joint whose servo is at the limit of its effort.
    pub fn strained_joint(&self, posture: &Posture) -> Option<usize> {
        (0..self.servos.len())
            .find(|&joint| self.servo(joint, posture).is_some_and(|(actuation, _)| actuation.stiffness == 0.0))
    }

    /// Returns whether all is still finite.
    fn step(
        &self,
        multibody: &mut Multibody,
        (base, posture): &mut (Base, Posture),
        control: &[f64],
        error: &ModelError,
    ) -> bool {
        let control = self.within_limits(control.into());
        let mut actuations =
            Vec::from_iter((0..self.servos.len()).map(|joint| self.servo(joint, posture).unwrap_or_default().0));
        self.motors().iter().zip(&*control).for_each(|(motor, torque)| actuations[motor.joint].effort = *torque);
        let mut load = <(Vec3, Vec3)>::default();
        match &self.drive {
            Drive::Rotors(rotors) => load = rotors.load(base, &control, error.wind),
            Drive::Wheels(Rolling { tyres: Some(tyres), motors, .. }) => {
                let rates = Numbers::from_fn(motors.len(), |index| posture.rates[motors[index].joint]);
                for (motor, force) in motors.iter().zip(tyres.forces(motors, (base, &rates), &control, error)) {
                    let lever = motor.contact() - self.assembly.mechanism.inertias[0].center;
                    load = (load.0 + force.push(0.0), load.1 + lever.cross(&force.push(0.0)));
                    actuations[motor.joint].effort -= force.x * motor.stride;
                }
            }
            Drive::Wheels(_) => {}
        }
        let mut root = base.root(self.floor);
        let state = (&mut root, &mut *posture.positions, &mut *posture.rates);
        let is_finite = multibody.step(&self.assembly.mechanism, state, &actuations, load);
        *base = base.moved_to(&root, self.floor);
        is_finite
    }

    fn multibody(&self, error: &ModelError) -> Multibody {
        Multibody::new(&self.assembly.mechanism, self.time_step, error.mass_scale, self.friction * error.friction_scale)
    }

    /// Puts the robot down on the floor and lets it settle, so that it starts as it really rests.
    pub fn come_to_rest(&mut self, wheel_radius: f64) -> Result<(), Fault> {
        /// How long it is given to settle, in multiples of one over its natural rate.
        const PATIENCE: f64 = 12.0;
        /// In radians: at this tilt it has tipped over.
        const ASKEW: f64 = 0.25;
        let Drive::Wheels(rolling) = &self.drive else { return Ok(()) };
        let (rate, trim) = (self.limits.natural_rate, rolling.pendulum.map_or(0.0, |pendulum| pendulum.trim));
        let [speed, tilt, tilt_rate, heading, yaw_rate] = [0.6, 1.3, 3.75, 0.5, 2.0].map(|gain| gain * rate);
        let (loops, still) = (
            Loops { position: 0.0, speed, tilt, tilt_rate, heading, yaw_rate },
            Course { velocity: Vec3::zeros(), heading: 0.0 },
        );
        let (mut multibody, mut now) = (self.multibody(&ModelError::default()), self.start.clone());
        let lowest =
            self.assembly.mechanism.feet.iter().filter(|foot| !foot.grips).map(|foot| foot.radius - foot.center.z);
        (now.0.position.z, now.0.angles.y) = (self.floor + lowest.fold(wheel_radius, f64::max), trim);
        let has_fallen = |(base, _): &(Base, Posture)| (base.angles.xy() - Vec3::y().xy() * trim).norm() > ASKEW;
        let stands = (0..(PATIENCE / rate / self.time_step) as usize).all(|_| {
            let rates = Vec::from_iter(rolling.motors.iter().map(|motor| now.1.rates[motor.joint]));
            let torques = rolling.torques(&loops, &self.limits, (&now.0, &rates), &still);
            self.step(&mut multibody, &mut now, &torques, &ModelError::default()) && !has_fallen(&now)
        });
        if let Some(joint) = self.strained_joint(&now.1) {
            let name = &self.joint(joint).name;
            return Err(field("robot.start")(Problem::new(format!(
                "`{name}` has too little effort to hold its start"
            ))));
        } else if !stands {
            let help =
                "a robot with two wheels and no caster under its weight is a `Balancer`, whose weight is above them";
            return Err(field("robot.kind")(Problem::new("the robot tips over when it is put down").help(help)));
        }
        let (base, mut posture) = now;
        rolling.motors.iter().for_each(|motor| posture.positions[motor.joint] = self.start.1.positions[motor.joint]);
        posture.rates.fill(0.0);
        self.start = (
            Base { position: Vec3::z() * base.position.z, angles: base.angles.xy().push(0.0), ..Base::default() },
            posture,
        );
        if let Drive::Wheels(Rolling { pendulum: Some(pendulum), .. }) = &mut self.drive {
            pendulum.trim = base.angles.y;
        }
        Ok(())
    }
}

pub struct MobileSimulator {
    design: Arc<Design>,
    error: ModelError,
    /// Absent until it is needed, and once Rapier has met a number that is not finite.
    multibody: Option<Multibody>,
    now: (Base, Posture),
}

impl MobileSimulator {
    pub fn new(design: &Arc<Design>, start: &State, error: &ModelError) -> Self {
        let mut posture = design.posture(start).clone();
        design
            .motors()
            .iter()
            .zip(&start.values[Base::SIGNALS..])
            .for_each(|(motor, rate)| posture.rates[motor.joint] = *rate);
        Self {
            design: design.clone(),
            error: *error,
            multibody: None,
            now: (Base::from_values(&start.values), posture),
        }
    }
}

impl DynSimulator for MobileSimulator {
    fn step(&mut self, control: &[f64]) {
        /// In m/s. Anything faster would carry a foot out of its contact within a few steps.
        const FASTEST: f64 = 1e3;
        let (design, error) = (&*self.design, &self.error);
        let is_sound = self.now.0.velocity.norm() < FASTEST && control.iter().all(|effort| effort.is_finite());
        if !(is_sound
            && design.step(
                self.multibody.get_or_insert_with(|| design.multibody(error)),
                &mut self.now,
                control,
                error,
            ))
        {
            (self.multibody, self.now.0.velocity) = (None, Vec3::repeat(f64::NAN));
        }
    }

    fn state(&self) -> State {
        self.design.state(&self.now.0, &self.now.1)
    }

    fn save(&self) -> Snapshot {
        Box::new(self.now.clone())
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        self.now.clone_from(snapshot.downcast_ref().expect("a snapshot goes back to the robot that made it"));
    }

    fn push(&mut self, impulse: Vec3) {
        let mass: f64 = self.design.assembly.mechanism.inertias.iter().map(|inertia| inertia.mass).sum();
        let base = &mut self.now.0;
        base.velocity += base.to_level(impulse) / (mass * self.error.mass_scale);
    }
}
