//! How the blimp holds its place in a wind: it points its axis along the force that it needs, which ends up being
//! into the wind, and pushes.

use super::model::State;
use super::{Action, Build};
use crate::geometry::{Part, Vec2, Vec3, bearing, direction, wrap_angle};

/// It returns to its place at no more than this share of the wind's speed, so that the air always comes from one side.
const RETURNING: f64 = 0.5;
/// The loop on its place is this many times slower than that on its velocity, which damps it critically.
const SLOWER: f64 = 4.0;

pub struct Station<'a> {
    pub build: &'a Build,
    pub wind: Vec2,
    /// Of the loop on its velocity, in 1/s.
    pub rate: f64,
}

impl Station<'_> {
    fn wanted_velocity(&self, state: &State, place: Option<Vec2>) -> Vec2 {
        let offset = place.map_or(Vec2::zeros(), |place| place - state.position.xy());
        (offset * self.rate / SLOWER).cap_magnitude(RETURNING * self.wind.norm())
    }

    /// Set-points that bring it to rest, and then back to `place`. `k_surge` is the gain that they will meet.
    pub fn action(&self, state: &State, place: Option<Vec2>, climb: f64, k_surge: f64) -> Action {
        let (velocity, axis) = (state.velocity.xy(), direction(state.heading));
        let acceleration = (self.wanted_velocity(state, place) - velocity) * self.rate;
        let force = acceleration * self.build.mass + (velocity - self.wind) * self.build.drag;
        let heading = state.heading + off_axis(state, force);
        Action::SetPoints { surge: (velocity + acceleration / k_surge).dot(&axis), climb, heading }
    }

    /// The hull, grown by as far as it has yet to go and to turn. `height` is the same for its height.
    pub fn room(&self, state: &State, place: Vec2, height: f64) -> Part {
        let (speed, wind) = (state.velocity.xy().norm(), self.wind.norm());
        let way = (place - state.position.xy()).norm() + speed / self.rate;
        let correcting = self.build.mass * self.rate * (speed + self.wanted_velocity(state, Some(place)).norm());
        let turn = off_axis(state, self.wind).abs() + correcting / (self.build.drag * wind);
        let nose = (direction(state.heading) * self.build.half_axis()).push(0.0);
        let spread = way + height + turn.min(1.0) * self.build.half_axis();
        Part::capsule(state.position - nose, state.position + nose, self.build.radius + spread)
    }
}

/// The shortest turn that lays the axis along `line`, either way round.
pub fn off_axis(state: &State, line: Vec2) -> f64 {
    wrap_angle(2.0 * (bearing(line) - state.heading)) / 2.0
}

/// Why a blimp cannot hold its place in `wind`, if it cannot.
pub fn overpowered_by(build: &Build, wind: Vec3) -> Option<String> {
    let limits = [
        ("wind", wind.xy().norm(), "thrust", build.max_thrust),
        ("vertical wind", wind.z.abs(), "lift", build.max_lift),
    ];
    let (what, speed, by, most) = limits.into_iter().find(|(_, speed, _, most)| speed * build.drag >= *most)?;
    Some(format!(
        "the blimp cannot hold its place: the {what} is {speed:.2} m/s, and its {by} can beat only {:.2} m/s",
        most / build.drag
    ))
}
