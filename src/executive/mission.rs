//! A mission, and the options that it is run with.

use super::flight::Flight;
use super::period::Replanner;
use super::{Clock, Course, Layout, Observer, SimulatedClock, Summary};
use crate::planners::{self, Planner, PlannerKind, Search};
use crate::robots::Robot;
use cpu_time::ThreadTime;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// How to run a mission.
#[derive(Clone)]
pub struct RunOptions {
    pub seed: u64,
    pub planner: PlannerKind,
    pub offline: bool,
    pub clock: Arc<dyn Clock>,
    /// Set this to end the mission as `interrupted`.
    pub interrupt: Arc<AtomicBool>,
}

impl RunOptions {
    pub fn new(seed: u64, planner: PlannerKind, offline: bool) -> Self {
        Self { seed, planner, offline, clock: Arc::new(SimulatedClock), interrupt: Arc::default() }
    }
}

/// A robot at its start on a course.
pub struct Mission<R: Robot> {
    pub robot: Arc<R>,
    pub start: R::State,
    pub course: Arc<Course>,
}

impl<R: Robot> Mission<R> {
    pub fn layout(&self) -> Layout {
        let signals = self.robot.signals();
        Layout {
            profile: self.robot.profile(),
            state_size: signals.len() - R::Control::default().as_ref().len(),
            signals,
            figure: self.robot.clone(),
            course: self.course.clone(),
        }
    }

    /// Runs it to its end. An error gives the reason why these options cannot be used for it.
    pub fn run(&self, options: &RunOptions, observer: &mut dyn Observer) -> Result<Summary, String> {
        self.run_with(options, observer, |search| planners::create(options.planner, search))
    }

    pub fn run_with(
        &self,
        options: &RunOptions,
        observer: &mut dyn Observer,
        create_planner: impl FnOnce(&mut Search<R>) -> Result<Option<Box<dyn Planner<R>>>, String>,
    ) -> Result<Summary, String> {
        let began = ThreadTime::now();
        if options.offline && self.course.sensor_range.is_some() {
            return Err(
                "an offline plan cannot use what is sensed on the way; leave out --offline or `sensor_range`".into()
            );
        }
        let mut replanner = Replanner::new(self.robot.clone(), &self.start, &self.course, options.seed);
        (replanner.search.offline, replanner.search.sketching) = (options.offline, observer.wants_sketches());
        let planner = create_planner(&mut replanner.search)?;
        let plans = planner.is_some();
        replanner.install(planner);
        let summary = Flight::new(self, &mut replanner, options, observer).complete(plans.then_some(replanner));
        Ok(Summary { cpu_s: summary.cpu_s + began.elapsed().as_secs_f64(), ..summary })
    }
}
