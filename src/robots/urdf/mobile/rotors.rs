//! Flying on rotors, which all thrust along the base's z axis.

use super::super::model::Model;
use super::super::{Build, Fault, field};
use super::base::Base;
use super::controller::{Course, Limits, Loops, SWING};
use super::silhouette::Silhouette;
use crate::files::Problem;
use crate::geometry::{Vec3, bearing};
use crate::physics::mechanism::{Inertia, Mechanism};
use crate::physics::multibody::Root;
use crate::robots::Numbers;
use nalgebra::{Matrix4, UnitQuaternion, Vector4};

const GRAVITY: f64 = Mechanism::GRAVITY;

#[derive(Debug)]
pub struct Rotors {
    pub links: Vec<usize>,
    /// The torque about each axis, and the force, for each newton of each rotor.
    effects: Vec<Vector4<f64>>,
    /// The least thrusts that give such a torque and force.
    mixer: Vec<Vector4<f64>>,
    pub max_thrust: f64,
    inertia: Inertia,
    /// In N s/m.
    pub drag: f64,
    climbing: f64,
}

/// The links that are called `prop*` or `rotor*` or, if there are none, those of one parent that have such a word in
/// their names.
pub fn find(model: &Model) -> Vec<usize> {
    let called = |is_called: fn(&str, &str) -> bool| {
        let is_rotor = |link: &usize| {
            ["prop", "rotor"].iter().any(|word| is_called(&model.links[*link].name.to_lowercase(), word))
        };
        Vec::from_iter((0..model.links.len()).filter(is_rotor))
    };
    let (first, within) = (called(|name, word| name.starts_with(word)), called(|name, word| name.contains(word)));
    let are_siblings = within.iter().all(|&link| model.links[link].parent == model.links[within[0]].parent);
    if first.is_empty() && are_siblings { within } else { first }
}

impl Rotors {
    /// `places` are the rotors', from the centre of mass.
    pub fn new(
        links: Vec<usize>,
        places: &[Vec3],
        (inertia, silhouette): (Inertia, &Silhouette),
        build: &Build,
    ) -> Result<(Self, Limits), Fault> {
        /// The drag torque for each newton of thrust, as a share of a rotor's distance from the centre.
        const TWIST: f64 = 0.1;
        /// Thrust to weight, where the world does not say.
        const USUAL: f64 = 2.25;
        /// In N s/m for each square metre of its side: a blunt body at 2 m/s.
        const DRAG: f64 = 1.2;
        /// In radians.
        const STEEPEST: f64 = 0.55;
        let (count, weight) = (places.len() as f64, inertia.mass * GRAVITY);
        let arm = places.iter().map(|place| place.xy().norm()).sum::<f64>() / count;
        // Neighbours round the ring spin opposite ways.
        let rank = |index: usize| {
            (0..places.len())
                .filter(|&other| (bearing(places[other].xy()), other) < (bearing(places[index].xy()), index))
                .count()
        };
        let effect = |(index, place): (usize, &Vec3)| {
            Vector4::new(place.y, -place.x, TWIST * arm * if rank(index) % 2 == 0 { 1.0 } else { -1.0 }, 1.0)
        };
        let effects = Vec::from_iter(places.iter().enumerate().map(effect));
        let normal: Matrix4<f64> = effects.iter().map(|effect| effect * effect.transpose()).sum();
        let inverse = normal.try_inverse().filter(|_| normal.determinant() > 1e-3 * normal.diagonal().product());
        let lopsided = || {
            Problem::new(format!(
                "a multirotor needs four or more rotors round its centre of mass, and {count} were found"
            ))
        };
        let help = "name their links in `rotors`, or call them `prop...` or `rotor...`";
        let inverse = inverse.ok_or_else(|| field("robot.rotors")(lopsided().help(help)))?;
        let mixer = Vec::from_iter(effects.iter().map(|effect| inverse * effect));
        let (least, most) =
            mixer.iter().fold((f64::MAX, 0.0), |(least, most), row| (row.w.min(least), row.w.max(most)));
        let max_thrust = build.max_thrust.unwrap_or(USUAL * weight * most);
        if least <= 0.0 {
            return Err(field("robot.rotors")(lopsided().help(help)));
        } else if max_thrust < 1.1 * weight * most {
            let problem =
                format!("hovering takes {:.4} N of a rotor, and `max_thrust` must be a tenth more", weight * most);
            return Err(field("robot.max_thrust")(Problem::new(problem)));
        }
        let (lift, spare) = (max_thrust / (weight * most), (max_thrust - weight * most).min(weight * least));
        let agility = |axis: usize| {
            spare / mixer.iter().map(|row| row[axis].abs()).fold(0.0, f64::max) / inertia.moments[(axis, axis)]
        };
        // Half of the spare thrust goes to moving, and the rest to turning.
        let acceleration = GRAVITY * STEEPEST.tan().min(((0.5 + 0.5 * lift).powi(2) - 1.0).sqrt());
        let natural_rate = (agility(0).min(agility(1)) / (SWING.1 * acceleration / GRAVITY)).sqrt().min(7.0);
        let (max_speed, size) = (build.max_speed.unwrap_or(2.0), silhouette.high - silhouette.low);
        let limits = Limits {
            max_speed,
            cruise: 0.9 * max_speed,
            acceleration,
            cornering: f64::INFINITY,
            yaw_rate: 2.0,
            yaw_acceleration: (0.2 * agility(2)).min(10.0),
            natural_rate,
        };
        let (drag, climbing) = (DRAG * size.y * size.z, GRAVITY * (0.3 * (lift - 1.0)).min(0.4));
        Ok((Self { links, effects, mixer, max_thrust, inertia, drag, climbing }, limits))
    }

    /// The thrust for each kilogram, and the angular acceleration in the level frame, that the loops ask for.
    fn demand(&self, loops: &Loops, limits: &Limits, base: &Base, up: Vec3, course: &Course) -> (f64, Vec3) {
        let wanted = (base.to_level(course.velocity.cap_magnitude(limits.cruise)) - base.velocity) * loops.speed;
        let wanted = wanted / (wanted.xy().norm() / limits.acceleration).max(wanted.z.abs() / self.climbing).max(1.0);
        let push = wanted + base.velocity * self.drag / self.inertia.mass + Vec3::z() * GRAVITY;
        let swing =
            (up.cross(&push.normalize()) * loops.tilt - (base.spin - up * up.dot(&base.spin))) * loops.tilt_rate;
        let about_up = Base { spin: Vec3::z() * up.dot(&base.spin), velocity: Vec3::zeros(), ..*base };
        (push.z / up.z.max(0.5), swing + up * loops.yaw_acceleration(limits, &about_up, course.heading))
    }

    pub fn thrusts(&self, loops: &Loops, limits: &Limits, base: &Base, course: &Course) -> Numbers {
        let (tilt, moments) = (base.tilt(), self.inertia.moments);
        let (thrust, turning) = self.demand(loops, limits, base, tilt * Vec3::z(), course);
        let [spin, turning] = [base.spin, turning].map(|vector| tilt.inverse_transform_vector(&vector));
        let wanted = (moments * turning + spin.cross(&(moments * spin))).push(thrust * self.inertia.mass);
        Numbers::from_fn(self.mixer.len(), |rotor| self.mixer[rotor].dot(&wanted))
    }

    /// The force and the torque on the base, in the level frame.
    pub fn load(&self, base: &Base, thrusts: &[f64], wind: Vec3) -> (Vec3, Vec3) {
        let sum: Vector4<f64> = self.effects.iter().zip(thrusts).map(|(effect, thrust)| effect * *thrust).sum();
        let tilt = base.tilt();
        (tilt * Vec3::z() * sum.w + (base.to_level(wind) - base.velocity) * self.drag, tilt * sum.xyz())
    }

    pub fn preview(&self, loops: &Loops, limits: &Limits, base: &Base, course: &Course, seconds: f64) -> Base {
        let Root { mut pose, velocity, spin } = base.root(0.0);
        let up = pose.rotation * Vec3::z();
        let (thrust, turning) = self.demand(loops, limits, base, up, course);
        let velocity =
            velocity + (up * thrust - Vec3::z() * GRAVITY - velocity * self.drag / self.inertia.mass) * seconds;
        let spin = spin + turning * seconds;
        pose.translation.vector += velocity * seconds;
        pose.rotation = UnitQuaternion::new(spin * seconds) * pose.rotation;
        base.moved_to(&Root { pose, velocity, spin }, 0.0)
    }
}
