//! Problems for pathfinders to solve without a robot.

use super::{ClearanceMap, Job, Leg, Path, PathReport, Target};
use crate::geometry::planar::{rectangle, tidy_ring};
use crate::geometry::{Bounds, Footprint, Mover, Obstacle, Part, Scene, Sensed, Vec2, Vec3, direction, wrap_angle};
use crate::robots::{DriveLimits, Random, Waypoint};
use std::sync::Arc;

pub const LIMITS: DriveLimits =
    DriveLimits { speed: 1.0, along: 1.0, across: 1.0, turn_rate: f64::INFINITY, radius: 0.2, notice: 0.0 };

pub struct Problem {
    pub scene: Scene,
    pub limits: DriveLimits,
    pub from: Waypoint,
    pub target: Target,
    pub sensed: Option<Sensed>,
    pub report: PathReport,
}

pub fn wall(center: [f64; 2], size: [f64; 2]) -> Footprint {
    Footprint::Polygon(rectangle(center.into(), Vec2::x(), size[0] / 2.0, size[1] / 2.0).to_vec())
}

pub fn obstacle(footprint: Footprint) -> Arc<Obstacle> {
    Arc::new(Obstacle::new("", footprint, (0.0, 1.0)))
}

impl Problem {
    /// From rest at the origin, in a room that reaches 8 m each way.
    pub fn new(footprints: Vec<Footprint>, movers: Vec<Mover>, target: [f64; 2]) -> Self {
        let bounds = Bounds { low: Vec3::new(-8.0, -8.0, 0.0), high: Vec3::new(8.0, 8.0, 3.0) };
        Self {
            scene: Scene::new(bounds, footprints.into_iter().map(obstacle).collect(), movers, false),
            limits: LIMITS,
            from: Waypoint::default(),
            target: Target { position: target.into(), tolerance: 0.05 },
            sensed: None,
            report: PathReport::default(),
        }
    }

    /// Discs, 2 cm walls and non-convex polygons between opposite corners, for random limits.
    pub fn random(seed: u64) -> Self {
        let random = &mut Random::new(seed);
        let places = (0..9).map(|i| Vec2::new(f64::from(i % 3 - 1), f64::from(i / 3 - 1)) * 4.0);
        let footprints = places.map(|place| {
            let (center, along) = (place + Vec2::new(random.within(0.4), random.within(0.4)), random.within(3.0));
            let spike = |i: u32| center + direction(along + f64::from(i)) * if i.is_multiple_of(2) { 1.2 } else { 0.3 };
            match random.below(3) {
                0 => Footprint::Disc { center, radius: random.between(0.3, 1.2) },
                1 => Footprint::Polygon(rectangle(center, direction(along), 1.3, 0.01).to_vec()),
                _ => Footprint::Polygon(tidy_ring(&Vec::from_iter((0..6).map(spike)))),
            }
        });
        let mut problem = Self::new(footprints.collect(), Vec::new(), [6.5, 6.3]);
        let [speed, along, across] = [(); 3].map(|()| random.between(0.5, 3.0));
        let turn_rate = if seed.is_multiple_of(2) { 2.0 } else { f64::INFINITY };
        problem.limits = DriveLimits { speed, along, across, turn_rate, ..LIMITS };
        let position = Vec2::new(random.within(0.5) - 6.7, random.within(6.0));
        problem.from = Waypoint { position, heading: random.within(3.0), speed: 0.0 };
        problem
    }

    pub fn with_job<T>(&mut self, time: f64, work: impl FnOnce(&mut Job) -> T) -> T {
        let Self { limits, from, target, .. } = *self;
        let (map, mut expansions) = (&ClearanceMap::new(&self.scene, 1.0, &limits), 0);
        let expand = &mut || {
            expansions += 1;
            true
        };
        let (sensed, report) = (self.sensed.as_ref(), &mut self.report);
        let answer = work(&mut Job { map, limits, target, from, time, continues: time > 0.0, sensed, report, expand });
        self.report.expansions += expansions;
        answer
    }

    pub fn path(&self, legs: &[Leg]) -> Path {
        let mut path = Path::new(0.0, self.from);
        path.splice(0.0, legs);
        path
    }

    /// Asserts, by finite differences every millisecond, that the path is continuous in position and
    /// velocity, keeps within the limits and the friction ellipse, and ends at rest at the target.
    #[track_caller]
    pub fn assert_solved_by(&self, path: &Path) {
        const TICK: f64 = 1e-3;
        let (limits, mut least) = (self.limits, f64::INFINITY);
        for time in (0..=(path.end_time() / TICK) as u32).map(|i| f64::from(i) * TICK) {
            let (now, next) = (path.at(time), path.at(time + TICK));
            let (mean, change) = ((now.velocity() + next.velocity()) / 2.0, (next.velocity() - now.velocity()) / TICK);
            assert!((next.position - now.position - mean * TICK).norm() < 1e-5, "a jump at {time} s");
            assert!(now.speed <= limits.speed + 1e-9, "too fast at {time} s");
            let turn = wrap_angle(next.heading - now.heading).abs();
            assert!(turn <= 1.001 * limits.turn_rate * TICK, "a kink at {time} s");
            // At a stop there is no direction to measure the ellipse by.
            let ahead = if mean.norm() > 0.01 { mean.normalize() } else { Vec2::zeros() };
            let load = (ahead.dot(&change) / limits.along).hypot(ahead.perp(&change) / limits.across);
            assert!(load <= 1.005, "{load} of the friction ellipse at {time} s");
            least =
                least.min(self.scene.nearest_at(&[Part::cylinder(now.position, 0.0, (0.0, 1.0))], time, 2.0).distance);
        }
        let end = path.at(f64::INFINITY);
        assert!(end.speed == 0.0 && self.target.holds(end.position), "it ends at {end:?}");
        assert!(least >= limits.radius - 0.002, "it comes within {least} m");
    }
}
