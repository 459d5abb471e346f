//! Where a robot can wait for a mover that it cannot get past. The navigation function knows nothing of
//! time, so it never leads into a passing bay.

use super::Replanner;
use crate::geometry::{Part, Vec3, direction};
use crate::planners::Problem;
use crate::robots::{Goal, State, Task};
use std::f64::consts::FRAC_PI_8;

impl Replanner {
    /// A robot that is held up among movers makes for a refuge, and gives that up if it is held up again.
    pub(super) fn consider_refuge(&mut self, stalled_for: f64) {
        let is_held_up = stalled_for >= self.problem.profile.lookahead() / 2.0
            && !self.held.as_ref().is_some_and(|held| held.satisfying);
        let can_steer = self.problem.guidance.is_some() && self.global_planner.is_none();
        if is_held_up && self.problem.seeks_refuge {
            self.resume_task();
        } else if is_held_up
            && can_steer
            && self.problem.task.scene.has_lanes()
            && let Some(task) = refuge_task(&self.problem, &self.tree.root().state)
        {
            tracing::info!(x = task.goal.position.x, y = task.goal.position.y, "making for a refuge");
            self.put_aside = Some(self.switch_task(task));
        }
    }

    pub(super) fn resume_task(&mut self) {
        if let Some(task) = self.put_aside.take() {
            self.switch_task(task);
        }
    }

    /// Switches between the mission's task and a refuge's, and returns the one that it had.
    fn switch_task(&mut self, task: Task) -> Task {
        let before = self.problem.task.clone();
        (self.problem.task.goal, self.problem.task.navigation) = (task.goal, task.navigation);
        self.problem.seeks_refuge ^= true;
        self.drop_tree();
        self.progress.forget_costs();
        before
    }
}

/// The task of reaching the next place beside the way ahead where no mover ever comes, if a lane lies between.
fn refuge_task(problem: &Problem, state: &State) -> Option<Task> {
    /// In radii of the robot's turning circle: how far beside the way to look, and how much nearer to the
    /// goal a refuge has to be.
    const BESIDE: u32 = 6;
    const GAIN: f64 = 4.0;
    /// The share of its usual speed at which it may come in.
    const ENTRY: f64 = 0.2;
    let (Task { scene, navigation, margin, goal, .. }, robot) = (&problem.task, &problem.robot);
    let (here, parts, radius) = (robot.position(state), robot.parts(state), robot.circumradius(state));
    let (low, high) = parts.iter().map(Part::height_range).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let body = |at: Vec3| [Part::cylinder(at.xy(), radius, (low + at.z - here.z, high + at.z - here.z))];
    let room = |at: &Vec3| scene.clearance(&body(*at), radius).min(scene.lane_clearance(&body(*at))) - margin;
    let (value_here, steps) =
        (navigation.value(here), (2.0 * (here - goal.position).norm().max(problem.profile.reach()) / radius) as usize);
    let way = std::iter::successors(Some(here), |at| Some(at + navigation.downhill(*at) * radius)).take(steps);
    let in_lane = |at: &Vec3| scene.lane_clearance(&body(*at)) <= *margin;
    let around = |at: Vec3| {
        (16..32 * BESIDE)
            .map(move |i| at + (direction(f64::from(i) * FRAC_PI_8) * radius * f64::from(i / 16) / 2.0).push(0.0))
    };
    let best_near = |at: Vec3| {
        // A place behind a wall is near, but far along the way.
        let values = (navigation.value(at) - 4.0 * f64::from(BESIDE) * radius)..value_here - GAIN * radius;
        let places =
            around(at).filter(|place| scene.bounds.contains(*place) && values.contains(&navigation.value(*place)));
        places.map(|place| (room(&place), place)).filter(|(room, _)| *room > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let (_, first) = way.skip_while(|at| !in_lane(at)).take_while(in_lane).find_map(best_near)?;
    let (room, place) = best_near(first)?;
    let goal = Goal::new(place, room.max(radius / 2.0));
    let goal = Goal { has_height: problem.profile.flies, max_speed: ENTRY * problem.profile.speed, ..goal };
    let mut task = Task { goal, ..problem.task.clone() };
    task.navigation.move_goal(goal.position, goal.radius);
    task.navigation.cover(here, problem.profile.reach());
    Some(task)
}
