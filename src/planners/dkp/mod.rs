//! Deterministic kinodynamic planning (Gaillard, Soulignac, Dinont and Mathieu).
//!
//! A path is a spline of quadratic pieces. For each state the local planner works out all pieces that
//! respect the constraints, and offers the best of each kind to an A*-like search. The cost is time,
//! where the paper has length, so that waiting for a mover has a price. Shorter horizons and a deeper
//! quadtree get through tighter places, for more work.

mod local;
mod search;
mod space;

use super::path::{Drawing, Job, Leg, Pathfinder, Stuck, Target};
use crate::navigation::Navigation;
use crate::robots::DriveLimits;
use local::Local;
use search::{Ending, Exploration};
use serde::{Deserialize, Serialize};
use space::Horizons;

/// The `planner.dkp` section of a world.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DkpSettings {
    pub mode: Mode,
    /// The duration of the shortest piece, in seconds; by default a third of the time to top speed.
    pub horizon_step: Option<f64>,
    /// How many multiples of that a piece may last.
    pub horizons: u8,
    /// The levels of the quadtree.
    pub depth: u32,
    /// The most nodes that one search expands; by default, what keeps planning well ahead of driving.
    pub max_expansions: Option<u64>,
}

impl Default for DkpSettings {
    fn default() -> Self {
        Self { mode: Mode::Greedy, horizon_step: None, horizons: 4, depth: 5, max_expansions: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mode {
    /// The first path that a search led by the heuristic finds.
    Greedy,
    /// The quickest path among the pieces, or the best found by the time that the work runs out.
    Optimal,
}

impl Mode {
    /// The weight of the heuristic in each pass. A pass looks only for paths quicker than the last.
    fn greeds(self) -> &'static [f64] {
        match self {
            Self::Greedy => &[1.6],
            Self::Optimal => &[1.6, 1.2, 1.0],
        }
    }
}

/// The default bound on a search until it has a path, and then for each second that the path takes.
const EXPANSIONS: u64 = 20_000;
const EXPANSIONS_A_SECOND: f64 = 600.0;

pub struct Dkp {
    settings: DkpSettings,
    guided: bool,
    /// With the target and the number of obstacles that it was made for.
    navigation: Option<((Target, usize), Navigation)>,
    /// A sample of the last search's pieces.
    explored: Vec<Leg>,
}

impl Dkp {
    pub fn new(settings: DkpSettings, guided: bool) -> Self {
        Self { settings, guided, navigation: None, explored: Vec::new() }
    }

    fn survey(&mut self, job: &Job) -> Result<(), Stuck> {
        let made_for = (job.target, job.map.scene.obstacles.len());
        self.navigation.take_if(|(earlier, _)| *earlier != made_for);
        let (_, navigation) = self.navigation.get_or_insert_with(|| (made_for, job.map.navigation(&job.target)));
        if navigation.value(job.from.position.push(0.0)).is_finite() { Ok(()) } else { Err(Stuck::NoRoute) }
    }

    fn horizons(&self, limits: &DriveLimits) -> Horizons {
        /// In seconds: shorter pieces multiply the work, and a tracking controller blurs them.
        const SHORTEST: f64 = 0.2;
        /// In the robot's radii, so that no obstacle fits between two samples.
        const SAMPLE_SPACING: f64 = 0.6;
        const SAMPLES: (f64, f64) = (3.0, 100.0);
        let step = self.settings.horizon_step.unwrap_or((limits.speed / limits.along / 3.0).max(SHORTEST));
        let samples =
            (step * limits.speed / (SAMPLE_SPACING * limits.radius)).ceil().clamp(SAMPLES.0, SAMPLES.1) as usize;
        Horizons { step, count: self.settings.horizons.into(), samples }
    }
}

impl Pathfinder for Dkp {
    fn prepare(&mut self, job: &mut Job) -> Result<bool, String> {
        Ok(self.survey(job).is_ok())
    }

    fn plan(&mut self, job: &mut Job) -> Result<Vec<Leg>, Stuck> {
        const MOST_DRAWN: usize = 1000;
        /// How often the filter's bins are halved when a search runs out of pieces.
        const REFINEMENTS: u32 = 4;
        /// The bins that the shortest piece crosses at top speed, before any halving.
        const BINS: u32 = 3;
        self.survey(job)?;
        let limits = DriveLimits { along: job.limits.along.min(job.limits.across), ..job.limits };
        let local = Local {
            map: job.map,
            limits,
            horizons: self.horizons(&limits),
            depth: self.settings.depth,
            target: job.target,
            navigation: self.navigation.as_ref().filter(|_| self.guided).map(|(_, navigation)| navigation),
        };
        let mut expansions = 0;
        let (mut greeds, mut refinements) = (self.settings.mode.greeds(), 0);
        let (mut best, mut deadline) = (None, f64::INFINITY);
        job.report.searches += 1;
        self.explored.clear();
        while let [greed, later @ ..] = greeds {
            let cell = limits.speed * local.horizons.step / f64::from(BINS << refinements);
            let mut search = Exploration::new(&local, job.from, job.time, *greed, cell);
            let usual = if best.is_some() { (EXPANSIONS_A_SECOND * (deadline - job.time)) as u64 } else { EXPANSIONS };
            let ending = search.run(deadline, &mut || {
                expansions += 1;
                (job.expand)() && expansions < self.settings.max_expansions.unwrap_or(usual)
            });
            job.report.pieces += search.pieces().len() as u64;
            job.report.bounded_searches += u64::from(ending == Ending::OutOfWork);
            self.explored.extend(search.pieces().step_by(search.pieces().len().div_ceil(MOST_DRAWN).max(1)));
            match ending {
                Ending::Arrived(last) => {
                    (best, deadline, greeds) = (Some(search.legs_to(last)), search.time_of(last), later)
                }
                Ending::Exhausted if best.is_some() => greeds = later,
                Ending::Exhausted if refinements < REFINEMENTS => refinements += 1,
                _ => return best.or_else(|| search.best_effort()).ok_or(Stuck::ForNow),
            }
        }
        best.ok_or(Stuck::ForNow)
    }

    fn bounds(&self) -> &'static str {
        "`executive.offline_budget` and `planner.dkp.max_expansions`"
    }

    fn drawing(&mut self) -> Drawing {
        Drawing { lines: self.explored.drain(..).map(|piece| piece.trace(5).collect()).collect(), outlines: Vec::new() }
    }
}

#[cfg(test)]
mod tests;
