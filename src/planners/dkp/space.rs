//! The constrained parameter space: which pieces `p + v t + c t²` keep within the bounds on speed,
//! acceleration, turn rate and distance (the paper's algorithms 3 and 4, with `c` its `(c2, d2)`).
//!
//! The space only shrinks as the horizon grows, so one quadtree serves all horizons: each tile
//! notes how many of them all its pieces last for.

use crate::geometry::Vec2;
use crate::planners::path::ClearanceMap;
use crate::robots::{DriveLimits, Waypoint};

/// The horizons are the first `count` multiples of `step` seconds.
#[derive(Clone, Copy, Debug)]
pub struct Horizons {
    pub step: f64,
    pub count: usize,
    /// How many times within each step the constraints are sampled.
    pub samples: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub low: Vec2,
    pub high: Vec2,
}

/// The parameters in a connected part of the space that are nearest to `wanted`.
pub fn nearest(part: &[Rectangle], wanted: Vec2) -> Vec2 {
    let (mut best, mut least) = (wanted, f64::INFINITY);
    for Rectangle { low, high } in part {
        let (x, y) = (wanted.x.max(low.x).min(high.x), wanted.y.max(low.y).min(high.y));
        let gap = (x - wanted.x).powi(2) + (y - wanted.y).powi(2);
        if gap < least {
            (best, least) = (Vec2::new(x, y), gap);
        }
    }
    best
}

/// The constraints on pieces that start from one state.
pub struct Constraints<'a> {
    map: &'a ClearanceMap,
    limits: DriveLimits,
    horizons: Horizons,
    position: Vec2,
    velocity: Vec2,
    speed: f64,
    /// For each mover that may come near, the distance to keep and its position at each sample.
    movers: Vec<(f64, Vec<Vec2>)>,
}

/// How many samples all the pieces of a tile pass, and whether some may pass more.
struct Verdict {
    passed: usize,
    mixed: bool,
}

impl<'a> Constraints<'a> {
    pub fn new(map: &'a ClearanceMap, limits: DriveLimits, horizons: Horizons, from: Waypoint, time: f64) -> Self {
        let (longest, interval) = (horizons.step * horizons.count as f64, horizons.step / horizons.samples as f64);
        let movers = map.movers.iter().filter_map(|mover| {
            let (distance, reach) = (mover.radius + map.radius, (limits.speed + mover.speed) * longest);
            let samples = 1..=horizons.count * horizons.samples;
            ((mover.position(time) - from.position).norm() < distance + reach)
                .then(|| (distance, samples.map(|i| mover.position(time + i as f64 * interval)).collect()))
        });
        Self {
            map,
            limits,
            horizons,
            position: from.position,
            velocity: from.velocity(),
            speed: from.speed,
            movers: movers.collect(),
        }
    }

    /// The parameters of the piece that is at `aim` after `duration`.
    pub fn direct(&self, aim: Vec2, duration: f64) -> Vec2 {
        (aim - self.position - self.velocity * duration) / (duration * duration)
    }

    /// Whether the piece with these parameters lasts for so many horizons.
    pub fn allow(&self, parameters: Vec2, horizons: usize) -> bool {
        self.judge(parameters, 0.0, 0, horizons).passed >= horizons * self.horizons.samples
    }

    /// Tiles the space with a quadtree of `depth` levels.
    pub fn tile(&self, depth: u32) -> Space {
        let (most, step) = (Vec2::repeat(self.limits.along / 2.0), self.horizons.step);
        let [low, high] =
            [-1.0, 1.0].map(|sign| (Vec2::repeat(sign * self.limits.speed) - self.velocity) / (2.0 * step));
        let (low, high, side) = (low.sup(&-most), high.inf(&most), 1 << depth);
        let mut space = Space { low, cell: (high - low) / side as f64, side, lasts: vec![0; side * side] };
        if low < high {
            self.fill(&mut space, [0, 0], side, 0);
        }
        space
    }

    fn fill(&self, space: &mut Space, [x, y]: [usize; 2], size: usize, passed: usize) {
        let half = space.cell * (size as f64 / 2.0);
        let verdict = self.judge(space.corner(x, y) + half, half.norm(), passed, self.horizons.count);
        if verdict.mixed && size > 1 {
            let half = size / 2;
            for corner in [[x, y], [x + half, y], [x, y + half], [x + half, y + half]] {
                self.fill(space, corner, half, verdict.passed);
            }
        } else {
            let lasts = (verdict.passed / self.horizons.samples) as u8;
            (y..y + size).for_each(|row| space.lasts[row * space.side + x..][..size].fill(lasts));
        }
    }

    /// Judges all parameters within `spread` of `center`, which are known to pass `passed` samples.
    fn judge(&self, center: Vec2, spread: f64, mut passed: usize, horizons: usize) -> Verdict {
        let Horizons { step, samples, .. } = self.horizons;
        let DriveLimits { speed, along, .. } = self.limits;
        let interval = step / samples as f64;
        // `spare` is a constraint's slack at the centre, and `doubt` the most that it differs within the tile.
        let fails =
            |spare: f64, doubt: f64, passed| (spare < doubt).then_some(Verdict { passed, mixed: spare > -doubt });
        if let Some(verdict) = fails(along / 2.0 - center.norm(), spread, passed) {
            return verdict;
        }
        for horizon in passed / samples + 1..=horizons {
            // Speed is convex in time, so the end of a piece decides.
            let end = horizon as f64 * step;
            let spare_speed = speed - (self.velocity + center * (2.0 * end)).norm();
            if let Some(verdict) = fails(spare_speed, 2.0 * end * spread, passed) {
                return verdict;
            }
            if !self.turns_gently(center, spread, end) {
                return Verdict { passed, mixed: self.turns_gently(center, -spread, end) };
            }
            while passed < horizon * samples {
                let time = (passed + 1) as f64 * interval;
                let (position, doubt) = (self.position + (self.velocity + center * time) * time, spread * time * time);
                let from_movers = self.movers.iter().map(|(distance, at)| (at[passed] - position).norm() - distance);
                let room = if spread == 0.0 { self.map.true_room(position) } else { self.map.room(position) };
                let room = from_movers.fold(room, f64::min);
                if let Some(verdict) = fails(room, doubt, passed) {
                    return verdict;
                }
                let also_clear = if self.movers.is_empty() { (room - doubt) / (speed * interval) } else { 0.0 };
                passed = (passed + 1 + also_clear as usize).min(horizon * samples);
            }
        }
        Verdict { passed, mixed: false }
    }

    /// The turn rate is `v × a / |v|²`, whose numerator is constant along a piece. So it peaks where the
    /// piece is slowest.
    fn turns_gently(&self, center: Vec2, spread: f64, duration: f64) -> bool {
        // No piece turns too fast while it keeps above this speed.
        let brisk = self.limits.along / self.limits.turn_rate;
        if brisk == 0.0 || self.speed == 0.0 || self.speed - self.limits.along * duration > brisk {
            return true;
        }
        let slowest_at = (-self.velocity.dot(&center) / (2.0 * center.norm_squared())).max(0.0).min(duration);
        let slowest = (self.velocity + center * (2.0 * slowest_at)).norm() - 2.0 * spread * slowest_at;
        let turning = 2.0 * (self.velocity.perp(&center).abs() + self.speed * spread);
        slowest > 0.0 && turning < self.limits.turn_rate * slowest * slowest
    }
}

/// The quadtree's tiles, drawn on the grid of its smallest ones.
pub struct Space {
    low: Vec2,
    cell: Vec2,
    side: usize,
    /// How many horizons each cell lasts for, row by row.
    lasts: Vec<u8>,
}

impl Space {
    fn corner(&self, x: usize, y: usize) -> Vec2 {
        self.low + self.cell.component_mul(&Vec2::new(x as f64, y as f64))
    }

    /// The connected parts of what lasts for so many horizons, each as rectangles.
    pub fn parts(&self, horizons: usize) -> Vec<Vec<Rectangle>> {
        // Runs of cells along a row, each with an earlier run of the same part, or itself.
        let (mut runs, mut links): (Vec<(usize, usize, usize)>, Vec<usize>) = (Vec::new(), Vec::new());
        let first_of = |links: &[usize], mut run: usize| {
            while links[run] != run {
                run = links[run];
            }
            run
        };
        let mut row_below = 0..0;
        for (y, row) in self.lasts.chunks(self.side).enumerate() {
            let (lasts, mut end) = (|cell: &u8| usize::from(*cell) >= horizons, 0);
            for run in row.chunk_by(|a, b| lasts(a) == lasts(b)) {
                let start = end;
                end += run.len();
                if lasts(&run[0]) {
                    let this = runs.len();
                    runs.push((y, start, end));
                    links.push(this);
                    for below in row_below.clone().filter(|&below| runs[below].1 < end && start < runs[below].2) {
                        let (a, b) = (first_of(&links, below), first_of(&links, this));
                        links[a.max(b)] = a.min(b);
                    }
                }
            }
            row_below = row_below.end..runs.len();
        }
        let mut parts = vec![Vec::new(); runs.len()];
        for (run, &(y, start, end)) in runs.iter().enumerate() {
            parts[first_of(&links, run)].push(Rectangle { low: self.corner(start, y), high: self.corner(end, y + 1) });
        }
        parts.retain(|part| !part.is_empty());
        parts
    }
}
