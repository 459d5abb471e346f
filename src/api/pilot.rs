//! The planner and the controllers, for a robot that lives elsewhere.

use super::{Change, Run};
use crate::executive::{CallersClock, Flaws, Pilot as _};
use crate::files::{Error, Problem};
use crate::geometry::{Vec2, wrap_angle};
use crate::mission::OutsideMission;
use crate::robots::{Control, Span, State};
use crate::world::World;
use std::sync::Arc;

/// Takes a robot's state once a time step, and returns its controls. It plans in a thread of its own, and estimates
/// how the robot differs from its model. [`World::pilot`] makes one.
pub struct Pilot {
    mission: OutsideMission,
    world: World,
    inputs: Vec<String>,
    /// Absent if it waits for its planner.
    clock: Option<Arc<CallersClock>>,
    /// The caller's time at launch.
    launch: Option<f64>,
    control: Control,
}

impl World {
    /// A pilot for a robot that stands at this world's start. With [`Run::realtime`] it never waits for its planner,
    /// and otherwise it does at each period boundary.
    pub fn pilot(&self, run: &Run) -> Result<Pilot, Error> {
        let (mut options, clock) = (run.options(self), run.realtime.then(Arc::<CallersClock>::default));
        if let Some(clock) = &clock {
            options.clock = clock.clone();
        }
        let world = self.for_run(&options)?;
        let mission = OutsideMission::launch(&world.scenario, &options);
        let mission = mission.map_err(|reason| Problem::new(reason).in_file(&self.path))?;
        let (layout, control) = (world.layout(), world.robot().idle());
        let strangers = layout.names().skip(layout.signals.len()).take(2 * world.scenario.mapped.strangers().count());
        let inputs = world.state_names().map(String::from).chain(strangers).collect();
        Ok(Pilot { mission, world, inputs, clock, launch: None, control })
    }
}

impl Pilot {
    /// The names of what [`Pilot::control`] takes: the state's signals, then the place of each mover that cannot be
    /// predicted.
    pub fn inputs(&self) -> &[String] {
        &self.inputs
    }

    /// The value of each of [`World::controls`], to be held until the next call.
    ///
    /// `time` is that of the observation, on any clock in seconds. Without it, a pilot goes by the wall clock if it is
    /// real-time, and otherwise takes each call to be one step later. A few missed steps are bridged. After more, the
    /// contingency takes over until there is a new plan.
    pub fn control(&mut self, inputs: &[f64], time: Option<f64>) -> Result<&[f64], Error> {
        check_numbers(self.inputs.iter().map(String::as_str), inputs)?;
        if let Some(time) = time {
            check_numbers(["t"].into_iter(), &[time])?;
        }
        let (missed, robot) = (self.keep_time(time), self.world.robot());
        let (state, strangers) = inputs.split_at(robot.state_size());
        let mut state = State::new(state);
        for (value, column) in state.values.iter_mut().zip(robot.columns()) {
            if column.span == Span::Heading {
                *value = wrap_angle(*value);
            }
        }
        let strangers = Vec::from_iter(strangers.chunks(2).map(Vec2::from_row_slice));
        self.control = self.mission.control(state, &strangers, missed);
        Ok(&self.control)
    }

    /// Sets the clock for an observation at the caller's `time`, and returns how many steps were missed before it.
    fn keep_time(&mut self, time: Option<f64>) -> u64 {
        /// In steps. A call that is less late than this has missed none.
        const JITTER: f64 = 0.9;
        /// Keeps the count of steps from overflowing.
        const MOST_MISSED: f64 = 1e9;
        let (now, time_step) = (self.time(), self.world.time_step());
        let late = match time {
            Some(time) => time - *self.launch.get_or_insert(time - now) - now,
            None => self.clock.as_ref().map_or(0.0, |clock| clock.lateness(now)),
        };
        let missed = (late / time_step + 1.0 - JITTER).min(MOST_MISSED) as u64;
        if let Some(clock) = &self.clock {
            clock.set(now + missed as f64 * time_step);
        }
        missed
    }

    /// Makes a change at the next step. Pushes, wind and delay are up to the robot's own world, and have no effect.
    pub fn change(&mut self, change: &Change) -> Result<(), Error> {
        self.world.change(change.at(self.time()), |change| self.mission.change(change))
    }

    /// The seconds from the first call to the next.
    pub fn time(&self) -> f64 {
        self.world.robot().profile().time(self.mission.step)
    }

    /// Whether the robot has been in its goal. The pilot then brings it to rest.
    pub fn arrived(&self) -> bool {
        self.mission.has_arrived
    }

    /// Whether the last controls came from the contingency.
    pub fn in_contingency(&self) -> bool {
        self.mission.executive.in_contingency()
    }

    /// Why the robot will not arrive, if the planner has given up or an offline plan has missed the goal. The pilot then
    /// brings the robot to rest.
    pub fn failure(&self) -> Option<String> {
        self.mission.failure()
    }

    /// How the robot seems to differ from its model.
    pub fn estimates(&self) -> Flaws {
        self.mission.executive.tally.flaws.unwrap_or_default()
    }
}

impl std::fmt::Debug for Pilot {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Pilot").field("world", &self.world).field("time", &self.time()).finish_non_exhaustive()
    }
}

/// Checks that there is one usable number for each name.
pub(super) fn check_numbers<'a>(names: impl Iterator<Item = &'a str> + Clone, values: &[f64]) -> Result<(), Error> {
    /// Beyond any coordinate on Earth, and any clock's seconds.
    const LARGEST: f64 = 1e12;
    if names.clone().count() != values.len() {
        let problem =
            Problem::new(format!("{} numbers were given, and {} are needed", values.len(), names.clone().count()));
        return Err(problem.help(format!("give {}", Vec::from_iter(names).join(", "))).into());
    }
    match names.zip(values).find(|(_, value)| value.is_nan() || value.abs() > LARGEST) {
        Some((name, value)) => {
            Err(Problem::new(format!("`{name}` must be a finite number within {LARGEST:e} of zero, but is {value:e}"))
                .into())
        }
        None => Ok(()),
    }
}
