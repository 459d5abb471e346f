//! Everything solid in a world, indexed for clearance queries.

use super::bounds::range_gap;
use super::{Bounds, Footprint, Ground, Meshes, Mover, Obstacle, Part, Piece, Vec2, Vec3, Zone};
use rstar::{AABB, RTree};
use std::ops::ControlFlow;
use std::sync::Arc;

/// Something that a robot can run into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blocker {
    /// Nothing is within the distance asked about.
    Nothing,
    Wall,
    Floor,
    Ceiling,
    Obstacle(usize),
    Mover(usize),
    Unsensed,
}

#[derive(Clone, Copy, Debug)]
pub struct Nearest {
    /// Zero or less on contact.
    pub distance: f64,
    pub blocker: Blocker,
}

impl Nearest {
    pub fn offer(&mut self, distance: f64, blocker: Blocker) {
        if distance < self.distance {
            *self = Self { distance, blocker };
        }
    }
}

/// The walls, obstacles and movers of a world.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) bounds: Bounds,
    pub(crate) obstacles: Vec<Arc<Obstacle>>,
    pub(crate) movers: Vec<Mover>,
    /// Whether touching the floor is a collision, as it is for a robot that flies.
    floor_is_solid: bool,
    /// Absent on a level floor, and for a robot that does not roll.
    pub(crate) ground: Option<Arc<Ground>>,
    pub(crate) zones: Arc<[Zone]>,
    pieces: RTree<Piece>,
    pub(crate) meshes: Meshes,
}

impl Scene {
    pub(crate) fn new(bounds: Bounds, obstacles: Vec<Arc<Obstacle>>, movers: Vec<Mover>, floor_is_solid: bool) -> Self {
        let mut meshes = Meshes::default();
        let pieces = obstacles.iter().enumerate().flat_map(|(index, obstacle)| sort_into(obstacle, index, &mut meshes));
        let pieces = RTree::bulk_load(pieces.collect());
        Self { bounds, obstacles, movers, floor_is_solid, ground: None, zones: Arc::new([]), pieces, meshes }
    }

    pub(crate) fn add(&mut self, obstacle: Arc<Obstacle>) {
        for piece in sort_into(&obstacle, self.obstacles.len(), &mut self.meshes) {
            self.pieces.insert(piece);
        }
        self.obstacles.push(obstacle);
    }

    /// The pieces of all obstacles but those that are kept as meshes.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = &Piece> {
        self.pieces.iter()
    }

    /// Visits the pieces whose boxes meet the box between `low` and `high`.
    fn visit_pieces<'a>(&'a self, low: Vec2, high: Vec2, mut visit: impl FnMut(&'a Piece)) {
        let _ = self.pieces.locate_in_envelope_intersecting_int(AABB::from_corners(low.into(), high.into()), |piece| {
            visit(piece);
            ControlFlow::<()>::Continue(())
        });
    }

    /// Visits the pieces whose boxes meet `within`, and prisms round what meshes have between its heights.
    pub(crate) fn visit_slices(&self, within: &Bounds, mut visit: impl FnMut(&Piece)) {
        let heights = (within.low.z, within.high.z);
        self.visit_pieces(within.low.xy(), within.high.xy(), |piece| {
            if range_gap(piece.z, heights) == 0.0 {
                visit(piece);
            }
        });
        self.meshes.visit(within, |triangle, index| triangle.slice(heights, index).iter().for_each(&mut visit));
    }

    /// The index of a mesh that `point` is inside.
    pub(crate) fn enclosing(&self, point: Vec3) -> Option<usize> {
        self.obstacles.iter().position(|obstacle| {
            obstacle.mesh().is_some_and(|mesh| mesh.bounds().contains(point) && mesh.encloses(point))
        })
    }

    /// The distance from `parts` to the walls and obstacles, or `reach` if all are farther than that.
    /// It is zero or less on contact. Movers are left out.
    pub fn clearance(&self, parts: &[Part], reach: f64) -> f64 {
        self.nearest(parts, reach).distance
    }

    /// The nearest wall or obstacle within `reach` of `parts`.
    pub(crate) fn nearest(&self, parts: &[Part], reach: f64) -> Nearest {
        let mut nearest = Nearest { distance: reach, blocker: Blocker::Nothing };
        for part in parts {
            let mut own = part.loose_bounds();
            if part.has_hull()
                && (own.low - self.bounds.low).inf(&(self.bounds.high - own.high)).min() < nearest.distance
            {
                own = part.bounds();
            }
            let (low, high, bottom, top) = (own.low.xy(), own.high.xy(), own.low.z, own.high.z);
            nearest.offer(self.bounds.wall_distance(low, high), Blocker::Wall);
            if top.is_finite() {
                nearest.offer(self.bounds.high.z - top, Blocker::Ceiling);
            }
            if self.floor_is_solid {
                nearest.offer(bottom - self.bounds.low.z, Blocker::Floor);
            }
            let within = nearest.distance.max(0.0);
            self.visit_pieces(low.add_scalar(-within), high.add_scalar(within), |piece| {
                let box_gap = (piece.low - high).sup(&(low - piece.high)).sup(&Vec2::zeros());
                let at_least = box_gap.norm_squared() + range_gap(piece.z, (bottom, top)).powi(2);
                if nearest.distance > 0.0 && at_least < nearest.distance.powi(2) {
                    nearest.offer(piece.distance_to(part), Blocker::Obstacle(piece.obstacle));
                }
            });
            if !self.meshes.is_empty()
                && let Some((distance, index)) = self.meshes.nearest_to(part, &own, nearest.distance)
            {
                nearest.offer(distance, Blocker::Obstacle(index));
            }
        }
        nearest
    }

    /// The indices of the obstacles that `part` touches.
    pub(crate) fn touched_by(&self, part: &Part) -> Vec<usize> {
        let ((low, high), mut touched) = (part.extent(), Vec::new());
        self.visit_pieces(low, high, |piece| {
            touched.extend((piece.distance_to(part) <= 0.0).then_some(piece.obstacle))
        });
        touched.extend(self.meshes.nearest_to(part, &part.bounds(), f64::MIN_POSITIVE).map(|(_, index)| index));
        touched
    }

    /// The nearest wall, obstacle or mover at `time`.
    pub(crate) fn nearest_at(&self, parts: &[Part], time: f64, reach: f64) -> Nearest {
        let mut nearest = self.nearest(parts, reach);
        for (index, mover) in self.movers.iter().enumerate() {
            let position = mover.position(time);
            for part in parts {
                let (low, high) = part.extent();
                if (low - position).sup(&(position - high)).max() - mover.radius < nearest.distance {
                    nearest.offer(mover.distance_to(part, time), Blocker::Mover(index));
                }
            }
        }
        nearest
    }

    /// The distance from `parts` to the nearest mover at `time`.
    pub(crate) fn mover_clearance(&self, parts: &[Part], time: f64) -> f64 {
        let gaps = self.movers.iter().flat_map(|mover| parts.iter().map(move |part| mover.distance_to(part, time)));
        gaps.fold(f64::INFINITY, f64::min)
    }

    /// A lower bound on how near any mover ever comes to `parts`.
    pub(crate) fn lane_clearance(&self, parts: &[Part]) -> f64 {
        let gaps = self.movers.iter().flat_map(|mover| parts.iter().map(|part| mover.lane_distance(part)));
        gaps.fold(f64::INFINITY, f64::min)
    }

    /// The lowest speed limit of any zone within `reach` of `place`.
    pub(crate) fn speed_limit(&self, place: Vec3, reach: f64) -> f64 {
        let near = self.zones.iter().filter(|zone| zone.distance(place) <= reach);
        near.map(|zone| zone.max_speed).fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn fastest_mover(&self) -> f64 {
        self.movers.iter().filter(|mover| mover.path.len() > 1).map(|mover| mover.speed).fold(0.0, f64::max)
    }

    /// The movers that cannot be predicted, with their indices.
    pub(crate) fn strangers(&self) -> impl Iterator<Item = (usize, &Mover)> {
        self.movers.iter().enumerate().filter(|(_, mover)| !mover.predictable)
    }

    /// Whether any mover's path is known.
    pub(crate) fn has_lanes(&self) -> bool {
        self.movers.iter().any(|mover| mover.predictable)
    }

    /// Takes each stranger to stand at its place in `positions`, where it is seen `seconds` after it last was.
    pub(crate) fn place_strangers(&mut self, positions: &[Vec2], seconds: f64) {
        let strangers = self.movers.iter_mut().filter(|mover| !mover.predictable);
        strangers.zip(positions).for_each(|(mover, &position)| mover.see_again(position, seconds));
    }

    /// How messages refer to `blocker`.
    pub(crate) fn name_of(&self, blocker: Blocker) -> String {
        match blocker {
            Blocker::Nothing => "nothing".into(),
            Blocker::Wall => "the outer wall".into(),
            Blocker::Floor => "the floor".into(),
            Blocker::Ceiling => "the ceiling".into(),
            Blocker::Obstacle(index) => self.obstacles[index].name.clone(),
            Blocker::Mover(index) => format!("movers[{index}]"),
            Blocker::Unsensed => "unsensed space".into(),
        }
    }
}

/// Adds the obstacle to `meshes` if it is one, and otherwise returns its pieces.
fn sort_into(obstacle: &Obstacle, index: usize, meshes: &mut Meshes) -> Vec<Piece> {
    let Footprint::Mesh(mesh) = &obstacle.footprint else { return obstacle.pieces(index) };
    meshes.add(mesh.clone(), index);
    Vec::new()
}
