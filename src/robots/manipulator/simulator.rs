//! The manipulator in Rapier: ten bodies on ten joints, moved by nothing but the joints' efforts.

use super::Manipulator;
use super::dynamics::body_motions;
use super::model::{Arm, Body, FINGERS, Joints, State, is_prismatic};
use crate::geometry::{Slide, Vec2, Vec3, direction, left_of, wrap_angle};
use crate::physics::loose::{Astir, Wall};
use crate::physics::plane::{Motion, Plane, narrow};
use crate::robots::{ModelError, Simulator};
use rapier2d::prelude::{GenericJoint, PrismaticJointBuilder, RevoluteJointBuilder, Vector};

/// The last rod, which pushes act on.
const FOREARM: usize = 5;

pub struct ManipulatorSimulator {
    plane: Plane<10>,
    bodies: [Body; 10],
    mass_scale: f64,
    /// Worked out once a step. It also tells a shoulder at 180 degrees from one at -180.
    state: State,
}

/// The bodies and joints, in no particular state.
fn assemble(arm: &Arm, scale: f64) -> Plane<10> {
    let mut plane = Plane::new(arm.build.time_step, arm.bodies.map(|body| (body.mass * scale, body.inertia * scale)));
    for (index, body) in arm.bodies.iter().enumerate() {
        let joint: GenericJoint = if is_prismatic(index) {
            PrismaticJointBuilder::new(Vector::X).into()
        } else {
            RevoluteJointBuilder::new()
                .local_anchor1(narrow(body.on_parent))
                .local_anchor2(-Vector::X * body.reach as f32)
                .into()
        };
        plane.join(body.parent, index, joint);
    }
    plane
}

impl ManipulatorSimulator {
    pub fn new(arm: &Arm, start: &State, error: &ModelError) -> Self {
        let mut plane = assemble(arm, error.mass_scale);
        let motions = body_motions(arm, start, &Joints::zeros());
        plane.launch(&motions.map(|motion| Motion::new(motion.position, motion.angle, motion.velocity, motion.spin)));
        let mut simulator = Self { plane, bodies: arm.bodies, mass_scale: error.mass_scale, state: *start };
        simulator.measure();
        simulator
    }

    fn loads(&self, efforts: &[f64; 10]) -> [(Vec2, f64); 10] {
        let (mut loads, mut angle) = ([(Vec2::zeros(), 0.0); 10], 0.0);
        for (index, &effort) in efforts.iter().enumerate() {
            let load = if is_prismatic(index) {
                angle += self.state.joints[index - 3];
                (direction(angle) * effort, 0.0)
            } else {
                (Vec2::zeros(), effort)
            };
            for (body, sign) in [(Some(index), 1.0), (self.bodies[index].parent, -1.0)] {
                body.into_iter()
                    .for_each(|body| loads[body] = (loads[body].0 + load.0 * sign, loads[body].1 + load.1 * sign));
            }
        }
        loads
    }

    pub fn step_among(
        &mut self,
        arm: &Arm,
        base: Vec2,
        efforts: &[f64; 10],
        objects: &[Astir],
        walls: &[Wall],
    ) -> Vec<Slide> {
        let (mut plane, build) = (assemble(arm, self.mass_scale), &arm.build);
        (0..FINGERS).for_each(|body| plane.add_bumper(body, build.segment_length[body % 3], build.segment_radius));
        (FINGERS..10).for_each(|body| plane.add_bumper(body, build.finger_length[body % 2], build.finger_radius));
        plane.restore(&self.plane.save());
        let slides = plane.step_among(self.loads(efforts), base, objects, walls);
        self.plane.restore(&plane.save());
        self.measure();
        slides
    }

    fn measure(&mut self) {
        let motions = self.plane.save();
        for (index, motion) in motions.iter().enumerate() {
            let parent = self.bodies[index].parent.map_or(Motion::default(), |parent| motions[parent]);
            (self.state.joints[index], self.state.rates[index]) = if is_prismatic(index) {
                let (along, offset) = (parent.along(), motion.position() - parent.position());
                (
                    offset.dot(&along),
                    (motion.velocity() - parent.velocity() - left_of(offset) * parent.spin()).dot(&along),
                )
            } else {
                let before = self.state.joints[index];
                let turned = parent.along().perp(&motion.along()).atan2(parent.along().dot(&motion.along()));
                (before + wrap_angle(turned - before), motion.spin() - parent.spin())
            };
        }
    }
}

impl Simulator<Manipulator> for ManipulatorSimulator {
    type Snapshot = ([Motion; 10], State);

    fn step(&mut self, efforts: &[f64; 10]) {
        self.plane.step(self.loads(efforts));
        self.measure();
    }

    fn state(&self) -> State {
        self.state
    }

    fn save(&self) -> Self::Snapshot {
        (self.plane.save(), self.state)
    }

    fn restore(&mut self, (motions, state): &Self::Snapshot) {
        self.plane.restore(motions);
        self.state = *state;
    }

    fn push(&mut self, impulse: Vec3) {
        self.plane.apply_impulse(FOREARM, impulse.xy());
    }
}
