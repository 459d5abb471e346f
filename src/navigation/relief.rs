//! The height of the ground that a rolling robot can get to, and what its slopes, edges and ice mean for each cell.

use super::grid::Grid;
use crate::geometry::{Contact, Ground, Vec2, Vec3};
use std::collections::VecDeque;

/// In wheel radii: the highest step that counts as a bump, and not as an edge.
const BUMP: f64 = 0.2;

#[derive(Clone, Copy)]
pub struct Spot {
    /// Minus infinity where the robot cannot get to.
    pub height: f64,
    pub gradient: Vec2,
    /// The extra cost of a metre, and the speed to keep to.
    pub toil: f32,
    pub speed_limit: f32,
    pub is_drivable: bool,
}

/// Where one surface lies over another and both can be reached, it has the upper one.
pub struct Relief {
    pub spots: Vec<Spot>,
    /// Points between cells where the drivable ground ends.
    pub edges: Vec<Vec3>,
}

impl Relief {
    /// Spreads out from the start, which rests on the lowest surface below `ceiling`.
    pub fn survey(grid: &Grid, ground: &Ground, ceiling: f64) -> Self {
        let unreached = Spot {
            height: f64::NEG_INFINITY,
            gradient: Vec2::zeros(),
            toil: 0.0,
            speed_limit: f32::INFINITY,
            is_drivable: false,
        };
        let (mut spots, first) = (vec![unreached; grid.len()], grid.cell_at(ground.start.push(0.0)));
        let start = ground.under(ground.start, ground.resting_height(ground.start, ceiling) + 1e-3);
        spots[grid.index(first)] = Spot { is_drivable: true, ..Spot::new(ground, start) };
        let highest_bump = BUMP * ground.rolling.wheel_radius;
        let (climb, mut waiting) = (highest_bump + grid.cell * ground.rolling.steepest, VecDeque::from([first]));
        while let Some(cell) = waiting.pop_front() {
            let here = spots[grid.index(cell)];
            for (next, way) in neighbours(grid, cell) {
                let known = &mut spots[grid.index(next)];
                if known.height + highest_bump / 100.0 >= here.height + here.gradient.dot(&way) {
                    continue;
                }
                let found = Spot::new(ground, ground.under(grid.center(next).xy(), here.height + climb));
                if found.height > known.height && here.bump_to(&found, way) <= highest_bump {
                    *known = found;
                    waiting.extend(found.is_drivable.then_some(next));
                }
            }
        }
        let mut edges = Vec::new();
        for cell in (0..grid.size[1]).flat_map(|y| (0..grid.size[0]).map(move |x| [x, y, 0])) {
            let index = grid.index(cell);
            for (next, way) in neighbours(grid, cell).filter(|_| spots[index].is_drivable).collect::<Vec<_>>() {
                let other = spots[grid.index(next)];
                match spots[index].bump_to(&other, way) / highest_bump {
                    share if share > 1.0 || !other.is_drivable => edges.push(grid.center(cell) + way.push(0.0) / 2.0),
                    share => spots[index].add_bump(share, ground.rolling.speed),
                }
            }
        }
        Self { spots, edges }
    }
}

impl Spot {
    fn new(ground: &Ground, contact: Contact) -> Self {
        /// The cost of a metre on the steepest slope, and of one with no grip to spare.
        const STEEPEST: f64 = 6.0;
        const SLIPPERY: f64 = 2.0;
        /// The friction, beyond what the slope takes, that is enough to drive as usual.
        const AMPLE: f64 = 0.35;
        let (gradient, rolling) = (contact.gradient(), ground.rolling);
        let share = gradient.norm() / rolling.steepest;
        let spare = ground.patch_at(contact.point.xy()).map_or(1.0, |friction| (friction - gradient.norm()) / AMPLE);
        // A slope with no grip to spare has no limit, since it takes a run-up.
        let speed_limit =
            if spare > 0.0 && share > 0.0 { rolling.speed * (1.25 - 0.8 * share.min(1.0)) } else { f64::INFINITY };
        let toil = STEEPEST * share * share + SLIPPERY * (1.0 - spare).clamp(0.0, 2.0);
        Self {
            height: contact.point.z,
            gradient,
            toil: toil as f32,
            speed_limit: speed_limit as f32,
            is_drivable: share <= 1.0,
        }
    }

    /// The height of the step to a spot that is `way` off, beyond what either's slope explains.
    fn bump_to(&self, other: &Self, way: Vec2) -> f64 {
        let (rise, [first, second]) = (other.height - self.height, [self, other].map(|spot| spot.gradient.dot(&way)));
        (rise - first.max(second)).max(first.min(second) - rise).max(0.0)
    }

    /// `share` is of the highest bump.
    fn add_bump(&mut self, share: f64, usual_speed: f64) {
        /// Lower ones are the roughness of any ground.
        const SLIGHT: f64 = 0.1;
        /// The extra cost of a metre at the highest bump.
        const HIGHEST: f64 = 8.0;
        if share > SLIGHT {
            self.toil += (HIGHEST * share) as f32;
            self.speed_limit = self.speed_limit.min((usual_speed * (SLIGHT / share).sqrt()) as f32);
        }
    }
}

/// The cells beside `cell`, each with the way to it.
fn neighbours(grid: &Grid, [x, y, _]: [usize; 3]) -> impl Iterator<Item = ([usize; 3], Vec2)> {
    [(1, 0), (-1, 0), (0, 1), (0, -1)].into_iter().filter_map(move |(right, up): (isize, isize)| {
        let next = [x.checked_add_signed(right)?, y.checked_add_signed(up)?, 0];
        (next[0] < grid.size[0] && next[1] < grid.size[1])
            .then(|| (next, Vec2::new(right as f64, up as f64) * grid.cell))
    })
}
