//! A robot as its URDF file describes it, and the mechanism that its links make.

use crate::files::element::Mark;
use crate::files::{Problem, limits};
use crate::geometry::convex::Convex;
use crate::geometry::{Pose, Vec3};
use crate::physics::mechanism::{Articulation, Inertia, Mechanism, Mimic};
use crate::robots::{Column, Signal, Solid, Unit};
use nalgebra::{Matrix3, UnitQuaternion};

/// A parent comes before its children, so the root is the first.
#[derive(Clone, Debug)]
pub struct Model {
    pub links: Vec<Link>,
    /// The pairs of links that an SRDF allows to touch, if there is one.
    pub ignored_pairs: Option<Vec<[usize; 2]>>,
}

#[derive(Clone, Debug)]
pub struct Link {
    pub name: String,
    pub mark: Mark,
    pub parent: usize,
    /// Its pose on its parent when its joint is at zero.
    pub origin: Pose,
    /// Absent if it is fixed to its parent.
    pub joint: Option<Joint>,
    pub inertia: Inertia,
    pub shapes: Vec<(Convex, Pose)>,
    pub looks: Vec<Solid>,
}

#[derive(Clone, Debug)]
pub struct Joint {
    pub name: String,
    pub mark: Mark,
    pub axis: Vec3,
    pub slides: bool,
    pub range: Option<(f64, f64)>,
    pub max_speed: Option<f64>,
    pub max_effort: Option<f64>,
    pub damping: f64,
    pub friction: f64,
    /// Its leader is the index of a link, whose joint mimics no other.
    pub mimic: Option<Mimic>,
}

impl Joint {
    fn motion(&self, position: f64) -> Pose {
        let along = self.axis * position;
        if self.slides { along.into() } else { Pose::rotation(along) }
    }

    /// Zero, or the middle of a range that zero is not in.
    pub fn neutral(&self) -> f64 {
        self.range.filter(|(low, high)| *low > 0.0 || *high < 0.0).map_or(0.0, |(low, high)| low.midpoint(high))
    }

    /// The names of the columns for its position, its rate and its effort.
    pub fn column_names(&self) -> [String; 3] {
        ["", "_rate", "_effort"].map(|suffix| format!("{}{suffix}", self.name))
    }

    pub fn columns(&self, (low, high): (f64, f64), max_speed: f64, max_effort: f64) -> [Column; 3] {
        let units = match self.slides {
            true => [Unit::Metres, Unit::MetresPerSecond, Unit::Newtons],
            false => [Unit::Radians, Unit::RadiansPerSecond, Unit::NewtonMetres],
        };
        let (names, ranges) = (self.column_names(), [(low, high), (-max_speed, max_speed), (-max_effort, max_effort)]);
        let column = |i: usize| Signal::limited("", units[i], ranges[i].0, ranges[i].1).named(names[i].clone());
        std::array::from_fn(column)
    }
}

/// Links that are joined into rigid bodies.
#[derive(Clone, Debug)]
pub struct Assembly {
    pub mechanism: Mechanism,
    /// For each link, its body and its pose on that.
    pub seats: Vec<(usize, Pose)>,
    /// For each of the mechanism's joints, the link that it moves.
    pub moved: Vec<usize>,
}

impl Model {
    /// The links that have joints, each with its index.
    pub fn joints(&self) -> impl Iterator<Item = (usize, &Joint)> {
        self.links.iter().enumerate().filter_map(|(index, link)| Some((index, link.joint.as_ref()?)))
    }

    pub fn joint(&self, link: usize) -> &Joint {
        self.links[link].joint.as_ref().expect("only a link that moves is asked for its joint")
    }

    pub fn find_link(&self, name: &str) -> Result<usize, Problem> {
        let names = Vec::from_iter(self.links.iter().map(|link| &*link.name));
        let unknown = || Problem::new(format!("the robot has no link `{name}`")).suggest(name, &names);
        names.iter().position(|known| *known == name).ok_or_else(unknown)
    }

    /// The link that the joint of this name moves.
    pub fn find_joint(&self, name: &str) -> Result<usize, Problem> {
        let names = Vec::from_iter(self.joints().map(|(_, joint)| &*joint.name));
        let unknown = || Problem::new(format!("the robot has no joint `{name}` that moves")).suggest(name, &names);
        self.joints().find(|(_, joint)| joint.name == name).map(|(link, _)| link).ok_or_else(unknown)
    }

    /// `link` and those between it and the root, which is left out.
    pub fn lineage(&self, link: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(link), |&link| Some(self.links[link].parent)).take_while(|&link| link > 0)
    }

    /// For each link, the neutral position of its joint, or zero.
    pub fn neutral_positions(&self) -> Vec<f64> {
        self.links.iter().map(|link| link.joint.as_ref().map_or(0.0, Joint::neutral)).collect()
    }

    /// `positions`, which has one for each link, with each mimic joint where its leader puts it.
    pub fn with_mimics(&self, mut positions: Vec<f64>) -> Vec<f64> {
        for (link, Mimic { leader, ratio, offset }) in
            self.joints().filter_map(|(link, joint)| Some((link, joint.mimic?)))
        {
            positions[link] = ratio * positions[leader] + offset;
        }
        positions
    }

    pub fn poses(&self, root: Pose, positions: &[f64]) -> Vec<Pose> {
        let mut poses = vec![root];
        for (link, &position) in self.links.iter().zip(positions).skip(1) {
            poses.push(
                poses[link.parent]
                    * link.origin
                    * link.joint.as_ref().map_or(Pose::identity(), |joint| joint.motion(position)),
            );
        }
        poses
    }

    /// The joints of the links that `moves` accepts are kept, and the rest are locked at their `positions`. `root` is
    /// the pose of the root link on the first body.
    pub fn assemble(&self, root: Pose, positions: &[f64], moves: impl Fn(usize) -> bool) -> Result<Assembly, Problem> {
        let mut mechanism =
            Mechanism { inertias: vec![Inertia::default()], joints: Vec::new(), is_fixed: false, feet: Vec::new() };
        let (mut seats, mut moved) = (vec![(0, root)], Vec::new());
        for (index, link) in self.links.iter().enumerate().skip(1) {
            let (parent, origin) = (seats[link.parent].0, seats[link.parent].1 * link.origin);
            seats.push(match &link.joint {
                None => (parent, origin),
                Some(joint) if !moves(index) => (parent, origin * joint.motion(positions[index])),
                Some(Joint { axis, slides, range, damping, friction, .. }) => {
                    let half_turn = UnitQuaternion::from_axis_angle(&Vec3::z_axis(), std::f64::consts::PI);
                    let aligned = UnitQuaternion::rotation_between(&Vec3::x(), axis).unwrap_or(half_turn);
                    let (origin, slides, range, damping, friction) =
                        (origin * aligned, *slides, *range, *damping, *friction);
                    mechanism.joints.push(Articulation {
                        parent,
                        origin,
                        slides,
                        range,
                        damping,
                        friction,
                        mimic: None,
                    });
                    mechanism.inertias.push(Inertia::default());
                    moved.push(index);
                    (moved.len(), Pose::from_parts(Vec3::zeros().into(), aligned.inverse()))
                }
            });
        }
        if let Some(&link) = moved.get(limits::MOVING_JOINTS) {
            return Err(self
                .joint(link)
                .mark
                .fault(format!("the robot has more than {} joints that move", limits::MOVING_JOINTS)));
        }
        for (joint, &link) in mechanism.joints.iter_mut().zip(&moved) {
            let among_moved =
                |mimic: Mimic| Some(Mimic { leader: moved.iter().position(|&link| link == mimic.leader)?, ..mimic });
            joint.mimic = self.joint(link).mimic.and_then(among_moved);
            // Its leader keeps it within its range.
            joint.range = joint.range.filter(|_| joint.mimic.is_none() || joint.slides);
        }
        for (link, (body, seat)) in self.links.iter().zip(&seats) {
            mechanism.inertias[*body] = mechanism.inertias[*body].joined(link.inertia.moved(seat));
        }
        self.give_mass(&mut mechanism, &moved)?;
        Ok(Assembly { mechanism, seats, moved })
    }

    /// A body between two joints may have no mass. It gets a trace, as Rapier cannot move one with none.
    fn give_mass(&self, mechanism: &mut Mechanism, moved: &[usize]) -> Result<(), Problem> {
        /// As shares of the mass that a body carries, and of a body's largest moment.
        const TRACE: f64 = 1e-4;
        /// In metres: no mass is more concentrated.
        const LEAST_GYRATION: f64 = 2e-3;
        let mut carried = Vec::from_iter(mechanism.inertias.iter().map(|inertia| inertia.mass));
        for (index, joint) in mechanism.joints.iter().enumerate().rev() {
            carried[joint.parent] += carried[index + 1];
        }
        for (body, inertia) in mechanism.inertias.iter_mut().enumerate() {
            if carried[body] == 0.0 {
                let link = &self.links[body.checked_sub(1).map_or(0, |joint| moved[joint])];
                let cause = format!(
                    "the link `{}` has no inertia, nor has any beyond it, so it cannot be simulated",
                    link.name
                );
                return Err(link.mark.fault(cause).help("give it an `inertial` with a `mass` and an `inertia`"));
            }
            inertia.mass = inertia.mass.max(TRACE * carried[body]);
            let least = (inertia.mass * LEAST_GYRATION.powi(2)).max(TRACE * inertia.moments.trace());
            inertia.moments += Matrix3::identity() * (least - inertia.moments.symmetric_eigenvalues().min()).max(0.0);
        }
        Ok(())
    }

    /// The collision shapes of the links that `counts` accepts, with links at `poses`.
    pub fn bulk(&self, poses: &[Pose], counts: impl Fn(usize) -> bool) -> Bulk<'_> {
        let links = self.links.iter().zip(poses).enumerate().filter(|(index, _)| counts(*index));
        Bulk(
            links.flat_map(|(_, (link, pose))| link.shapes.iter().map(move |(shape, at)| (shape, pose * at))).collect(),
        )
    }
}

impl Assembly {
    pub fn solids(&self, model: &Model) -> Vec<Solid> {
        let seated = |solid: &Solid, &(body, seat): &(usize, Pose)| Solid {
            body,
            body_from_shape: seat * solid.body_from_shape,
            ..solid.clone()
        };
        model
            .links
            .iter()
            .zip(&self.seats)
            .flat_map(|(link, seat)| link.looks.iter().map(move |solid| seated(solid, seat)))
            .collect()
    }
}

/// Some shapes, measured together.
pub struct Bulk<'a>(pub Vec<(&'a Convex, Pose)>);

impl Bulk<'_> {
    pub fn farthest(&self, direction: Vec3) -> Option<Vec3> {
        let points = self.0.iter().map(|(shape, pose)| shape.farthest_at(pose, direction));
        points.max_by(|a, b| a.dot(&direction).total_cmp(&b.dot(&direction)))
    }

    /// How far they reach in the unit `direction`.
    pub fn reach(&self, direction: Vec3) -> f64 {
        self.farthest(direction).map_or(f64::NEG_INFINITY, |point| point.dot(&direction))
    }

    /// The lowest and highest corner of the box round them.
    pub fn bounds(&self) -> (Vec3, Vec3) {
        let corner = |sign: f64| Vec3::from_fn(|axis, _| sign * self.reach(Vec3::ith(axis, sign)));
        (corner(-1.0), corner(1.0))
    }
}
