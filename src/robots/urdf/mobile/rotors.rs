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

/// The `effects` and the `mixer` of rotors at `places`, or why they cannot fly.
fn mix(names: &[&str], places: &[Vec3]) -> Result<[Vec<Vector4<f64>>; 2], String> {
    /// The drag torque for each newton of thrust, as a share of a rotor's distance from the centre.
    const TWIST: f64 = 0.1;
    /// A smaller share of the weight is none, but for rounding.
    const LEAST_SHARE: f64 = 1e-9;
    let (count, listed) = (places.len(), Vec::from_iter(names.iter().map(|name| format!("`{name}`"))).join(", "));
    if count < 4 {
        let found = if count == 0 { "none".into() } else { format!("only {listed}") };
        return Err(format!("a multirotor needs four or more rotors, and it has {found}"));
    }
    let arm = places.iter().map(|place| place.xy().norm()).sum::<f64>() / count as f64;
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
    let mixer = inverse.map(|inverse| Vec::from_iter(effects.iter().map(|effect| inverse * effect)));
    let mixer = mixer.filter(|mixer| mixer.iter().all(|row| row.w > LEAST_SHARE)).ok_or_else(|| {
        let central = names.iter().zip(places).find(|(_, place)| place.xy().norm() < 0.1 * arm);
        let cause = match central {
            Some((name, _)) => format!("`{name}` is in the middle"),
            None => "they cannot all thrust and keep it level".into(),
        };
        format!("the links taken for rotors ({listed}) are not a ring round the centre of mass: {cause}")
    })?;
    Ok([effects, mixer])
}

impl Rotors {
    /// `places` are the rotors', from the centre of mass.
    pub fn new(
        model: &Model,
        links: Vec<usize>,
        places: &[Vec3],
        (inertia, silhouette): (Inertia, &Silhouette),
        build: &Build,
    ) -> Result<(Self, Limits), Fault> {
        /// Thrust to weight, where the world does not say.
        const USUAL: f64 = 2.25;
        /// In N s/m for each square metre of its side: a blunt body at 2 m/s.
        const DRAG: f64 = 1.2;
        /// In radians.
        const STEEPEST: f64 = 0.55;
        let weight = inertia.mass * GRAVITY;
        let names = Vec::from_iter(links.iter().map(|&link| &*model.links[link].name));
        let help = "list the links that thrust, and no others, in `robot.rotors`; by default they are those called `prop...` or `rotor...`";
        let [effects, mixer] =
            mix(&names, places).map_err(|cause| field("robot.rotors")(Problem::new(cause).help(help)))?;
        let (least, most) =
            mixer.iter().fold((f64::MAX, 0.0), |(least, most), row| (row.w.min(least), row.w.max(most)));
        let max_thrust = build.max_thrust.unwrap_or(USUAL * weight * most);
        if max_thrust < 1.1 * weight * most {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_gives_the_cause_and_the_links() {
        let names = ["guard", "a", "b", "c", "d"];
        // Rounding leaves the guard a bearing, here between those of `a` and `b`.
        let places =
            [(1e-17, 1e-17), (0.2, 0.0), (0.0, 0.2), (-0.2, 0.0), (0.0, -0.2)].map(|(x, y)| Vec3::new(x, y, 0.0));
        let [_, mixer] = mix(&names[1..], &places[1..]).unwrap();
        assert!(mixer.iter().all(|row| (row.w - 0.25).abs() < 1e-12));
        let aside = places.map(|place| place + Vec3::x());
        for (names, places, cause) in [
            (
                &names[..],
                &places[..],
                "(`guard`, `a`, `b`, `c`, `d`) are not a ring round the centre of mass: `guard` is",
            ),
            (&names[1..], &aside[1..], "cannot all thrust and keep it level"),
            (&names[3..], &places[3..], "four or more rotors, and it has only `c`, `d`"),
            (&[], &[], "four or more rotors, and it has none"),
        ] {
            let error = mix(names, places).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
