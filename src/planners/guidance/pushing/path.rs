//! A way to push an object to the goal, by A* over stable pushes (Lynch and Mason 1996): a flat front that is square
//! against one face takes the object along straight lines and wide arcs, and changing face costs a walk round it.

use crate::agenda::{Agenda, lineage};
use crate::geometry::{Form, Object, Part, Scene, Slide, Vec2, direction};
use crate::robots::{Profile, Task};
use std::collections::HashSet;
use std::f64::consts::TAU;

/// The sizes and speeds of pushing one object with one robot.
#[derive(Clone)]
pub struct Rig {
    pub object: Object,
    pub profile: Profile,
    /// From the robot's reference point to its front, and to its farthest corner.
    pub front: f64,
    pub turning_radius: f64,
}

/// The object's state, and the face that is pushed.
#[derive(Clone, Copy)]
pub struct Grip {
    pub slide: Slide,
    pub face: usize,
}

/// The first push of a way to the goal.
pub struct Push {
    pub grip: Grip,
    /// Of the object's centre, [`Rig::step`] apart or less.
    pub points: Vec<Vec2>,
    /// The seconds that the later pushes take.
    pub later: f64,
}

impl Rig {
    pub fn speed(&self) -> f64 {
        0.35 * self.profile.speed
    }

    /// The length of one move of the search, in metres.
    pub fn step(&self) -> f64 {
        self.profile.radius
    }

    /// The tightest arc on which friction keeps the object from sliding along the front.
    pub fn curvature(&self) -> f64 {
        /// The rest of the friction turns the object, and corrects errors.
        const USED: f64 = 0.8;
        USED * self.object.friction.clamp(0.1, 0.5) / (self.front + self.object.circumradius())
    }

    pub fn faces(&self) -> usize {
        if matches!(self.object.form, Form::Puck { .. }) { 12 } else { 4 }
    }

    /// The direction of the push.
    pub fn bearing(&self, Grip { slide, face }: &Grip) -> f64 {
        slide.heading + TAU * *face as f64 / self.faces() as f64
    }

    /// From the object's centre to the face.
    pub fn depth(&self, face: usize) -> f64 {
        match self.object.form {
            Form::Crate { length, width } => [length, width][face % 2] / 2.0,
            Form::Puck { radius } => radius,
        }
    }

    /// The robot's reference point when it is `gap` behind the face.
    pub fn behind(&self, grip: &Grip, gap: f64) -> Vec2 {
        grip.slide.position - direction(self.bearing(grip)) * (self.depth(grip.face) + gap)
    }
}

/// In steps: this much room allows for any error in pushing.
const ROOMY: f64 = 2.5;

pub struct Search<'a> {
    pub rig: &'a Rig,
    pub task: &'a Task,
    /// With the other objects.
    pub scene: &'a Scene,
    pub checks: u64,
}

impl Search<'_> {
    /// The room round a part that stands at `place`, which may be by an edge of the ground.
    fn room(&mut self, place: Vec2, half_width: f64, part: impl Fn((f64, f64)) -> Part) -> f64 {
        let (navigation, height) = (&self.task.navigation, self.rig.object.height);
        let floor = navigation.ground_height(place.push(0.0));
        self.checks += 1;
        let room = self
            .scene
            .clearance(&[part((floor, floor + height)).rolling_on(floor + height / 2.0)], ROOMY * self.rig.step());
        if navigation.clearance(place.push(0.0)) < half_width.min(self.rig.profile.radius) - navigation.cell() {
            -1.0
        } else {
            room - self.task.margin
        }
    }

    /// The room round the object and the robot that pushes it.
    fn room_to_push(&mut self, grip: &Grip) -> [f64; 2] {
        let rig = self.rig;
        let (robot, width) = (rig.behind(grip, rig.front), rig.profile.radius);
        [
            self.room(grip.slide.position, 0.0, |z| rig.object.part(&Slide { bottom: z.0, ..grip.slide })),
            self.room(robot, width, |z| Part::block(robot, rig.bearing(grip), 2.0 * rig.front, 2.0 * width, z)),
        ]
    }

    /// The gap behind the face at which the robot can turn and line up, and its room there.
    pub fn standoff(&mut self, grip: &Grip) -> Option<(f64, f64)> {
        let (rig, radius) = (self.rig, self.rig.turning_radius);
        [1.5, 0.8, 0.3].map(|share| radius + share * rig.profile.radius).into_iter().find_map(|gap| {
            let place = rig.behind(grip, gap);
            Some((gap, self.room(place, radius, |z| Part::cylinder(place, radius, z))))
                .filter(|(_, room)| *room > 0.1 * radius)
        })
    }

    /// `starts` are the faces that can be pushed first, each with the seconds until then.
    pub fn first_push(&mut self, starts: &[(Grip, f64)], allowance: u64) -> Option<Push> {
        /// The number of directions that count as different.
        const BEARINGS: f64 = 48.0;
        /// In lookaheads: the time to go round to another face.
        const REGRIP: f64 = 2.5;
        /// What an arc and a tight place cost more, as shares of their time.
        const TURNING: f64 = 0.15;
        const TIGHT: f64 = 3.0;
        /// In metres: stands in for an infinite way, so that such nodes still rank by their cost so far.
        const NO_WAY: f64 = 1e6;
        let (rig, task, goal) = (self.rig, self.task, self.task.goal);
        let to_go = |at: Vec2| task.navigation.value(at.push(0.0)).min(NO_WAY) / rig.speed();
        let tightness = |room: f64| (1.0 - room / (ROOMY * rig.step())).powi(3);
        let (mut nodes, mut agenda, mut seen) = (Vec::new(), Agenda::new(), HashSet::new());
        for &(grip, cost) in starts {
            agenda.push(cost + to_go(grip.slide.position), nodes.len());
            nodes.push((grip, cost, nodes.len()));
        }
        while let Some((_, node)) = agenda.pop().filter(|_| self.checks < allowance) {
            let (grip, cost, parent) = nodes[node];
            let (place, miss) = (grip.slide.position, goal.position.xy() - grip.slide.position);
            let bin = (place / (rig.step() / 2.0)).push(rig.bearing(&grip).rem_euclid(TAU) * BEARINGS / TAU);
            if !seen.insert((bin.map(|number| number.round() as i64), grip.face % 2)) {
                continue;
            }
            let ahead = direction(rig.bearing(&grip));
            if (0.0..=2.0 * rig.step()).contains(&miss.dot(&ahead))
                && miss.perp(&ahead).abs() <= (0.4 * goal.radius).max(0.1 * rig.step())
            {
                let way = lineage(node, |node| nodes[node].2);
                let first = Vec::from_iter(
                    way.iter().map(|&node| nodes[node]).take_while(|(grip, ..)| grip.face == nodes[way[0]].0.face),
                );
                let mut points = Vec::from_iter(first.iter().map(|(grip, ..)| grip.slide.position));
                points.extend((first.len() == way.len()).then_some(goal.position.xy()));
                return Some(Push { grip: first[0].0, points, later: cost - first[first.len() - 1].1 });
            }
            let mut successors = Vec::new();
            // A start that is tight already has only to get no tighter.
            let needed = self.room_to_push(&grip).map(|room| (room - 1e-3).min(0.2 * rig.step()));
            for side in [0.0, -1.0, 1.0] {
                let turn = side * rig.curvature() * rig.step();
                let position = place + direction(rig.bearing(&grip) + turn / 2.0) * rig.step();
                let next = Grip { slide: Slide { position, heading: grip.slide.heading + turn, ..grip.slide }, ..grip };
                let rooms = self.room_to_push(&next);
                let tightness = tightness(rooms[0].min(rooms[1]));
                let seconds = rig.step() / rig.speed() * (1.0 + TURNING * f64::abs(side) + TIGHT * tightness);
                successors
                    .extend((0..2).all(|i| rooms[i] > needed[i].max(-self.task.margin)).then_some((next, seconds)));
            }
            for face in (0..rig.faces())
                .filter(|&face| face != grip.face && nodes[parent].0.face == grip.face && parent != node)
            {
                let next = Grip { face, ..grip };
                // A tight standoff costs more, since the push before it will not end exactly as planned.
                let seconds = |(_, room)| REGRIP * rig.profile.lookahead() * (1.0 + TIGHT * tightness(room));
                successors.extend(self.standoff(&next).map(|standoff| (next, seconds(standoff))));
            }
            for (next, seconds) in successors {
                agenda.push(cost + seconds + to_go(next.slide.position), nodes.len());
                nodes.push((next, cost + seconds, node));
            }
        }
        None
    }
}
