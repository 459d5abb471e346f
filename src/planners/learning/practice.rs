//! Tunes a policy on the cheap model, by runs through a course that is scaled to the robot.

use super::channels::Channels;
use super::model::Model;
use super::policy::Policy;
use crate::cma_es::Optimizer;
use crate::geometry::{Bounds, Footprint, Obstacle, Scene, Vec2, Vec3, bearing, planar};
use crate::navigation::{Navigation, Passage};
use crate::robots::{CheapModel, Goal, Guide, Random, State, Task, Violation};
use std::sync::Arc;

/// The parameters of the best policy found, unless even that gets nowhere.
pub fn train(model: &Arc<Model>, channels: &Channels, rest: &State, seed: u64) -> Option<Vec<f64>> {
    const POPULATION: usize = 12;
    const GENERATIONS: u32 = 60;
    const SPREAD: f64 = 0.25;
    /// The weight of holding a speed, which the course alone does not reward.
    const STEADINESS: f64 = 0.5;
    /// The cost of straying from the first guess, which keeps what the course does not test in bounds.
    const RESTRAINT: f64 = 0.002;
    /// The loss below which a policy is worth using. Standing still loses 1, and the usual speed 0.
    const USEFUL: f64 = 0.95;
    let (course, first_guess) = (Course::new(model, rest, &mut Random::new(seed)), Policy::untrained(channels));
    let policy = |parameters: &[f64]| Policy::upright(model.clone(), channels.clone(), parameters);
    let cost = |parameters: &[f64]| {
        let strayed: f64 = parameters.iter().zip(&first_guess).map(|(value, guess)| (value - guess).powi(2)).sum();
        let policy = policy(parameters);
        course.loss(&policy) + STEADINESS * policy.speed_error() + RESTRAINT * strayed
    };
    // On one thread: a suite's other runs may be waiting for this, and would block a shared pool.
    let optimizer = Optimizer { seed, spread: SPREAD, generations: GENERATIONS, population: POPULATION };
    let (parameters, _) =
        optimizer.minimize(first_guess.clone(), |points| points.iter().map(|point| cost(point)).collect(), |_| true)?;
    let loss = course.loss(&policy(&parameters));
    tracing::info!(loss, "learnt to steer");
    (loss < USEFUL).then_some(parameters)
}

/// A hall with walls across it, each with one door, and at its end a goal to arrive slowly in.
struct Course {
    task: Task,
    starts: Vec<State>,
}

impl Course {
    /// In radii of the circle that the robot turns round in: each wall's distance from the one before, and
    /// its door's distance from the middle of the hall and, for a robot that flies, from half its height.
    const WALLS: [[f64; 3]; 8] = [
        [6.0, 0.0, 0.0],
        [5.0, 3.0, 1.0],
        [3.4, -3.0, -1.0],
        [3.4, 1.0, 0.0],
        [12.0, -2.0, 1.0],
        [5.0, -1.0, -1.0],
        [3.4, 3.0, 0.0],
        [7.0, -3.0, 0.0],
    ];
    /// In the same radii: half the hall's width and height, and the way from the last wall to the goal.
    const HALL: [f64; 3] = [4.4, 2.0, 5.0];
    /// In the robot's widths.
    const DOOR: f64 = 2.0;

    fn new(model: &Model, rest: &State, random: &mut Random) -> Self {
        let (robot, profile) = (&*model.robot, *model.robot.profile());
        let (origin, parts) = (robot.position(rest), robot.parts(rest));
        let unit = robot.circumradius(rest);
        let ([half_width, half_height, run_out], half_door) =
            (Self::HALL.map(|size| size * unit), Self::DOOR * profile.radius);
        let floor = parts.iter().map(|part| part.height_range().0).fold(origin.z, f64::min);
        let (floor, ceiling) =
            if profile.flies { (origin.z - half_height, origin.z + half_height) } else { (floor, floor + 1e3 * unit) };
        let (mut x, mut obstacles, mut places) = (0.0, Vec::new(), Vec::new());
        for [gap, y, z] in Self::WALLS.map(|wall| wall.map(|size| size * unit)) {
            let z = origin.z + if profile.flies { z } else { 0.0 };
            places.push(Vec3::new(x + gap / 2.0, random.within(half_width / 2.0), origin.z));
            x += gap;
            let mut sides = vec![
                (y - half_door - half_width, half_width, (floor, ceiling)),
                (y + half_door + half_width, half_width, (floor, ceiling)),
            ];
            sides.extend(
                [(floor, z - half_door), (z + half_door, ceiling)]
                    .map(|z| (y, half_door, z))
                    .iter()
                    .filter(|_| profile.flies),
            );
            obstacles.extend(sides.into_iter().map(|(y, half_length, z)| {
                let corners = planar::rectangle(Vec2::new(x, y), Vec2::x(), profile.radius / 3.0, half_length);
                Arc::new(Obstacle::new("wall", Footprint::Polygon(corners.to_vec()), z))
            }));
        }
        let goal = Goal::new(Vec3::new(x + run_out, 0.0, origin.z), profile.radius);
        let goal = Goal { has_height: profile.flies, max_speed: profile.speed / 8.0, ..goal };
        let bounds =
            Bounds { low: Vec3::new(0.0, -half_width, floor), high: Vec3::new(x + 2.0 * run_out, half_width, ceiling) };
        let scene = Scene::new(bounds, obstacles, Vec::new(), profile.flies);
        let passage = Passage {
            radius: profile.radius,
            inflation: profile.radius,
            heights: profile.heights,
            flies: profile.flies,
        };
        let mut navigation =
            Navigation::new(&scene, passage, profile.cell().max(unit / 12.0), goal.position, goal.radius);
        navigation.complete();
        let start = |place: Vec3| {
            model.dynamics.frame.placed(rest, place, bearing(navigation.downhill(place).xy()) + random.within(1.0))
        };
        let starts = places.into_iter().map(start).collect();
        Self {
            task: Task {
                scene,
                navigation,
                goal,
                margin: 0.0,
                overhead_share: 1.0,
                disturbed: false,
                sight: None,
                leeway: None,
            },
            starts,
        }
    }

    /// The share of its time that a policy loses against the robot's usual speed, with penalties.
    fn loss(&self, policy: &Policy) -> f64 {
        self.starts.iter().map(|start| self.run(policy, start)).sum::<f64>() / self.starts.len() as f64
    }

    /// The penalties for walls are light, as the shooting optimiser mends a bold policy's mistakes but does not
    /// make a timid one quick. It cannot mend a habit of passing limits, or of swinging to and fro.
    fn run(&self, policy: &Policy, start: &State) -> f64 {
        /// In lookaheads.
        const DURATION: f64 = 2.5;
        /// What each second costs besides: at a wall, past a limit, and with jolts of the whole range.
        const AT_A_WALL: f64 = 0.3;
        const PAST_A_LIMIT: f64 = 3.0;
        const JOLTING: f64 = 0.3;
        /// The share of the duration that a crash costs, besides the rest of the run at a wall.
        const CRASH: f64 = 0.2;
        /// In half widths: the outline is at a wall from this clearance, and the centre has crashed at this one.
        const CLOSE: f64 = 0.5;
        const CRASHED: f64 = 0.4;
        let (model, task) = (&policy.model, &self.task);
        let (robot, profile) = (&*model.robot, model.robot.profile());
        let (duration, close) = (DURATION * profile.lookahead(), CLOSE * profile.radius);
        let to_go = |state: &State| task.navigation.value(robot.position(state)) / profile.speed;
        let (mut state, mut parts, mut time, mut penalty) = (start.clone(), Vec::new(), 0.0, 0.0);
        let mut last_action = None;
        while time < duration {
            if task.goal.admits(robot.position(&state), robot.speed(&state)) {
                return (time + penalty - to_go(start)) / duration;
            }
            let (action, seconds) = policy.steer(task, &state, &[0.0; 5]);
            let next = model.preview(&state, &action, profile.steps(seconds)).filter(|next| {
                let halfway = robot.position(&state).lerp(&robot.position(next), 0.5);
                let is_clear = |position: Vec3| {
                    task.scene.bounds.contains(position)
                        && task.navigation.clearance(position) > CRASHED * profile.radius
                };
                is_clear(halfway)
                    && is_clear(robot.position(next))
                    && matches!(robot.violation(next), None | Some(Violation::Limit(_)))
            });
            let Some(next) = next else {
                penalty += CRASH * duration + AT_A_WALL * (duration - time);
                break;
            };
            parts.clear();
            robot.outline(&next, &mut parts);
            let closeness = (1.0 - task.scene.clearance(&parts, close) / close).clamp(0.0, 1.0);
            let jolt = last_action.replace(action.clone()).map_or(0.0, |last| model.jolt(&state, &last, &action));
            let is_past_a_limit = robot.violation(&next).is_some();
            penalty += seconds
                * (AT_A_WALL * closeness * closeness + PAST_A_LIMIT * f64::from(is_past_a_limit) + JOLTING * jolt);
            (state, time) = (next, time + seconds);
        }
        (duration + penalty + to_go(&state) - to_go(start)) / duration
    }
}
