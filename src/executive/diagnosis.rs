//! Says why a mission cannot go on.

use super::{Ending, Outcome};
use crate::geometry::{Part, Vec3};
use crate::navigation::{Navigation, Passage};
use crate::planners::{Hindrance, Problem, Setback, Setbacks};
use serde::{Deserialize, Serialize};

/// Where a robot has been getting nowhere, and why.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stuck {
    /// Of the reference point.
    pub position: [f64; 3],
    /// The time of its last progress, in seconds from launch.
    pub since_s: f64,
    /// The obstacle, the limit or the failed proof that most often stopped it.
    pub reason: String,
}

impl Stuck {
    pub(super) fn new(problem: &Problem, position: Vec3, since_s: f64, setbacks: &Setbacks) -> Option<Self> {
        let (setback, count) = setbacks.commonest()?;
        let phrase = |hindrance| match hindrance {
            Hindrance::Blocked(blocker) => format!("comes too close to {}", problem.task.scene.name_of(blocker)),
            Hindrance::Violated(violation) => violation.text().into(),
        };
        let what = match setback {
            Setback::Moving(hindrance) => format!("it {}", phrase(hindrance)),
            Setback::Stopping(hindrance) => format!("it cannot stop safely: it {}", phrase(hindrance)),
            Setback::Unsettled => format!("its contingency does not settle within {} s", problem.profile.settling_time),
            Setback::InALane => "it could stop only where a mover will come".into(),
        };
        let reason = format!("in {count} of {} failed tries {what}", setbacks.total());
        Some(Self { position: position.into(), since_s, reason })
    }
}

impl std::fmt::Display for Stuck {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { position: [x, y, _], since_s, reason } = self;
        write!(formatter, "stuck at x: {x:.2}, y: {y:.2} since {since_s:.1} s; {reason}")
    }
}

/// The ending of a mission whose robot at `position` has no way to the goal.
pub fn no_route(problem: &Problem, position: Vec3) -> Ending {
    let name = problem.robot.name();
    let cause = match too_low(problem, position) {
        Some(obstacle) => {
            let (obstacle, floor) = (&problem.task.scene.obstacles[obstacle], problem.task.scene.bounds.low.z);
            format!(
                "no way to the goal is high enough: {} leaves {:.3} m, and the {name} needs {:.3} m",
                obstacle.name,
                obstacle.z.0 - floor,
                problem.profile.heights.0
            )
        }
        None if problem.profile.flies => format!("no way to the goal is wide and high enough for the {name}"),
        None if problem.robot.capabilities().situated.is_some() && !problem.profile.is_planar() => format!(
            "no way to the goal is wide enough for the {name}, on ground that it can drive on and past objects that it can move"
        ),
        None => format!("no way to the goal is wide enough for the {name}"),
    };
    (Outcome::NoRoute, cause)
}

/// The first obstacle that hangs too low over the way which a flat robot would take, if that has one.
fn too_low(problem: &Problem, mut position: Vec3) -> Option<usize> {
    /// In metres.
    const FLAT: f64 = 1e-6;
    let (task, profile) = (&problem.task, &problem.profile);
    if profile.flies || profile.is_planar() || task.navigation.value(position).is_finite() {
        return None;
    }
    let (passage, cell) = (Passage { heights: (FLAT, FLAT), ..task.navigation.passage() }, task.navigation.cell());
    let mut flat = Navigation::new(&task.scene, passage, cell, task.goal.position, task.goal.radius);
    flat.complete();
    let (floor, length) = (task.scene.bounds.low.z, Some(flat.value(position)).filter(|length| length.is_finite())?);
    (0..(length / cell) as usize).find_map(|_| {
        position += flat.downhill(position) * cell;
        let body = Part::cylinder(position.xy(), passage.inflation, (floor, floor + profile.heights.0));
        let mut touched = task.scene.touched_by(&body).into_iter();
        touched.find(|&obstacle| task.scene.obstacles[obstacle].z.0 > floor + FLAT)
    })
}
