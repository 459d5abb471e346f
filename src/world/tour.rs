//! A world's goal as the stops of a tour, of which most worlds have just one.

use super::goal::GoalFile;
use super::objects::ObjectFile;
use super::placement;
use crate::files::{Problem, Review, limits};
use crate::geometry::{Footprint, Obstacle, Scene};
use crate::mission::{Scenario, Stop};
use crate::robots::urdf::Aim;
use crate::robots::{Goal, GoalKind, Placed, State};
use std::sync::Arc;

pub struct Tour {
    pub stops: Vec<Stop>,
    pub aims: Vec<Aim>,
    pub laps: u32,
    /// The path of each stop in the file; empty for a goal that is no tour.
    paths: Vec<String>,
}

impl Tour {
    pub fn review(file: &GoalFile, floor: f64, objects: &[ObjectFile], review: &mut Review) -> Self {
        const MOST_STOPS: usize = 1000;
        let (list, laps) = match file {
            GoalFile::Tour { stops, laps } if !stops.is_empty() => (&stops[..stops.len().min(MOST_STOPS)], *laps),
            _ => (std::slice::from_ref(file), 1),
        };
        let (mut tour, is_tour) = (
            Self { stops: Vec::new(), aims: Vec::new(), laps, paths: Vec::new() },
            matches!(file, GoalFile::Tour { .. }),
        );
        if let GoalFile::Tour { stops, .. } = file {
            review.at_most("goal.stops", stops.len(), MOST_STOPS, "stops");
            review.within("goal.laps", laps.into(), 1.0, 1e6);
            if stops.is_empty() {
                review.report("goal.stops", Problem::new("a `Tour` needs a stop"));
                return Self {
                    stops: vec![Stop { goal: Goal::new(Default::default(), 1.0), wait: 0.0 }],
                    aims: vec![Aim::Place],
                    paths: vec![String::new()],
                    laps,
                };
            }
        }
        for (index, stop) in list.iter().enumerate() {
            let path = if is_tour { format!("goal.stops[{index}]") } else { String::new() };
            review.prefix.clone_from(&path);
            if let (GoalFile::Wait { seconds }, Some(last)) = (stop, tour.stops.last_mut()) {
                review.within("seconds", *seconds, 0.0, limits::SECONDS);
                last.wait += seconds;
                continue;
            }
            let goal = Goal { stop: tour.stops.len(), ..stop.review(review, floor, objects) };
            tour.stops.push(Stop { goal, wait: 0.0 });
            tour.aims.push(stop.aim());
            tour.paths.push(path);
        }
        review.prefix.clear();
        tour
    }

    /// Has `check` look at each stop until one has a mistake, which is then reported at that stop.
    pub fn review_each(&self, review: &mut Review, mut check: impl FnMut(&Goal, &mut Review)) {
        let before = review.count();
        for (stop, path) in self.stops.iter().zip(&self.paths) {
            if review.count() == before {
                review.prefix.clone_from(path);
                check(&stop.goal, review);
            }
        }
        review.prefix.clear();
    }

    /// Fills in what depends on the robot.
    pub fn fit(&mut self, Placed { robot, start, .. }: &Placed) {
        /// As a share of its usual speed: a robot that is to wait arrives no faster than this.
        const HALTING: f64 = 0.05;
        for Stop { goal, wait } in &mut self.stops {
            if goal.kind == GoalKind::State {
                goal.position = robot.position(&State::new(goal.arrival.state.as_slice()));
                goal.has_height = robot.profile().flies;
            }
            if !goal.has_height {
                goal.position.z = robot.position(start).z;
            }
            if *wait > 0.0 && goal.kind == GoalKind::Reach && goal.max_speed.is_infinite() {
                goal.max_speed = HALTING * robot.profile().speed;
            }
        }
    }

    /// The cylinders to grasp, which are solid.
    pub fn targets(&self, floor: f64) -> impl Iterator<Item = Arc<Obstacle>> {
        self.stops.iter().map(|stop| stop.goal).filter(|goal| goal.kind == GoalKind::Grasp).map(move |goal| {
            let footprint = Footprint::Disc { center: goal.position.xy(), radius: goal.radius };
            let z = (floor, 2.0 * goal.position.z - floor);
            Arc::new(Obstacle { is_target: true, ..Obstacle::new("the cylinder to grasp", footprint, z) })
        })
    }

    pub fn put_on(&mut self, scene: &Scene, placed: &Placed) {
        self.stops.iter_mut().for_each(|stop| stop.goal = placement::grounded(stop.goal, scene, &*placed.robot));
    }

    pub fn review_places(&self, scenario: &Scenario, review: &mut Review) {
        self.review_each(review, |&goal, review| {
            placement::review_place(Arc::new(Scenario { goal, ..scenario.clone() }), review)
        });
    }

    /// The stops, if the goal was written as a tour.
    pub fn written(&self) -> Vec<Stop> {
        if self.paths[0].is_empty() { Vec::new() } else { self.stops.clone() }
    }
}
