//! Loose objects, and which of them a step has to simulate.
//!
//! Contacts that come and go leave traces in Rapier that no pose shows. So a step in which an object can move is taken
//! in a new Rapier world, which holds only the robot, the objects that are astir and the walls next to them. Poses and
//! velocities are then still the whole state, and an object at rest costs next to nothing.

use crate::geometry::planar::{closest_on_segment, convex_distance, edges, rectangle};
use crate::geometry::{Bounds, Object, Part, Scene, Slide, Vec2, bearing, wrap_angle};
use std::sync::Arc;

/// In metres: things that are farther apart cannot touch within a step.
pub const NEAR: f64 = 0.06;
/// Makes a motor that asks for no speed act as dry friction, up to its force limit.
pub const GRIP: f32 = 1e6;

/// A world's objects, and all that they can meet but the robot.
#[derive(Debug)]
pub struct Site {
    pub objects: Vec<Object>,
    /// With the obstacles that are not mapped.
    pub scene: Scene,
}

/// The objects of a running simulation.
#[derive(Clone)]
pub struct Loose {
    pub site: Arc<Site>,
    /// Shared with snapshots until an object moves.
    pub slides: Arc<[Slide]>,
}

/// One object's part in a step.
pub struct Astir<'a> {
    pub object: &'a Object,
    pub slide: Slide,
    /// What gravity adds on a slope.
    pub pull: Vec2,
    /// The direction in which it slides, and the most that the ground resists along that, across it, and in turning.
    pub bearing: f64,
    pub friction: [f64; 3],
}

/// A vertical wall over everything within `radius` of a segment.
#[derive(PartialEq)]
pub struct Wall {
    pub ends: [Vec2; 2],
    pub radius: f64,
}

impl Loose {
    /// The objects that move, or that one of those or a part of the robot could touch.
    pub fn stirred_by(&self, robot: &[Part]) -> Vec<usize> {
        let (objects, slides) = (&self.site.objects, &self.slides);
        let is_near = |index: usize, part: &Part| {
            let ((low, high), center) = (part.extent(), slides[index].position);
            let reach = objects[index].circumradius() + NEAR;
            (0..2).all(|axis| (low[axis] - reach..high[axis] + reach).contains(&center[axis])) && {
                let own = objects[index].part(&slides[index]);
                convex_distance(own.core(), part.core()) < own.radius + part.radius + NEAR
            }
        };
        let is_stirred = |&index: &usize| !slides[index].is_still() || robot.iter().any(|part| is_near(index, part));
        let (mut stirred, mut done) = (Vec::from_iter((0..objects.len()).filter(is_stirred)), 0);
        while let Some(&mover) = stirred.get(done) {
            let part = objects[mover].part(&slides[mover]);
            let reached =
                Vec::from_iter((0..objects.len()).filter(|index| is_near(*index, &part) && !stirred.contains(index)));
            stirred.extend(reached);
            done += 1;
        }
        stirred
    }

    /// Has `step` move the objects that are `stirred`, among the walls that they may meet.
    pub fn step(&mut self, stirred: &[usize], step: impl FnOnce(&[Astir], &[Wall]) -> Vec<Slide>) {
        /// In m/s: anything slower has stopped.
        const STOPPED: f64 = 2e-3;
        let site = &*self.site;
        let astir = Vec::from_iter(stirred.iter().map(|&index| site.astir(&site.objects[index], self.slides[index])));
        let mut walls = Vec::new();
        astir.iter().for_each(|one| site.walls_near(one, &mut walls));
        for ((&index, mut slide), before) in stirred.iter().zip(step(&astir, &walls)).zip(&astir) {
            if slide.velocity.norm() + slide.spin.abs() * before.object.circumradius() < STOPPED {
                (slide.velocity, slide.spin) = (Vec2::zeros(), 0.0);
            }
            if slide.is_still() && (slide.position - before.slide.position).norm() < STOPPED * 1e-3 {
                // Rounding alone must not move it.
                (slide.position, slide.heading) = (before.slide.position, before.slide.heading);
            }
            let ceiling = before.slide.bottom + before.object.height / 4.0;
            let ground = site.scene.ground.as_ref().map(|ground| ground.under(slide.position, ceiling).point.z);
            (slide.bottom, slide.heading) = (ground.unwrap_or(before.slide.bottom), wrap_angle(slide.heading));
            if slide != before.slide {
                Arc::make_mut(&mut self.slides)[index] = slide;
            }
        }
    }
}

impl Site {
    fn astir<'a>(&self, object: &'a Object, slide: Slide) -> Astir<'a> {
        /// The mean distance of its underside from its centre, as a share of the farthest.
        const LEVER: f64 = 0.6;
        /// The share of friction that still resists sliding while it only turns.
        const LEAST_SLIDING: f64 = 0.25;
        /// The share that still resists turning while it only slides.
        const LEAST_TURNING: f64 = 0.1;
        let (weight, lever) = (object.weight(), LEVER * object.circumradius());
        let (mut gradient, mut friction) = (Vec2::zeros(), object.friction);
        if let Some(ground) = &self.scene.ground {
            gradient = ground.under(slide.position, slide.bottom + 1e-3).gradient().cap_magnitude(1.0);
            friction = friction.min(ground.patch_at(slide.position).unwrap_or(friction));
        }
        // Sliding and turning share one limit, which is an ellipsoid (Goyal, Ruina and Papadopoulos 1991).
        let twist = Vec2::new(slide.velocity.norm(), lever * slide.spin.abs()).try_normalize(0.0);
        let shares = twist.map_or([1.0; 3], |twist| {
            [twist.x.max(LEAST_SLIDING), (LEAST_SLIDING - twist.x).max(0.0), twist.y.max(LEAST_TURNING)]
        });
        let friction = [shares[0], shares[1], shares[2] * lever].map(|share| share * friction * weight);
        let bearing = if twist.is_some() { bearing(slide.velocity) } else { slide.heading };
        Astir { object, slide, pull: -gradient * weight, bearing, friction }
    }

    fn walls_near(&self, Astir { object, slide, pull, .. }: &Astir, walls: &mut Vec<Wall>) {
        let (center, reach, bounds) = (slide.position, object.circumradius() + NEAR, &self.scene.bounds);
        let mut add = |ring: &[Vec2], radius: f64| {
            for (from, to) in edges(ring) {
                // Only the stretch next to it, as Rapier computes in `f32`.
                let nearest = closest_on_segment(center, from, to);
                let wall =
                    Wall { ends: [from, to].map(|end| nearest + (end - nearest).cap_magnitude(2.0 * reach)), radius };
                if (nearest - center).norm() < reach + radius && !walls.contains(&wall) {
                    walls.push(wall);
                }
            }
        };
        add(
            &rectangle(
                bounds.low.lerp(&bounds.high, 0.5).xy(),
                Vec2::x(),
                bounds.size().x / 2.0,
                bounds.size().y / 2.0,
            ),
            0.0,
        );
        // Above the ground that it stands on, even at its uphill side.
        let low = slide.bottom + object.height / 4.0 + reach * pull.norm() / object.weight();
        let within = Bounds {
            low: center.add_scalar(-reach).push(low),
            high: center.add_scalar(reach).push((slide.bottom + object.height).max(low)),
        };
        self.scene.visit_slices(&within, |piece| add(&piece.core, piece.radius));
    }
}
