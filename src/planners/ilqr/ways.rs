//! Ways for the reference point through the workspace, by the navigation function.

use super::problem::Problem;
use crate::geometry::{Bounds, Scene, Vec3};
use crate::navigation::{Navigation, Passage};
use crate::planners::Search;
use crate::robots::{Random, StateVector};

pub struct Ways {
    /// Absent for a robot that is fixed in place. The second shuns the places where attempts got stuck.
    functions: Option<[Navigation; 2]>,
    /// What the reference point must stay in.
    region: Bounds,
    passage: Passage,
}

impl Ways {
    /// The mission's own function will not do: it leads round the end of a wall that is outside the region.
    pub fn new(search: &Search, problem: &Problem) -> Self {
        let (task, profile, (low, high)) =
            (&search.problem.task, search.problem.profile, &problem.coordinates.state_limits);
        let inflation = profile.radius + task.margin;
        let passage = Passage { radius: profile.radius, inflation, heights: profile.heights, flies: profile.flies };
        let (region, mut bounds) = (Bounds { low: problem.place(low), high: problem.place(high) }, task.scene.bounds);
        for axis in 0..problem.coordinates.positions {
            bounds.low[axis] = bounds.low[axis].max(region.low[axis] - inflation);
            bounds.high[axis] = bounds.high[axis].min(region.high[axis] + inflation);
        }
        let functions = (problem.coordinates.positions > 0).then(|| {
            let scene = Scene::new(bounds, task.scene.obstacles.clone(), Vec::new(), profile.flies);
            let mut function = Navigation::new(&scene, passage, profile.cell(), task.goal.position, task.goal.radius);
            function.complete();
            [function.clone(), function]
        });
        Self { functions, region, passage }
    }

    /// The metres from `place` to the goal.
    pub fn length(&self, place: Vec3) -> f64 {
        self.functions.as_ref().map_or(0.0, |[plain, _]| plain.value(place))
    }

    /// Makes the place of `state` dear, unless every way has to pass it.
    pub fn shun(&mut self, problem: &Problem, state: &StateVector) {
        const PENALTY: f64 = 10.0;
        /// In cells, from the start or the goal.
        const UNAVOIDABLE: f64 = 2.0;
        let place = problem.place(state);
        let is_far = |end| (problem.place(end) - place).norm() > UNAVOIDABLE * problem.coordinates.cell;
        if let Some([_, wary]) = self.functions.as_mut().filter(|_| is_far(&problem.start) && is_far(&problem.goal)) {
            wary.learn(place, PENALTY);
        }
    }

    /// Points from the start to the goal. The first attempt gets the shortest way, and others may begin with a detour.
    pub fn draw(&mut self, problem: &Problem, attempt: u32, random: &mut Random) -> Vec<Vec3> {
        const TRIES: usize = 20;
        let (start, goal, step) =
            (problem.place(&problem.start), problem.place(&problem.goal), self.passage.radius / 2.0);
        let Some(functions) = &mut self.functions else { return vec![start, goal] };
        let function = &mut functions[usize::from(attempt > 0 && random.chance(0.5))];
        function.complete();
        let is_in_sight = |via: &Vec3| {
            let count = ((via - start).norm() / step).ceil();
            (1..=count as u32)
                .all(|index| function.clearance(start.lerp(via, f64::from(index) / count)) >= self.passage.radius)
        };
        let detours = if attempt > 0 && random.chance(0.4) { TRIES } else { 0 };
        let mut anywhere =
            (0..detours).map(|_| self.region.low.zip_map(&self.region.high, |low, high| random.between(low, high)));
        let via = anywhere.find(is_in_sight).map(|via| start.lerp(&via, random.between(0.3, 1.0)));
        let from = via.filter(|via| function.value(*via).is_finite()).unwrap_or(start);
        let next = |at: &Vec3| Some(at + function.downhill(*at) * step).filter(|_| (at - goal).norm() > 2.0 * step);
        // Steps that waver in a valley cover less ground than their length.
        let most = (2.0 * function.value(from) / step).min(1e5) as usize;
        let descent = std::iter::successors(Some(from), next).take(most);
        [start].into_iter().chain(descent).chain([goal]).collect()
    }
}
