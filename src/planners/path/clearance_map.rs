//! The world as a disc on the floor finds it: whatever the upright robot cannot pass under is solid.

use super::Leg;
use crate::geometry::{Mover, Part, Scene, Vec2, direction};
use crate::navigation::{Navigation, Passage};
use crate::robots::{DriveLimits, Goal};
use std::cell::Cell;
use std::ops::Range;

const ANY_HEIGHT: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
/// Distances are cached on a lattice that wraps round after this many points, so that any size of
/// world takes the same memory.
const LATTICE: usize = 512;
/// The lattice's spacing, as a share of the robot's radius.
const SPACING: f64 = 0.25;
/// Round a corner one radius away, interpolation overstates a distance by this share of the spacing.
const OVERSTATED: f64 = SPACING / 8.0;

pub struct ClearanceMap {
    /// The solid obstacles, without the movers.
    pub scene: Scene,
    pub movers: Vec<Mover>,
    /// The distance that a path has to keep from them.
    pub radius: f64,
    /// Cached distances looked up, and exact ones worked out.
    pub lookups: Cell<u64>,
    pub queries: Cell<u64>,
    /// The height of the robot's top.
    top: f64,
    /// How many of the world's obstacles have been looked at.
    seen: usize,
    /// A start that lacks room, and by how much.
    cramped: (Vec2, f64),
    /// Distances are measured up to this.
    reach: f64,
    spacing: f64,
    /// For each lattice point, which turn of the lattice it was last used for, and the distance there.
    cache: Vec<Cell<(u32, f32)>>,
}

/// The place in the goal where a path comes to rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    pub position: Vec2,
    pub tolerance: f64,
}

impl Target {
    pub fn holds(&self, position: Vec2) -> bool {
        (position - self.position).norm() <= self.tolerance
    }
}

/// Whether something that spans the heights `z` reaches between the floor and `top`.
fn is_in_the_way(world: &Scene, top: f64, z: (f64, f64)) -> bool {
    z.0 <= top && z.1 > world.bounds.low.z
}

fn movers_below(world: &Scene, top: f64) -> Vec<Mover> {
    world.movers.iter().filter(|mover| is_in_the_way(world, top, mover.z)).cloned().collect()
}

impl ClearanceMap {
    pub fn new(world: &Scene, height: f64, limits: &DriveLimits) -> Self {
        let top = world.bounds.low.z + height;
        let obstacles =
            world.obstacles.iter().filter(|obstacle| is_in_the_way(world, top, obstacle.z)).cloned().collect();
        let stopping_distance = limits.speed.powi(2) / (2.0 * limits.along);
        Self {
            scene: Scene::new(world.bounds, obstacles, Vec::new(), false),
            movers: movers_below(world, top),
            radius: limits.radius,
            lookups: Cell::new(0),
            queries: Cell::new(0),
            top,
            seen: world.obstacles.len(),
            cramped: (Vec2::zeros(), 0.0),
            reach: limits.radius + (2.0 * limits.radius).max(stopping_distance / 2.0),
            spacing: SPACING * limits.radius,
            cache: vec![Cell::new((0, 0.0)); LATTICE * LATTICE],
        }
    }

    /// Takes in the obstacles that `world` has gained, and sets the radius.
    pub fn update(&mut self, world: &Scene, radius: f64) {
        (self.radius, self.reach) = (radius, self.reach.max(2.0 * radius));
        self.movers = movers_below(world, self.top);
        for obstacle in &world.obstacles[std::mem::replace(&mut self.seen, world.obstacles.len())..] {
            if is_in_the_way(world, self.top, obstacle.z) {
                self.scene.add(obstacle.clone());
                self.cache.fill(Cell::new((0, 0.0)));
            }
        }
    }

    /// Lets paths begin at `start` even if it lacks room, provided that they work their way out.
    pub fn start_at(&mut self, start: Vec2) {
        self.cramped = (start, (self.radius + self.spacing / 4.0 - self.distance(start)).max(0.0));
    }

    /// The point nearest to the goal's centre that has room for the robot, if the goal has any.
    pub fn target(&self, goal: &Goal) -> Option<Target> {
        const RINGS: u32 = 16;
        const DIRECTIONS: u32 = 32;
        /// A path may miss the target by this share of the way to the goal's edge. The rest is for tracking.
        const TOLERATED: f64 = 0.6;
        let shares = (0..RINGS).map(|ring| f64::from(ring) / f64::from(RINGS));
        let mut targets = shares.flat_map(|share| {
            (0..DIRECTIONS).map(move |i| Target {
                position: goal.position.xy()
                    + direction(f64::from(i) * std::f64::consts::TAU / f64::from(DIRECTIONS)) * share * goal.radius,
                tolerance: TOLERATED * (1.0 - share) * goal.radius,
            })
        });
        let with_spare = |spare: f64| move |target: &Target| self.distance(target.position) > self.radius + spare;
        targets.clone().find(with_spare(self.spacing)).or_else(|| targets.find(with_spare(0.0)))
    }

    /// The length of the shortest way to `target` from anywhere, with no extra cost near obstacles.
    pub fn navigation(&self, target: &Target) -> Navigation {
        const MOST_CELLS_A_SIDE: f64 = 1000.0;
        let cell = self.spacing.max(self.scene.bounds.size().xy().product().sqrt() / MOST_CELLS_A_SIDE);
        // The grid opens a cell that is short of room by half its diagonal.
        let inflation = self.radius + self.spacing * std::f64::consts::FRAC_1_SQRT_2;
        let heights = (f64::INFINITY, f64::INFINITY);
        let passage = Passage { radius: self.spacing / 4.0, inflation, heights, flies: false };
        let mut navigation =
            Navigation::new(&self.scene, passage, cell, target.position.push(self.scene.bounds.low.z), cell);
        navigation.complete();
        navigation
    }

    /// Whether no obstacle reaches into the square.
    pub fn is_empty(&self, center: Vec2, side: f64) -> bool {
        const TOUCHING: f64 = 1e-4;
        self.queries.set(self.queries.get() + 1);
        let side = side * (1.0 - TOUCHING);
        self.scene.clearance(&[Part::block(center, 0.0, side, side, ANY_HEIGHT)], TOUCHING) > 0.0
    }

    /// A quick lower bound on how far a path's point may move from `position`, movers aside; negative
    /// if it may not be there.
    pub fn room(&self, position: Vec2) -> f64 {
        self.interpolated_distance(position) - self.needed_at(position)
    }

    /// The same, but exact where that may change its sign: midway between two obstacles, interpolation
    /// falls well short.
    pub fn true_room(&self, position: Vec2) -> f64 {
        let room = self.room(position);
        if (-self.spacing..0.0).contains(&room) { self.distance(position) - self.needed_at(position) } else { room }
    }

    /// `position` moved along `across` to where there is most room, if it has next to none. The
    /// navigation function is too coarse to find the middle of a narrow gap.
    pub fn centered(&self, position: Vec2, across: Vec2) -> Vec2 {
        /// The places that are tried within one spacing to each side.
        const PLACES: i8 = 8;
        let step = self.spacing / f64::from(PLACES);
        if self.room(position) > step {
            return position;
        }
        let places = (-PLACES..=PLACES).map(|i| position + across * (f64::from(i) * step));
        places
            .map(|place| (self.distance(place), place))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(position, |best| best.1)
    }

    /// Whether a motion that is never faster than `speed` keeps its distance at every moment.
    /// `slack` is how far it may be short of that.
    pub fn clears(&self, position: impl Fn(f64) -> Vec2, times: Range<f64>, speed: f64, slack: f64) -> bool {
        let closing_speed = speed + self.movers.iter().map(|mover| mover.speed).fold(0.0, f64::max);
        let mut time = times.start;
        loop {
            let at = position(time);
            let mut room = self.true_room(at);
            for mover in &self.movers {
                room = room.min((mover.position(time) - at).norm() - mover.radius - self.radius);
            }
            if room < -slack || time >= times.end {
                return room >= -slack;
            }
            time = times.end.min(time + (room.max(0.0) + self.resolution()) / closing_speed);
        }
    }

    pub fn clears_leg(&self, leg: &Leg, start: f64) -> bool {
        self.clears(|time| leg.position(time - start), start..start + leg.duration, leg.top_speed(), 0.0)
    }

    /// The most by which [`ClearanceMap::clears`] can overlook a lack of room, in metres.
    pub fn resolution(&self) -> f64 {
        /// In metres: less than a plan's margin, however large the robot.
        const COARSEST: f64 = 0.004;
        (OVERSTATED * self.spacing).min(COARSEST)
    }

    fn needed_at(&self, position: Vec2) -> f64 {
        /// Metres of room to be regained for each metre from a cramped start.
        const RECOVERY: f64 = 0.1;
        let (start, lack) = self.cramped;
        if lack == 0.0 { self.radius } else { self.radius - (lack - RECOVERY * (position - start).norm()).max(0.0) }
    }

    /// From the nearest wall or obstacle, exactly.
    pub fn distance(&self, position: Vec2) -> f64 {
        self.queries.set(self.queries.get() + 1);
        self.scene.clearance(&[Part::cylinder(position, 0.0, ANY_HEIGHT)], self.reach)
    }

    fn interpolated_distance(&self, position: Vec2) -> f64 {
        self.lookups.set(self.lookups.get() + 1);
        let origin = self.scene.bounds.low.xy();
        let scaled = (position - origin) / self.spacing;
        if scaled.x < 0.0 || scaled.y < 0.0 {
            return scaled.min() * self.spacing;
        }
        let (x, y) = (scaled.x as usize, scaled.y as usize);
        let [a, b, c, d] = [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)].map(|(x, y)| {
            let (entry, turn) =
                (&self.cache[x % LATTICE + y % LATTICE * LATTICE], ((y / LATTICE) << 16) + x / LATTICE + 1);
            if entry.get().0 != turn as u32 {
                let distance = self.distance(origin + Vec2::new(x as f64, y as f64) * self.spacing);
                entry.set((turn as u32, distance as f32));
            }
            f64::from(entry.get().1)
        });
        let (right, up) = (scaled.x - x as f64, scaled.y - y as f64);
        let (below, above) = (a + (b - a) * right, c + (d - c) * right);
        below + (above - below) * up - OVERSTATED * self.spacing
    }
}
