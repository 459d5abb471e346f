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

/// Adds the sound ones of `list` to the scenario's changes.
pub fn review_all(list: &[ChangeFile], scenario: &mut Scenario, review: &mut Review) {
    review.at_most("changes", list.len(), limits::OBSTACLES, "changes");
    let mut in_order = Vec::from_iter(list.iter().take(limits::OBSTACLES).enumerate());
    in_order.sort_by(|(_, a), (_, b)| a.at.total_cmp(&b.at));
    for (index, file) in in_order {
        review.prefix = format!("changes[{index}]");
        let changes = file.review(scenario, review);
        scenario.changes.extend(changes.into_iter().map(|change| (file.at, change)));
    }
    review.prefix.clear();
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

    fn review(&self, scenario: &Scenario, review: &mut Review) -> Vec<Change> {
        review.within("at", self.at, 0.0, limits::SECONDS);
        self.wind.iter().flatten().for_each(|&speed| review.within("wind", speed, -STRONGEST_WIND, STRONGEST_WIND));
        self.delay.into_iter().for_each(|delay| review.within("delay", delay, 0.0, LONGEST_DELAY));
        self.push.iter().flatten().for_each(|&impulse| review.within("push", impulse, -Push::HARDEST, Push::HARDEST));
        let orders = [
            self.goal.and_then(|place| self.review_goal(place, scenario, review)).map(Order::Goal),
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

    /// The orders up to its own time.
    fn earlier<'a>(&self, scenario: &'a Scenario) -> impl DoubleEndedIterator<Item = &'a Order> {
        let earlier = &scenario.changes[..scenario.changes.partition_point(|(time, _)| *time <= self.at)];
        earlier.iter().filter_map(|(_, change)| if let Change::Order(order) = change { Some(order) } else { None })
    }

    fn review_goal(&self, Place { x, y, z }: Place, scenario: &Scenario, review: &mut Review) -> Option<Goal> {
        let (before, mut moved) = (review.count(), Scenario { changes: Vec::new(), ..scenario.clone() });
        for order in self.earlier(scenario) {
            match order {
                Order::Goal(goal) => moved.goal = *goal,
                Order::Obstacle(obstacle) => moved.mapped.add(obstacle.clone()),
                Order::Gains(_) | Order::Then(_) => {}
            }
        }
        review.finite("goal", &[x, y, z.unwrap_or_default()]);
        if matches!(moved.goal.kind, GoalKind::Grasp | GoalKind::Joints | GoalKind::State) || !moved.stops.is_empty() {
            review
                .report("goal", Problem::new("a `Tour`, `Grasp`, `Joints` or `State` goal cannot be moved on the way"));
        }
        (review.count() == before).then_some(())?;
        moved.goal.has_height |= z.is_some();
        moved.goal.position = Vec3::new(x, y, z.unwrap_or(moved.goal.position.z));
        moved.goal = placement::grounded(moved.goal, &moved.mapped, &*moved.placed.robot);
        let goal = moved.goal;
        placement::review_place(Arc::new(moved), review);
        (review.count() == before).then_some(goal)
    }

    fn review_gains(&self, scenario: &Scenario, review: &mut Review) -> Option<Gains> {
        let (robot, before) = (&scenario.placed.robot, review.count());
        let Some(tunable) = &robot.capabilities().tunable else {
            review.report("gains", Problem::new("this robot has no controller gains"));
            return None;
        };
        let latest = self
            .earlier(scenario)
            .rev()
            .find_map(|order| if let Order::Gains(gains) = order { Some(gains) } else { None });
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
        let changes = file.review(&self.scenario, review);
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
