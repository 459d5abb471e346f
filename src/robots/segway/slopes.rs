//! The segway on uneven ground.
//!
//! Seen from a slope, the segway moves as on level ground, with its tilt counted from the slope's normal and a steady
//! pull downhill. So the controller works in that frame, and adds to each tilt set-point the lean that cancels the
//! pull. Planners, steering and the contingency then need not know of slopes.

use super::model::{GRAVITY, State};
use super::{DEEPEST, Segway};
use crate::geometry::{Ground, Rolling, direction};
use crate::robots::{Robot, Signal, Unit, Violation};
use std::f64::consts::FRAC_PI_4;

/// The share of the ground's grip that a held lean or a bend may take.
const GRIPPING: f64 = 0.6;
/// In lags of the tilt: how far ahead it looks for ice.
const LEAD: f64 = 3.0;
/// In wheel radii: the highest that both wheels may be off the ground.
const HIGHEST_HOP: f64 = 0.25;

/// How the segway stands on uneven ground. It is all zero on a level floor.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Footing {
    /// The height of the axle.
    pub z: f64,
    /// The slope along the heading, positive uphill, and the steepest in any direction under either wheel.
    pub grade: f64,
    pub incline: f64,
    /// The part of the roll that comes from one wheel being higher off the ground than the other.
    pub lift: f64,
    /// How far the lower wheel is off the ground.
    pub hop: f64,
}

impl Segway {
    pub(super) fn ground(&self) -> Option<&Ground> {
        self.site.as_ref()?.scene.ground.as_deref()
    }

    pub(super) fn footing_signals(&self) -> [Signal; 5] {
        let (radius, max_roll) = (self.build.wheel_radius, self.build.max_roll());
        [
            Signal::new("z", Unit::Metres, -radius, radius),
            Signal::new("grade", Unit::Radians, -FRAC_PI_4, FRAC_PI_4),
            Signal::new("incline", Unit::Radians, 0.0, FRAC_PI_4),
            Signal::limited("lift", Unit::Radians, -max_roll, max_roll),
            Signal::new("hop", Unit::Metres, 0.0, HIGHEST_HOP * radius),
        ]
    }

    pub(super) fn rolling_limits(&self) -> Rolling {
        /// Shares of what would tip it sideways, and of its steepest lean.
        const TIPPING: f64 = 0.8;
        const LEANING: f64 = 0.6;
        let pendulum = &self.pendulum;
        let by_lean = pendulum.slope_held_by(LEANING * self.build.max_tilt());
        let by_strength = (GRIPPING * pendulum.strongest_acceleration / GRAVITY).asin();
        Rolling {
            wheel_radius: self.build.wheel_radius,
            steepest: by_lean.min(by_strength).tan().min(TIPPING * pendulum.tipping_acceleration / GRAVITY),
            friction: self.build.friction,
            speed: self.profile().speed,
        }
    }

    /// The state and the set-points in the frame of the slope, within the tilt limit and the grip.
    pub(super) fn on_the_slope(&self, ground: &Ground, state: &State, tilt: f64, yaw_rate: f64) -> (State, f64, f64) {
        let (pendulum, most, Footing { grade, lift, z, .. }) =
            (&self.pendulum, DEEPEST * self.build.max_tilt(), state.footing);
        let mut grip = ground.friction_at(state.position);
        let mut slope = grade;
        // A swing needs grip too, so the lean that ice will allow has to be reached before it.
        for share in [0.5, 1.0].into_iter().filter(|_| !ground.patches.is_empty()) {
            let run = state.speed * share * LEAD * self.controller.lags().0;
            let ahead = state.position + direction(state.heading) * run;
            if ground.friction_at(ahead) < grip {
                let gradient = ground.under(ahead, z + run.abs()).gradient();
                (grip, slope) = (ground.friction_at(ahead), gradient.dot(&direction(state.heading)).atan());
            }
        }
        let gripped = (GRIPPING * grip * GRAVITY / pendulum.acceleration_per_tilt()).max(0.0);
        let lean = (tilt + pendulum.holding_lean(slope)).clamp(-gripped, gripped) - slope;
        let sideways =
            (pendulum.tipping_acceleration.min(grip * GRAVITY) - GRAVITY * (state.roll - lift).abs()).max(0.1 * grip);
        let fastest = GRIPPING * sideways / state.speed.abs().max(1e-3);
        (
            State { tilt: state.tilt + grade, ..*state },
            lean.clamp(-most, most) + grade,
            yaw_rate.min(fastest).max(-fastest),
        )
    }

    /// The state with its tilt counted from the lean at which it would stand still.
    pub(super) fn as_if_level(&self, state: &State) -> State {
        match state.footing.grade {
            0.0 => *state,
            grade => State { tilt: state.tilt + grade - self.pendulum.holding_lean(grade), ..*state },
        }
    }

    /// Whether its wheels could hold it here for good.
    pub(super) fn has_grip(&self, ground: &Ground, state: &State) -> bool {
        let left = crate::geometry::left_of(direction(state.heading)) * self.build.half_track;
        let places = [state.position - left, state.position, state.position + left];
        places.iter().all(|&place| state.footing.incline.tan() <= GRIPPING * ground.friction_at(place))
    }

    pub(super) fn bad_footing(&self, ground: &Ground, state: &State) -> Option<Violation> {
        let (Footing { z, incline, hop, .. }, [length, _, height]) = (state.footing, self.build.base_size);
        let ((sin, cos), radius) = (state.tilt.sin_cos(), self.build.wheel_radius);
        let scrapes = |end: f64| {
            let edge = state.position + direction(state.heading) * (end * length * cos - height * sin) / 2.0;
            let bottom = z - (end * length * sin + height * cos) / 2.0;
            ground.under(edge, z).point.z > bottom.max(ground.floor)
        };
        if incline > FRAC_PI_4 && hop < radius {
            Some(Violation::Collision("runs a wheel into ground that is too steep"))
        } else if scrapes((state.tilt + state.footing.grade).signum()) {
            Some(Violation::Collision("scrapes the ground with its base"))
        } else {
            (hop > HIGHEST_HOP * radius).then_some(Violation::Limit("leaves the ground"))
        }
    }
}
