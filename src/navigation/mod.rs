//! The navigation function: the cost of the cheapest way to the goal from each cell of a workspace
//! grid (Tsianos 2008, sections 3.1.2, 3.2.3 and 3.2.4).
//!
//! Cells near obstacles cost more, and so do cells where the robot has been. That second cost is the
//! learning that leads it away from a passage which looks open on the grid but is not.

mod field;
mod front;
mod grid;
mod meshes;
mod reachable;
mod relief;
mod terrain;
mod wavefront;

pub(crate) use field::Field;
pub(crate) use terrain::Passage;

use crate::geometry::{Footprint, Meshes, Mover, Obstacle, Part, Scene, Vec3};
use grid::Grid;
use serde::{Deserialize, Serialize};
use terrain::Terrain;
use wavefront::Wavefront;

/// The `navigation` section of a world.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct NavigationSettings {
    /// The side of a grid cell, in metres; by default it suits the robot.
    pub cell: Option<f64>,
    /// Gaps narrower than twice this count as closed; by default the robot's half width.
    pub inflation: Option<f64>,
    /// The extra cost of a metre where the robot has spent half a second; 0 turns learning off.
    pub penalty: f64,
}

impl Default for NavigationSettings {
    fn default() -> Self {
        Self { cell: None, inflation: None, penalty: 0.05 }
    }
}

/// The cost in metres of the way to the goal from anywhere in the workspace.
#[derive(Clone)]
pub struct Navigation {
    grid: Grid,
    terrain: Terrain,
    wavefront: Wavefront,
    /// The lowest value among the cells that have grown dearer since the last update.
    outdated_from: f32,
    goal: (Vec3, f64),
    /// Whether it ignores obstacles, and is just the distance to the goal.
    is_straight: bool,
}

impl Navigation {
    /// In a large world only the values near the goal are ready; [`Navigation::cover`] adds to them.
    pub(crate) fn new(scene: &Scene, passage: Passage, cell: f64, goal: Vec3, goal_radius: f64) -> Self {
        let (grid, goal) = (Grid::new(&scene.bounds, cell, passage.flies), (goal, goal_radius));
        let terrain = Terrain::survey(&grid, scene, passage);
        Self {
            wavefront: set_out(&grid, &terrain, goal),
            grid,
            terrain,
            outdated_from: f32::INFINITY,
            goal,
            is_straight: false,
        }
    }

    /// For an arm, whose way does not lie in the workspace.
    pub(crate) fn straight(scene: &Scene, passage: Passage, goal: Vec3, goal_radius: f64) -> Self {
        const CELLS_A_SIDE: f64 = 12.0;
        let (empty, cell) =
            (Scene::new(scene.bounds, Vec::new(), Vec::new(), false), scene.bounds.size().max() / CELLS_A_SIDE);
        Self { is_straight: true, ..Self::new(&empty, passage, cell, goal, goal_radius) }
    }

    pub(crate) fn move_goal(&mut self, goal: Vec3, radius: f64) {
        self.goal = (goal, radius);
        self.terrain.forget_penalties();
        self.recompute();
    }

    /// The values beyond the obstacles are left for [`Navigation::cover`] to work out again.
    pub(crate) fn add_obstacles<'a>(&mut self, obstacles: impl IntoIterator<Item = &'a Obstacle>) {
        let (mut filled, mut pieces, mut meshes) = (Vec::new(), Vec::new(), Meshes::default());
        for obstacle in obstacles.into_iter().filter(|_| !self.is_straight) {
            match &obstacle.footprint {
                Footprint::Mesh(mesh) => meshes.add(mesh.clone(), 0),
                _ => pieces.extend(obstacle.pieces(0)),
            }
        }
        for piece in pieces {
            self.terrain.add(&self.grid, &piece);
            self.terrain.visit_reach(&self.grid, &piece, |index| {
                self.outdated_from = self.outdated_from.min(self.wavefront.value(index));
                filled.extend(self.terrain.is_solid(index).then_some(index));
            });
        }
        self.rewind();
        filled.into_iter().for_each(|index| self.wavefront.fill(index));
        self.terrain.add_meshes(&self.grid, &meshes);
        if !meshes.is_empty() || seeds(&self.grid, &self.terrain, self.goal) != self.wavefront.seeds() {
            self.recompute();
        }
    }

    /// Makes the ground dear where these movers now stand. The share `kept` of the earlier such cost remains.
    pub(crate) fn avoid<'a>(&mut self, movers: impl Iterator<Item = &'a Mover>, kept: f32) {
        self.terrain.crowd(&self.grid, movers, kept);
        self.recompute();
    }

    /// Makes the ground round these objects dear. Each comes with the share of the robot's strength that pushes it.
    pub(crate) fn place_objects(&mut self, objects: &[(Part, f64)]) {
        self.terrain.place_objects(&self.grid, objects);
        self.recompute();
    }

    fn recompute(&mut self) {
        let settled_before = self.wavefront.settled_ever;
        (self.wavefront, self.outdated_from) = (set_out(&self.grid, &self.terrain, self.goal), f32::INFINITY);
        self.wavefront.settled_ever += settled_before;
    }

    /// Learns from a visit that earns `penalty`. A place that is already penalised earns more, so a
    /// robot that is stuck gives up sooner than the penalty for passing by would have it.
    pub(crate) fn learn(&mut self, visited: Vec3, penalty: f64) {
        /// How much each unit of the earlier penalty adds to the factor on this one, and the highest factor.
        const IMPATIENCE: f64 = 5.0;
        const MOST_IMPATIENCE: f64 = 25.0;
        /// Lower penalties change no decision, so the values can wait.
        const WORTH_AN_UPDATE: f64 = 0.25;
        let earlier = f64::from(self.terrain.penalty(self.grid.index_at(visited)));
        let amount = penalty * (1.0 + IMPATIENCE * earlier).min(MOST_IMPATIENCE);
        self.penalize(visited, amount);
        if earlier + amount > WORTH_AN_UPDATE {
            self.rewind();
        }
    }

    /// An update as after a penalty at `position`, but with none added.
    #[cfg(feature = "internals")]
    pub(crate) fn refresh_around(&mut self, position: Vec3, reach: f64) {
        self.penalize(position, 0.0);
        self.rewind();
        self.cover(position, reach);
    }

    /// Adds a Gaussian of height `amount` round `visited`.
    fn penalize(&mut self, visited: Vec3, amount: f64) {
        let spread = (2.0 * self.terrain.passage.radius).max(2.0 * self.grid.cell);
        self.grid.visit_near(visited, 2.5 * spread, |index, distance| {
            self.terrain.penalize(index, (amount * (-0.5 * (distance / spread).powi(2)).exp()) as f32);
            self.outdated_from = self.outdated_from.min(self.wavefront.value(index));
        });
    }

    fn rewind(&mut self) {
        self.wavefront.rewind(std::mem::replace(&mut self.outdated_from, f32::INFINITY));
    }

    /// Works out any missing values that a robot at `position` can come to need: those up to `reach`
    /// metres worse than its own. This is what keeps a period's cost apart from the size of the world.
    pub(crate) fn cover(&mut self, position: Vec3, reach: f64) {
        let here = self.grid.index_at(position);
        let far_enough = |wavefront: &Wavefront, level: f32| {
            wavefront.is_settled(here) && level > wavefront.value(here) + reach as f32
        };
        self.wavefront.advance(&self.grid, &self.terrain, far_enough);
    }

    /// Works out every missing value.
    pub(crate) fn complete(&mut self) {
        self.wavefront.advance(&self.grid, &self.terrain, |_, _| false);
    }

    /// The cost of the way from `position` to the goal; infinite if there is none.
    pub fn value(&self, position: Vec3) -> f64 {
        self.slope(position).0
    }

    /// The unit vector along which the cost falls fastest; zero where there is no way to the goal.
    pub fn downhill(&self, position: Vec3) -> Vec3 {
        -self.slope(position).1.try_normalize(1e-9).unwrap_or_default()
    }

    /// The value and its gradient. A goal smaller than a cell is headed for in a straight line from nearby.
    fn slope(&self, position: Vec3) -> (f64, Vec3) {
        let (goal, radius) = self.goal;
        let mut offset = position - goal;
        if self.grid.axes() == 2 {
            offset.z = 0.0;
        }
        if self.is_straight || radius < self.grid.cell && offset.norm() < 1.5 * self.grid.cell {
            return (offset.norm(), offset);
        }
        self.grid.interpolate(|index| self.wavefront.value(index), position)
    }

    /// What a metre at `position` costs beyond its length, for being cramped. Penalties are left out, and
    /// the rest is capped, so that leaving a bad place is always a gain.
    pub fn running_cost(&self, position: Vec3) -> f64 {
        const MOST: f64 = 4.0;
        f64::from(self.terrain.slowness(self.grid.index_at(position)) - 1.0).min(MOST)
    }

    /// Roughly the distance to the nearest obstacle that the robot cannot pass under. It is capped
    /// where more room would make no difference.
    pub(crate) fn clearance(&self, position: Vec3) -> f64 {
        f64::from(self.terrain.clearance[self.grid.index_at(position)])
    }

    /// The height of anything overhead that the robot has to duck under; otherwise infinite.
    pub(crate) fn headroom(&self, position: Vec3) -> f64 {
        self.terrain.headroom.get(self.grid.index_at(position)).map_or(f64::INFINITY, |&height| f64::from(height))
    }

    pub(crate) fn ground_height(&self, position: Vec3) -> f64 {
        self.terrain.ground_height(self.grid.index_at(position))
    }

    /// Whether [`Navigation::speed_limit`] is finite anywhere.
    pub(crate) fn has_speed_limits(&self) -> bool {
        self.terrain.relief.is_some() || self.terrain.has_objects()
    }

    /// The speed to keep to on a slope or a bump, and where an object may be touched.
    pub(crate) fn speed_limit(&self, position: Vec3) -> f64 {
        /// In half widths a second.
        const PUSHING: f64 = 3.5;
        let (index, terrain) = (self.grid.index_at(position), &self.terrain);
        let on_ground =
            terrain.relief.as_ref().map_or(f64::INFINITY, |(relief, _)| relief.spots[index].speed_limit.into());
        on_ground.min(terrain.load(index).map_or(f64::INFINITY, |_| PUSHING * terrain.passage.radius))
    }

    /// The share of its strength that the robot may need at `position`, to push an object.
    pub(crate) fn load(&self, position: Vec3) -> f64 {
        if self.terrain.has_objects() {
            self.terrain.load(self.grid.index_at(position)).unwrap_or_default()
        } else {
            0.0
        }
    }

    pub(crate) fn has_low_ceilings(&self) -> bool {
        !self.terrain.headroom.is_empty()
    }

    pub(crate) fn passage(&self) -> Passage {
        self.terrain.passage
    }

    pub(crate) fn cell(&self) -> f64 {
        self.grid.cell
    }

    /// How many cell values have been worked out so far, counting repeats.
    pub(crate) fn cells_updated(&self) -> u64 {
        self.wavefront.settled_ever
    }

    /// A coarse picture of the values and penalties at the height of `position`.
    pub(crate) fn field(&self, position: Vec3) -> Field {
        Field::sample(&self.grid, &|index| self.wavefront.value(index), &|index| self.terrain.penalty(index), position)
    }
}

/// A small world is worked out whole, since that costs little and its pictures then have no gaps.
fn set_out(grid: &Grid, terrain: &Terrain, goal: (Vec3, f64)) -> Wavefront {
    const SMALL: u64 = 100_000;
    let mut wavefront = Wavefront::new(grid, terrain, seeds(grid, terrain, goal));
    wavefront.advance(grid, terrain, |wavefront, _| wavefront.settled_ever > SMALL);
    wavefront
}

/// The open cells of a goal, each with its distance from the centre.
fn seeds(grid: &Grid, terrain: &Terrain, (goal, radius): (Vec3, f64)) -> Vec<(usize, f32)> {
    let mut seeds = Vec::new();
    // A goal that is small or hard by an obstacle holds no open cell, so look a little farther.
    for radius in [radius.max(grid.cell), radius + terrain.passage.inflation + 2.0 * grid.cell] {
        if seeds.is_empty() {
            grid.visit_near(goal, radius, |index, distance| {
                seeds.extend(terrain.is_open(index).then_some((index, distance as f32)));
            });
        }
    }
    seeds
}

#[cfg(test)]
mod tests;
