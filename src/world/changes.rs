//! The `changes` of a world: what happens at given times. A program or the live view adds to them as it goes, so that
//! the run's files repeat all that was done to it.

use super::gains::GainValues;
use super::obstacles::ObstacleFile;
use super::settings::{LONGEST_DELAY, STRONGEST_WIND};
use super::{World, json, placement};
use crate::executive::{Order, failure_to_stop};
use crate::files::{self, Error, Problem, Review, Source, limits, ron_file};
use crate::geometry::Vec3;
use crate::mission::{Change, Push, Scenario};
use crate::robots::{Gains, Goal, GoalKind};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChangeFile {
    pub at: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goal: Option<Place>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<ObstacleFile>,
    #[serde(default, skip_serializing_if = "GainValues::is_empty")]
    pub gains: GainValues,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wind: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay: Option<f64>,
    /// A file has these in its `disturbance`.
    #[serde(skip)]
    pub push: Option<[f64; 3]>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    pub x: f64,
    pub y: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z: Option<f64>,
}

/// The scenario as its first changes leave it. It is carried from one goal to the next, so that each change is applied
/// once, and made only if a goal needs it.
#[derive(Default)]
struct Changed {
    scenario: Option<Arc<Scenario>>,
    applied: usize,
}

impl Changed {
    /// Catches up with `earlier`, which are the first changes of `original`.
    fn after(&mut self, original: &Scenario, earlier: &[(f64, Change)]) -> &mut Arc<Scenario> {
        let shared =
            self.scenario.get_or_insert_with(|| Arc::new(Scenario { changes: Vec::new(), ..original.clone() }));
        let scenario = Arc::make_mut(shared);
        for (_, change) in earlier.iter().skip(self.applied) {
            match change {
                Change::Order(Order::Goal(goal)) => scenario.goal = *goal,
                Change::Order(Order::Obstacle(obstacle)) => scenario.mapped.add(obstacle.clone()),
                _ => {}
            }
        }
        self.applied = self.applied.max(earlier.len());
        shared
    }
}

/// Adds the sound ones of `list` to the scenario's changes.
pub fn review_all(list: &[ChangeFile], scenario: &mut Scenario, review: &mut Review) {
    review.at_most("changes", list.len(), limits::OBSTACLES, "changes");
    let mut in_order = Vec::from_iter(list.iter().take(limits::OBSTACLES).enumerate());
    in_order.sort_by(|(_, a), (_, b)| a.at.total_cmp(&b.at));
    let changed = &mut Changed::default();
    for (index, file) in in_order {
        review.prefix = format!("changes[{index}]");
        let changes = file.review(scenario, changed, review);
        scenario.changes.extend(changes.into_iter().map(|change| (file.at, change)));
    }
    review.prefix.clear();
}

impl Place {
    /// The goal of `scenario`, moved here. The scenario is left as it was.
    fn review(self, scenario: &mut Arc<Scenario>, review: &mut Review) -> Option<Goal> {
        let (Self { x, y, z }, before, old) = (self, review.count(), scenario.goal);
        review.finite("goal", &[x, y, z.unwrap_or_default()]);
        if matches!(old.kind, GoalKind::Grasp | GoalKind::Joints | GoalKind::State) || !scenario.stops.is_empty() {
            review
                .report("goal", Problem::new("a `Tour`, `Grasp`, `Joints` or `State` goal cannot be moved on the way"));
        }
        (review.count() == before).then_some(())?;
        let position = Vec3::new(x, y, z.unwrap_or(old.position.z));
        let moved = Goal { position, has_height: old.has_height || z.is_some(), ..old };
        let goal = placement::grounded(moved, &scenario.mapped, &*scenario.placed.robot);
        Arc::make_mut(scenario).goal = goal;
        placement::review_place(scenario.clone(), review);
        Arc::make_mut(scenario).goal = old;
        (review.count() == before).then_some(goal)
    }
}

impl ChangeFile {
    /// One that adds the obstacle which `text` describes in RON or in JSON.
    pub fn adding(text: &str) -> Result<Self, Error> {
        let source = &Source::new("the obstacle", text);
        let obstacle = match json::compound(text) {
            Some(_) => files::json::parse(source)?,
            None => ron_file::read_value(source)?,
        };
        Ok(Self { obstacle: Some(obstacle), ..Self::default() })
    }

    fn review(&self, scenario: &Scenario, changed: &mut Changed, review: &mut Review) -> Vec<Change> {
        review.within("at", self.at, 0.0, limits::SECONDS);
        self.wind.iter().flatten().for_each(|&speed| review.within("wind", speed, -STRONGEST_WIND, STRONGEST_WIND));
        self.delay.into_iter().for_each(|delay| review.within("delay", delay, 0.0, LONGEST_DELAY));
        self.push.iter().flatten().for_each(|&impulse| review.within("push", impulse, -Push::HARDEST, Push::HARDEST));
        let orders = [
            self.goal
                .and_then(|place| place.review(changed.after(scenario, self.earlier(scenario)), review))
                .map(Order::Goal),
            self.obstacle.as_ref().and_then(|obstacle| {
                let mut obstacle = obstacle.review_simple("obstacle".into(), &scenario.mapped.bounds, review)?;
                obstacle.name = format!("the obstacle that was added at {} s", self.at);
                Some(Order::Obstacle(Arc::new(obstacle)))
            }),
            (!self.gains.is_empty()).then(|| self.review_gains(scenario, review)).flatten().map(Order::Gains),
        ];
        let unseen = [
            self.wind.map(|wind| Change::Wind(wind.into())),
            self.delay.map(Change::Delay),
            self.push.map(|impulse| Change::Push(impulse.into())),
        ];
        orders.into_iter().flatten().map(Change::Order).chain(unseen.into_iter().flatten()).collect()
    }

    /// The changes up to its own time.
    fn earlier<'a>(&self, scenario: &'a Scenario) -> &'a [(f64, Change)] {
        &scenario.changes[..scenario.changes.partition_point(|(time, _)| *time <= self.at)]
    }

    fn review_gains(&self, scenario: &Scenario, review: &mut Review) -> Option<Gains> {
        let (robot, before) = (&scenario.placed.robot, review.count());
        let Some(tunable) = &robot.capabilities().tunable else {
            review.report("gains", Problem::new("this robot has no controller gains"));
            return None;
        };
        let latest = self.earlier(scenario).iter().rev().find_map(|(_, change)| match change {
            Change::Order(Order::Gains(gains)) => Some(gains),
            _ => None,
        });
        let mut gains = latest.unwrap_or(tunable.gains()).clone();
        self.gains.apply(&mut gains, "gains.", review);
        if let Some(failure) =
            (review.count() == before).then(|| failure_to_stop(&*tunable.with_gains(&gains))).flatten()
        {
            review
                .report("gains", Problem::new(format!("with these gains the {} cannot stop: {failure}", robot.name())));
        }
        (review.count() == before).then_some(gains)
    }
}

impl World {
    /// Checks a change, applies it to a running mission through `make`, and adds it to the world.
    pub(crate) fn change(
        &mut self,
        file: ChangeFile,
        make: impl FnMut(Change) -> Result<(), &'static str>,
    ) -> Result<(), Error> {
        let review = &mut Review::new(&Source::new("the change", &ron_file::write(&file, "", 0)), &[]);
        let changes = file.review(&self.scenario, &mut Changed::default(), review);
        review.finish()?;
        changes.iter().cloned().try_for_each(make).map_err(|reason| Problem::new(reason).in_file(&self.path))?;
        if let Some(impulse) = file.push {
            self.note_push(Push { at: file.at, impulse });
            return Ok(());
        }
        let all = &mut Arc::make_mut(&mut self.scenario).changes;
        let (before, place) = (all.len(), all.partition_point(|(time, _)| *time <= file.at));
        all.splice(place..place, changes.into_iter().map(|change| (file.at, change)));
        self.file.changes.extend((all.len() > before).then_some(file));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_changes(changes: &str) -> Result<World, Error> {
        let text = format!(
            "World(format: 1, bounds: (x: (0, 9), y: (0, 9)), robot: Blimp(start: (x: 2, y: 2, z: 1)),
            goal: Reach(x: 7, y: 7, z: 1, radius: 0.5), changes: [{changes}])"
        );
        World::parse("changes.ron", &text)
    }

    #[test]
    fn each_goal_meets_the_world_as_earlier_changes_left_it() {
        let first = "(at: 1, goal: (x: 5, y: 5, z: 2)), (at: 2, obstacle: Cylinder(center: (5, 5), radius: 1))";
        let many = "(at: 3, goal: (x: 7, y: 2)),".repeat(2_000);
        let world = with_changes(&format!("{many}{first}")).unwrap();
        let Some((_, Change::Order(Order::Goal(last)))) = world.scenario.changes.last() else { panic!("no goal") };
        assert_eq!((world.scenario.changes.len(), last.position), (2_002, Vec3::new(7.0, 2.0, 2.0)));
        let covered = with_changes(&format!("{first}, (at: 3, goal: (x: 5, y: 5))")).err().unwrap();
        assert_eq!(covered.cause(), "the goal is inside the obstacle that was added at 2 s");
    }
}
