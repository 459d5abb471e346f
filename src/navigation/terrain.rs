//! What each grid cell is like for one robot: how much room it has, and what crossing it costs.

use super::grid::Grid;
use super::relief::Relief;
use crate::geometry::{Mover, Part, Piece, Rolling, Scene, Vec2, Vec3, Zone};
use std::sync::Arc;

/// The extra cost of a metre of pushing: the least, and what taking all of the robot's strength adds.
const LIGHTEST: f64 = 3.0;
const HEAVIEST: f64 = 12.0;

/// The room that a robot needs.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    /// The robot's half width.
    pub radius: f64,
    /// Half the width of the narrowest gap that counts as open.
    pub inflation: f64,
    /// A ground robot's height above the floor when it ducks as low as it can, and when it does not.
    pub heights: (f64, f64),
    pub flies: bool,
}

#[derive(Clone)]
pub struct Terrain {
    pub passage: Passage,
    /// From each cell's centre to the nearest obstacle, up to `comfort`.
    pub clearance: Vec<f32>,
    /// Empty unless there is something to duck under.
    pub headroom: Vec<f32>,
    /// Absent on a level floor.
    pub relief: Option<(Arc<Relief>, Rolling)>,
    /// The extra cost of a metre near loose objects; empty unless there are any.
    clutter: Vec<f32>,
    /// The extra cost of a metre in a zone with a speed limit; empty unless there are any.
    delays: Vec<f32>,
    /// Empty unless there are movers.
    in_lane: Vec<bool>,
    /// The extra cost of a metre near a mover that cannot be predicted; empty unless there are any.
    crowding: Vec<f32>,
    /// The part of that which is remembered.
    trails: Vec<f32>,
    /// What the robot has learnt, as the extra cost of a metre; empty until it has learnt anything.
    penalties: Vec<f32>,
    floor: f64,
    cell: f32,
    /// With less clearance than this, a cell touches an obstacle.
    solid_below: f32,
    /// With less clearance than this, no point of a cell has room for the robot.
    open_from: f32,
    /// With this much clearance a cell costs nothing extra.
    pub comfort: f32,
}

impl Terrain {
    pub fn survey(grid: &Grid, scene: &Scene, passage: Passage) -> Self {
        let half_diagonal = grid.cell * (grid.axes() as f64).sqrt() / 2.0;
        // Just over half a cell, so that even the thinnest wall closes a row of cells.
        let solid_below = 0.51 * grid.cell;
        let comfort = (passage.inflation + 1.8 * passage.radius).max(2.0 * solid_below);
        let bounds = &scene.bounds;
        let wall_distance = |axis: usize, coordinate: usize| {
            let center = grid.origin[axis] + (coordinate as f64 + 0.5) * grid.cell;
            let distance = (center - bounds.low[axis]).min(bounds.high[axis] - center);
            // Nothing lies beyond the bounds, so coarse cells next to them need not be closed.
            let distance = if distance >= passage.inflation { distance.max(solid_below * 1.01) } else { distance };
            if axis < grid.axes() { distance.clamp(0.0, comfort) as f32 } else { f32::INFINITY }
        };
        let [xs, ys, zs] = [0, 1, 2].map(|axis| Vec::from_iter((0..grid.size[axis]).map(|i| wall_distance(axis, i))));
        let mut clearance = vec![0.0; grid.len()];
        for (z, y) in (0..zs.len()).flat_map(|z| (0..ys.len()).map(move |y| (z, y))) {
            let (row, across) = (&mut clearance[grid.index([0, y, z])..], ys[y].min(zs[z]));
            row.iter_mut().zip(&xs).for_each(|(clearance, along)| *clearance = along.min(across));
        }
        let mut terrain = Self {
            passage,
            clearance,
            headroom: Vec::new(),
            relief: None,
            clutter: Vec::new(),
            delays: Vec::new(),
            in_lane: Vec::new(),
            crowding: Vec::new(),
            trails: Vec::new(),
            penalties: Vec::new(),
            floor: bounds.low.z,
            cell: grid.cell as f32,
            solid_below: solid_below as f32,
            open_from: (passage.inflation - half_diagonal).max(solid_below) as f32,
            comfort: comfort as f32,
        };
        if let Some(ground) = &scene.ground {
            let relief = Relief::survey(grid, ground, bounds.high.z - passage.heights.1);
            for (clearance, spot) in terrain.clearance.iter_mut().zip(&relief.spots) {
                *clearance *= f32::from(u8::from(spot.is_drivable));
            }
            for &edge in &relief.edges {
                grid.visit_near(edge, comfort, |index, gap| {
                    terrain.clearance[index] = terrain.clearance[index].min(gap as f32)
                });
            }
            terrain.relief = Some((Arc::new(relief), ground.rolling));
        }
        terrain.add_meshes(grid, &scene.meshes);
        for piece in scene.pieces().filter(|piece| !scene.obstacles[piece.obstacle].is_target) {
            terrain.add(grid, piece);
        }
        terrain.mark_lanes(grid, scene);
        scene.zones.iter().for_each(|zone| terrain.mark_zone(grid, zone));
        terrain
    }

    fn mark_zone(&mut self, grid: &Grid, zone: &Zone) {
        self.delays.resize(self.clearance.len(), 0.0);
        for piece in &zone.pieces {
            let layers = grid.cells_between(piece.low.push(piece.z.0), piece.high.push(piece.z.1))[2].clone();
            visit_columns(grid, piece, grid.cell, |column, _| {
                for index in layers.clone().map(|layer| column + layer * grid.strides()[2]) {
                    self.delays[index] = self.delays[index].max(zone.delay as f32);
                }
            });
        }
    }

    /// Visits every cell that adding `piece` can change.
    pub fn visit_reach(&self, grid: &Grid, piece: &Piece, mut visit: impl FnMut(usize)) {
        visit_columns(grid, piece, self.comfort.into(), |index, _| {
            (0..grid.size[2]).for_each(|z| visit(index + z * grid.strides()[2]));
        });
    }

    pub fn add(&mut self, grid: &Grid, piece: &Piece) {
        let (ducked, upright) = self.passage.heights;
        if self.passage.flies {
            return self.add_solid(grid, piece);
        }
        let floor = self.ground_height(grid.index_at(piece.low.lerp(&piece.high, 0.5).push(0.0)));
        let overhead = piece.z.0 - floor;
        if overhead < ducked && piece.z.1 > self.floor {
            self.add_solid(grid, piece);
        } else if (ducked..=upright).contains(&overhead) {
            visit_columns(grid, piece, 0.75 * grid.cell, |index, _| self.lower_ceiling(index, overhead));
        }
    }

    pub fn ground_height(&self, index: usize) -> f64 {
        self.relief.as_ref().map_or(self.floor, |(relief, _)| relief.spots[index].height.max(self.floor))
    }

    pub fn lower_ceiling(&mut self, index: usize, headroom: f64) {
        self.headroom.resize(self.clearance.len(), f32::INFINITY);
        self.headroom[index] = self.headroom[index].min(headroom as f32);
    }

    pub fn has_objects(&self) -> bool {
        !self.clutter.is_empty()
    }

    /// The share of its strength that the robot needs here, if it may be touching an object.
    pub fn load(&self, index: usize) -> Option<f64> {
        Some((f64::from(*self.clutter.get(index)?) - LIGHTEST) / HEAVIEST)
            .filter(|load| *load >= 0.0)
            .map(|load| load.min(1.0))
    }

    /// Makes the ground round each object dear, in place of any earlier ones. Each comes with the share of the
    /// robot's strength that pushing it takes.
    pub fn place_objects(&mut self, grid: &Grid, objects: &[(Part, f64)]) {
        // A glancing push is no cheaper than a square one.
        let (inflation, comfort) = (self.passage.inflation + self.passage.radius / 2.0, f64::from(self.comfort));
        self.clutter = vec![0.0; grid.len()];
        for (part, load) in objects {
            let cost = LIGHTEST + HEAVIEST * load;
            let piece = Piece::new(part.core().to_vec(), part.radius, part.z, 0);
            visit_columns(grid, &piece, comfort, |index, distance| {
                self.clutter[index] += (cost * ((comfort - distance) / (comfort - inflation)).min(1.0).powi(3)) as f32;
            });
        }
    }

    fn add_solid(&mut self, grid: &Grid, piece: &Piece) {
        let reach = f64::from(self.comfort);
        let [_, _, layers] = grid.cells_between(Vec3::repeat(piece.z.0 - reach), Vec3::repeat(piece.z.1 + reach));
        let mut lower = |index: usize, distance: f64| {
            let clearance = &mut self.clearance[index];
            *clearance = if (distance as f32) < *clearance { distance as f32 } else { *clearance };
        };
        if !self.passage.flies {
            return visit_columns(grid, piece, reach, lower);
        }
        visit_columns(grid, piece, reach, |index, flat| {
            for z in layers.clone() {
                let height = grid.center([0, 0, z]).z;
                let rise = (piece.z.0 - height).max(height - piece.z.1).max(0.0);
                lower(index + z * grid.strides()[2], (flat * flat + rise * rise).sqrt());
            }
        });
    }

    /// A robot may not rest where a mover will come, so it should cross such ground and not follow it.
    fn mark_lanes(&mut self, grid: &Grid, scene: &Scene) {
        for mover in scene.movers.iter().filter(|mover| mover.predictable) {
            self.in_lane.resize(grid.len(), false);
            let [_, _, layers] = grid.cells_between(grid.origin, Vec3::repeat(mover.z.1 + self.passage.radius));
            for lane in mover.lanes() {
                let lane = Piece::new(lane.to_vec(), mover.radius, mover.z, 0);
                visit_columns(grid, &lane, 1.5 * self.passage.radius, |index, _| {
                    layers.clone().for_each(|z| self.in_lane[index + z * grid.strides()[2]] = true);
                });
            }
        }
    }

    /// Makes the ground round `movers` dear, in a running average of which the share `kept` stays, so that the best way
    /// does not keep changing. One that stands also closes the gaps beside it, for just as long as it stands.
    pub fn crowd<'a>(&mut self, grid: &Grid, movers: impl Iterator<Item = &'a Mover>, kept: f32) {
        /// The extra cost of a metre at which the robot would touch a mover that is always there.
        const TOUCHING: f64 = 20.0;
        /// What standing adds to that, for each squared second and at most.
        const STANDING: f64 = 5.5;
        const MOST: f64 = 500.0;
        self.trails.iter_mut().for_each(|cost| *cost *= kept);
        self.trails.resize(grid.len(), 0.0);
        self.crowding.clone_from(&self.trails);
        // Beyond the berth, a walking mover would hardly have to wait for the robot.
        let (inflation, berth) = (self.passage.inflation, f64::from(self.comfort) + 1.8 * Mover::PERSONAL_SPACE);
        for mover in movers {
            let [_, _, layers] = grid.cells_between(grid.origin, Vec3::repeat(mover.z.1 + self.passage.radius));
            let disc = Piece::new(vec![mover.path[0]], mover.radius, mover.z, 0);
            let standing = (STANDING * mover.standing.powi(2)).min(MOST);
            visit_columns(grid, &disc, berth, |index, distance| {
                let trail = (1.0 - kept) * (TOUCHING * ((berth - distance) / (berth - inflation)).powi(3)) as f32;
                let closing = (standing * (2.0 - distance / inflation).clamp(0.0, 1.0).powi(2)) as f32;
                for cell in layers.clone().map(|z| index + z * grid.strides()[2]) {
                    self.trails[cell] += trail;
                    self.crowding[cell] += trail + closing;
                }
            });
        }
    }

    pub fn is_solid(&self, index: usize) -> bool {
        self.clearance[index] < self.solid_below
    }

    pub fn is_open(&self, index: usize) -> bool {
        self.clearance[index] >= self.open_from
    }

    pub fn penalty(&self, index: usize) -> f32 {
        self.penalties.get(index).copied().unwrap_or_default()
    }

    pub fn penalize(&mut self, index: usize, amount: f32) {
        self.penalties.resize(self.clearance.len(), 0.0);
        self.penalties[index] += amount;
    }

    pub fn forget_penalties(&mut self) {
        self.penalties.clear();
    }

    /// The cost of crossing the cell.
    #[inline]
    pub fn crossing(&self, index: usize) -> f32 {
        let slowed = self.crowding.get(index).unwrap_or(&0.0) + self.delays.get(index).unwrap_or(&0.0);
        (self.slowness(index) + self.penalty(index) + slowed) * self.cell
    }

    /// The cost of a metre in the cell, before penalties.
    #[inline]
    pub fn slowness(&self, index: usize) -> f32 {
        /// The extra costs of a metre: hard by an obstacle, with too little room, in a lane, and under a lintel.
        const CRAMPED: f32 = 2.0;
        const TOO_NARROW: f32 = 30.0;
        const LANE: f32 = 2.0;
        const DUCKING: f32 = 3.0;
        let (clearance, inflation) = (self.clearance[index], self.passage.inflation as f32);
        let mut slowness = 1.0;
        if clearance < self.comfort {
            let cramped = ((self.comfort - clearance) / (self.comfort - inflation)).min(1.0);
            slowness +=
                CRAMPED * cramped * cramped + TOO_NARROW * ((inflation - clearance) / self.cell).clamp(0.0, 1.0);
        }
        slowness += self.clutter.get(index).unwrap_or(&0.0);
        if let Some((relief, _)) = &self.relief {
            slowness += relief.spots[index].toil;
        }
        if self.in_lane.get(index) == Some(&true) {
            slowness += LANE;
        }
        if self.headroom.get(index).is_some_and(|height| height.is_finite()) {
            slowness += DUCKING;
        }
        slowness
    }
}

/// Visits the lowest cell of each column within `reach` of the piece's footprint, with its distance from it.
fn visit_columns(grid: &Grid, piece: &Piece, reach: f64, mut visit: impl FnMut(usize, f64)) {
    let (low, high) = (piece.low.add_scalar(-reach), piece.high.add_scalar(reach));
    let ([xs, ys, _], distance_to) = (grid.cells_between(low.push(0.0), high.push(0.0)), piece.distance_field());
    for y in ys {
        let (row, across, mut x) = (grid.index([0, y, 0]), grid.center([0, y, 0]).y, xs.start as u32);
        while x < xs.end as u32 {
            let distance = distance_to(Vec2::new(grid.origin.x + (f64::from(x) + 0.5) * grid.cell, across));
            if distance <= reach {
                visit(row + x as usize, distance);
            } else if distance > reach + 8.0 * grid.cell {
                // The box round a long slanting piece is mostly far from it.
                x += ((distance - reach) / grid.cell).min(xs.end as f64) as u32 - 1;
            }
            x += 1;
        }
    }
}
