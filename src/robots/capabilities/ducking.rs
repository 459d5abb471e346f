//! Gets a robot under a lintel: how fast to come, when and how deep to duck, and when to straighten up.
//!
//! Ducking may speed a robot up, as a segway's lean does, so it can stay low only for so far. That distance is
//! measured on the cheap model for several speeds and depths, and the fastest way that spans the lintel is taken.

use super::lintel::Lintel;
use super::{Perturbation, Route, Task};
use crate::geometry::{Vec2, Vec3};
use crate::robots::Profile;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// In response times: the longest that getting low takes, or straightening up.
const DURATION: f64 = 3.0;
/// In half widths: how far before and after a lintel a robot likes to be low.
const SLACK: f64 = 0.2;
/// In metres. A ceiling is rounded down to a multiple of this, and lowered by one more for the cheap model's error.
const HEIGHT_STEP: f64 = 0.002;

/// The cheap model of a robot that can make itself lower, going straight on.
pub trait Ducks {
    type State: Clone;

    /// The robot's profile.
    fn scale(&self) -> Profile;

    /// Going along x at about this speed.
    fn cruising(&self, speed: f64) -> Option<Self::State>;

    /// After `steps` of ducking with a strength from 0, which straightens it up, to 1.
    fn duck(&self, state: &Self::State, strength: f64, steps: u64) -> Option<Self::State>;

    fn is_legal(&self, state: &Self::State) -> bool;

    /// The reference point on the floor plan, and the highest point with its height above the floor.
    fn foot_and_top(&self, state: &Self::State) -> (Vec2, Vec3);
}

/// What a guide should do about a lintel.
pub enum Approach {
    /// Drive on, so as to have the speed `entry` after `distance`.
    Drive {
        entry: f64,
        distance: f64,
        most_steps: u64,
    },
    /// It is too near to get low in time.
    BackOff,
    Duck {
        strength: f64,
        steps: u64,
    },
}

/// One way of ducking under a ceiling.
#[derive(Clone, Copy, Debug)]
struct Way {
    entry: f64,
    strength: f64,
    /// How far ahead of where the reference point starts the top gets low, and for how far it can stay so.
    run_up: f64,
    span: f64,
}

/// The ways under each ceiling that has been asked about, fastest and then deepest first.
#[derive(Clone, Debug, Default)]
pub struct Ducking(Arc<Mutex<BTreeMap<i64, Vec<Way>>>>);

impl Ducking {
    /// What to do for the next lintel on `route`, if there is one. `velocity` is along the heading `ahead`.
    pub fn approach<R: Ducks>(
        &self,
        robot: &R,
        (task, route): (&Task, &Route),
        (state, ahead, velocity): (&R::State, Vec2, f64),
        &[faster, _, sooner, deeper, hastier]: &Perturbation,
    ) -> Option<Approach> {
        /// A full perturbation multiplies the speed of entry by this.
        const HASTIER: f64 = 3.0;
        /// A way can end at the speed limit, so a robot that strays enters at this share of its speed.
        const WHEN_DISTURBED: f64 = 0.8;
        if !task.navigation.has_low_ceilings() {
            return None;
        }
        let (profile, foot) = (robot.scale(), robot.foot_and_top(state).0);
        let top_of = |state: &R::State| {
            let top = robot.foot_and_top(state).1;
            ((top.xy() - foot).dot(&ahead), top.z)
        };
        let (top, near) = (top_of(state).0, profile.heights.1 + DURATION * profile.response_time * velocity.max(0.0));
        let on_route = Lintel::over(task, &profile, &Vec::from_iter(route.points().iter().map(Vec3::xy)), top)?;
        // From nearby the top goes along the heading, whatever the route does.
        let straight_on =
            (on_route.begins < near).then(|| Lintel::over(task, &profile, &[foot, foot + ahead * near], top));
        let lintel = straight_on.flatten().unwrap_or(on_route);
        let level = ((lintel.headroom - task.margin + task.overhead_relief()) / HEIGHT_STEP).floor() as i64 - 1;
        let (ceiling, thickness) = (level as f64 * HEIGHT_STEP, lintel.ends - lintel.begins);
        let wanted_slack = SLACK * profile.radius;
        let way = self.best_way(robot, level, thickness + 2.0 * wanted_slack)?;
        let slack = ((way.span - thickness) / 2.0).clamp(0.0, wanted_slack);
        // Squares, so that both fine and coarse changes are tried.
        let begins = lintel.begins - slack - sooner * sooner.abs() * profile.radius;
        let strength =
            (way.strength + deeper * deeper.abs() * if deeper > 0.0 { 1.0 - way.strength } else { SLACK }).max(0.0);
        let drive = |distance: f64, most_steps| Approach::Drive {
            entry: way.entry * HASTIER.powf(hastier) * if task.disturbed { WHEN_DISTURBED } else { 1.0 },
            distance,
            most_steps,
        };
        if straight_on.flatten().is_none() || faster <= Route::HALT {
            return Some(drive(begins - way.run_up, u64::MAX));
        }

        let crossing = |state: &R::State, strength: f64| crossing(robot, state, strength, ceiling, top_of);
        if top_of(state).1 < ceiling && top >= begins - profile.radius {
            let may_rise = |steps: u64| {
                robot
                    .duck(state, strength, steps)
                    .and_then(|state| crossing(&state, 0.0))
                    .is_none_or(|high| high >= lintel.ends + slack)
            };
            let steps =
                if may_rise(profile.stride()) { (0..profile.stride()).find(|&steps| may_rise(steps)) } else { None };
            return Some(match steps.unwrap_or(profile.stride()) {
                0 => Approach::Duck { strength: 0.0, steps: profile.steps(profile.response_time) },
                steps => Approach::Duck { strength, steps },
            });
        }
        let Some(low) = crossing(state, strength).filter(|_| top_of(state).1 >= ceiling) else {
            return Some(drive(begins - way.run_up, profile.stride()));
        };
        let steps_left = (begins - low) / (velocity.max(way.entry) * profile.time_step);
        Some(match steps_left {
            _ if low > begins.max(lintel.begins) + SLACK * profile.radius => Approach::BackOff,
            ..1.0 => Approach::Duck { strength, steps: profile.stride() },
            _ => drive(begins - way.run_up.max(low), (steps_left as u64).min(2 * profile.stride())),
        })
    }

    /// The fastest way that stays low for `span`, or else the one that stays low farthest.
    fn best_way<R: Ducks>(&self, robot: &R, level: i64, span: f64) -> Option<Way> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let ways = known.entry(level).or_insert_with(|| ways_under(robot, level as f64 * HEIGHT_STEP));
        ways.iter()
            .find(|way| way.span >= span)
            .or_else(|| ways.iter().max_by(|a, b| a.span.total_cmp(&b.span)))
            .copied()
    }
}

/// How far along the top is when ducking with `strength` takes it through `ceiling`, up or down.
fn crossing<R: Ducks>(
    robot: &R,
    state: &R::State,
    strength: f64,
    ceiling: f64,
    top_of: impl Fn(&R::State) -> (f64, f64),
) -> Option<f64> {
    let (profile, mut state) = (robot.scale(), state.clone());
    let mut before = top_of(&state);
    for _ in 0..2 * profile.steps(DURATION * profile.response_time) / profile.stride() {
        state = robot.duck(&state, strength, profile.stride())?;
        let after = top_of(&state);
        if (after.1 < ceiling) != (before.1 < ceiling) {
            return Some(before.0 + (after.0 - before.0) * (before.1 - ceiling) / (before.1 - after.1));
        }
        before = after;
    }
    None
}

fn ways_under<R: Ducks>(robot: &R, ceiling: f64) -> Vec<Way> {
    /// Shares of the usual speed.
    const ENTRIES: [f64; 10] = [1.0, 0.85, 0.72, 0.6, 0.5, 0.4, 0.3, 0.2, 0.12, 0.06];
    /// How far below the ceiling it aims, in shares of how far it can duck.
    const DEPTHS: [f64; 3] = [0.16, 0.08, 0.04];
    let (profile, mut ways) = (robot.scale(), Vec::new());
    let Some(rest) = robot.cruising(0.0) else { return ways };
    let strengths = DEPTHS.map(|depth| {
        let is_too_high = |strength: f64| {
            let end = robot.duck(&rest, strength, profile.steps(DURATION * profile.response_time));
            end.is_some_and(|end| {
                robot.foot_and_top(&end).1.z > ceiling - depth * (profile.heights.1 - profile.heights.0)
            })
        };
        // Bisects for the least strength that gets low enough.
        (1..=10).fold(1.0, |strength, halvings| {
            Some(strength - 0.5_f64.powi(halvings)).filter(|&less| !is_too_high(less)).unwrap_or(strength)
        })
    });
    for entry in ENTRIES.map(|share| share * profile.speed) {
        let Some(start) = robot.cruising(entry) else { continue };
        let measured =
            strengths.iter().filter_map(|&strength| Some((strength, low_stretch(robot, &start, strength, ceiling)?)));
        ways.extend(measured.map(|(strength, (low, high))| Way { entry, strength, run_up: low, span: high - low }));
    }
    ways
}

/// Where the top gets low, and where it gets high again if the robot straightens up as late as its limits allow.
fn low_stretch<R: Ducks>(robot: &R, start: &R::State, strength: f64, ceiling: f64) -> Option<(f64, f64)> {
    let (profile, foot) = (robot.scale(), robot.foot_and_top(start).0);
    let top_of = |state: &R::State| {
        let top = robot.foot_and_top(state).1;
        (top.x - foot.x, top.z)
    };
    let next =
        |state: &R::State, strength, steps| robot.duck(state, strength, steps).filter(|next| robot.is_legal(next));
    let ducked = std::iter::successors(Some(start.clone()), |state| next(state, strength, 1));
    let low: Vec<_> =
        ducked.take(profile.steps(profile.lookahead()) as usize).filter(|state| top_of(state).1 < ceiling).collect();
    let can_rise = |state: &R::State| {
        (0..profile.steps(DURATION * profile.response_time) / profile.stride())
            .try_fold(state.clone(), |state, _| next(&state, 0.0, profile.stride()))
            .is_some()
    };
    let last = &low[low.partition_point(can_rise).checked_sub(1)?];
    Some((top_of(&low[0]).0, crossing(robot, last, 0.0, ceiling, top_of).unwrap_or(top_of(last).0)))
}
