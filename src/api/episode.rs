//! A mission whose controls come from a program, as in reinforcement learning.

use super::Run;
use super::pilot::check_numbers;
use crate::executive::{Outcome, Pilot as _, Shield};
use crate::files::Error;
use crate::geometry::Vec3;
use crate::mission::{Mission, Plant};
use crate::robots::Numbers;
use crate::world::World;

/// The simulated robot of a world, with no planner. [`World::episode`] starts one.
pub struct Episode {
    mission: Mission<Shield>,
    world: World,
    outcome: Option<Outcome>,
}

impl World {
    /// Starts an episode with the seed of `run`. With a `shield`, controls act only if the contingency can be proven
    /// after them. Otherwise the last proven contingency acts in their place, so the safety guarantee holds.
    pub fn episode(&self, run: &Run, shield: bool) -> Result<Episode, Error> {
        let options = run.options(self);
        let world = self.for_run(&options)?;
        let scenario = &world.scenario;
        let plant = Plant::new(&scenario.placed, &scenario.disturbance, options.seed).within(scenario);
        Ok(Episode {
            mission: Mission { plant, pilot: Shield::new(scenario.briefing(), shield) },
            world,
            outcome: None,
        })
    }
}

impl Episode {
    /// The seconds for which [`Episode::act`] holds its controls: a fifth of the robot's response time.
    pub fn duration(&self) -> f64 {
        let profile = self.world.robot().profile();
        profile.time(profile.stride())
    }

    /// Applies a value for each of [`World::controls`], cut to its limits. Once the episode has ended, it returns the
    /// outcome and does nothing more.
    pub fn act(&mut self, controls: &[f64]) -> Result<Option<Outcome>, Error> {
        let (names, limits): (Vec<_>, Vec<_>) = self.world.controls().unzip();
        check_numbers(names.into_iter(), controls)?;
        self.mission.pilot.wanted = Numbers::from_fn(limits.len(), |i| controls[i].max(limits[i].0).min(limits[i].1));
        for _ in 0..self.world.robot().profile().stride() {
            if self.outcome.is_none() {
                self.mission.step(&mut ());
                self.mission.make_changes(&mut ());
                let is_over = self.time() >= self.world.scenario.time_limit;
                self.outcome =
                    self.mission.plant.ending().map(|(outcome, _)| outcome).or(is_over.then_some(Outcome::Timeout));
            }
        }
        Ok(self.outcome)
    }

    /// The simulated seconds since it began.
    pub fn time(&self) -> f64 {
        self.mission.plant.time()
    }

    /// What the sensors give of each of [`World::state_names`], with any noise. Then come x, y and z of the way from
    /// the robot to its goal, and x and y of the way to each mover.
    pub fn observe(&mut self) -> Vec<f64> {
        let plant = &mut self.mission.plant;
        let state = plant.observe(false).state;
        let position = plant.robot.position(&state);
        let goal = plant.script.goal().map_or(Vec3::zeros(), |goal| goal.position - position);
        let movers = plant.movers().flat_map(|place| <[f64; 2]>::from(place - position.xy()));
        state.values.iter().chain(&goal).copied().chain(movers).collect()
    }

    /// The metres to the goal round all known obstacles; infinite if there is no way.
    pub fn distance_to_go(&mut self) -> f64 {
        self.mission.pilot.distance_to_go(&self.mission.plant.state)
    }

    /// Whether the shield replaced the last controls.
    pub fn was_shielded(&self) -> bool {
        self.mission.pilot.in_contingency()
    }

    /// Whether the shield holds a proven contingency. It has none from a start that cannot be stopped from.
    pub fn is_safe(&self) -> bool {
        self.mission.pilot.is_safe()
    }

    /// The steps so far at which the robot was past one of its limits.
    pub fn steps_past_limits(&self) -> u64 {
        self.mission.plant.steps_past_limits
    }
}

impl std::fmt::Debug for Episode {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Episode")
            .field("world", &self.world)
            .field("time", &self.time())
            .finish_non_exhaustive()
    }
}
