//! How a mission went.

use crate::executive::{Flaws, MotionSeconds, Outcome, Stuck};
use crate::planners::{PathReport, PlannerKind, Solution, Work};
use serde::{Deserialize, Serialize};

/// The content of `summary.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this layout.
    pub format: u32,
    /// The version of kinobox that ran the mission; absent from the runs of 0.1.0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    /// How the mission ended.
    pub outcome: Outcome,
    /// Why, unless the goal was reached.
    pub cause: Option<String>,
    /// The message of a panic that ended the planner. The robot may have arrived on the plan that it had.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub planner_panic: Option<String>,
    /// Where and why, if the mission ended short of its goal with the robot getting nowhere.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stuck: Option<Stuck>,
    /// How the robot was last estimated to differ from its model; absent if it did exactly as predicted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub estimates: Option<Flaws>,
    /// The robot's name.
    pub robot: String,
    /// The seed of all its random numbers.
    pub seed: u64,
    /// The planner that ran.
    pub planner: PlannerKind,
    /// Whether the whole way was planned before launch.
    pub offline: bool,
    /// Simulated seconds from launch to the end.
    pub mission_s: f64,
    /// Where that motion came from.
    #[serde(default)]
    pub motion_s: MotionSeconds,
    /// CPU seconds of the robot's and the planner's threads.
    pub cpu_s: f64,
    /// Physics steps of every kind.
    pub physics_steps: u64,
    /// Whether the contingency from the start was proven safe. Nothing is guaranteed without that.
    #[serde(default)]
    pub safe_at_start: bool,
    /// Periods begun.
    pub periods: u64,
    /// Periods in which the contingency ran. When replanning, the first is always one.
    pub contingency_periods: u64,
    /// Periods whose plan did not come in time.
    pub late_periods: u64,
    /// Periods in which the plan was safe only for `safety_horizon_s`, because of movers.
    pub tau_safe_periods: u64,
    /// How long such plans are safe after they settle, in seconds.
    pub safety_horizon_s: f64,
    /// Unmapped obstacles found.
    pub discoveries: u64,
    /// The length of the reference point's path, in metres.
    pub path_m: f64,
    /// The nearest that the robot came to anything, in metres, up to 1.
    pub least_clearance_m: f64,
    /// The farthest that the reference point was from its plan or its timed path, in metres.
    pub tracking_error_m: f64,
    /// Time steps spent past a limit, which only a disturbance can cause.
    pub steps_past_limits: u64,
    /// When the contingency that the mission ended in had settled, in seconds from launch.
    pub settled_s: Option<f64>,
    /// The most that the tree held.
    pub peak_tree_mb: f64,
    /// Where the computation went.
    pub work: Work,
    /// What `dkp` or `channel` planned, and what that took.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) planned_path: Option<PathReport>,
    /// When the robot was done with each stop of a tour but the last.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stops_s: Vec<f64>,
    /// The place that stood in for a blocked goal with `or_nearest`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nearest_place: Option<[f64; 3]>,
    /// Each trajectory of `ilqr` that was quicker than all before it. The last was driven.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub solutions: Vec<Solution>,
}

impl Summary {
    pub(crate) const FORMAT: u32 = 1;

    /// Of a mission that has not yet begun.
    pub(crate) fn new(robot: &str, seed: u64, planner: PlannerKind, offline: bool, safety_horizon_s: f64) -> Self {
        Self {
            format: Self::FORMAT,
            version: Some(env!("CARGO_PKG_VERSION").into()),
            outcome: Outcome::Timeout,
            cause: None,
            planner_panic: None,
            stuck: None,
            estimates: None,
            motion_s: MotionSeconds::default(),
            robot: robot.into(),
            seed,
            planner,
            offline,
            mission_s: 0.0,
            cpu_s: 0.0,
            physics_steps: 0,
            safe_at_start: false,
            periods: 0,
            contingency_periods: 0,
            late_periods: 0,
            tau_safe_periods: 0,
            safety_horizon_s,
            discoveries: 0,
            path_m: 0.0,
            least_clearance_m: 0.0,
            tracking_error_m: 0.0,
            steps_past_limits: 0,
            settled_s: None,
            peak_tree_mb: 0.0,
            work: Work::default(),
            planned_path: None,
            stops_s: Vec::new(),
            nearest_place: None,
            solutions: Vec::new(),
        }
    }
}
