//! The shots at the goal that end a [search over arcs](super::lattice). The search checks that they are free.

use super::lattice::{Room, SHORTEST_SHUNT, moves};
use crate::geometry::arcs::{self, PlanarPose, Segment};
use crate::geometry::{Vec2, bearing, reeds_shepp, wrap_angle};
use crate::planners::vehicle::Vehicle;
use crate::robots::Goal;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

/// A path may use this share of the goal's tolerances. The rest is for the error of following it.
const TOLERATED: f64 = 0.8;
/// Within this many turning radii of the goal, the heading matters to the length of the way.
const NEAR: f64 = 4.0;

pub struct Ending {
    pub path: Vec<Segment>,
    /// How many of the segments, from the first on, are not known to be free.
    pub unchecked: usize,
    /// For ending off the goal's centre, in metres.
    pub penalty: f64,
}

pub struct Endings {
    car: Arc<Vehicle>,
    radius: f64,
    goal: Goal,
    /// Free paths of a few shunts that end at the goal, for when no Reeds-Shepp path can enter it.
    approaches: Vec<Vec<Segment>>,
}

impl Endings {
    pub fn new(car: &Arc<Vehicle>, radius: f64, goal: Goal, room: &Room) -> Self {
        const MOST_SHUNTS: usize = 4;
        /// In body lengths: about what gets a car out of a bay.
        const LONGEST_SHUNT: f64 = 0.7;
        let mut endings = Self { car: car.clone(), radius, goal, approaches: Vec::new() };
        let Some(goal) = endings.goal_pose().filter(|_| car.reverses()) else { return endings };
        let (mut exits, mut next): (Vec<Vec<Segment>>, _) = (vec![Vec::new()], 0);
        while let Some(exit) = exits.get(next).filter(|exit| exit.len() < MOST_SHUNTS).cloned() {
            let turns_back = |segment: &Segment| {
                exit.last().is_none_or(|last| last.gear() != segment.gear() && last.curvature != segment.curvature)
            };
            let moves = moves(car, radius, room, goal.after_all(&exit), LONGEST_SHUNT * car.size.x);
            exits.extend(moves.filter(turns_back).map(|segment| [&exit[..], &[segment]].concat()));
            next += 1;
        }
        endings.approaches = exits[1..].iter().map(|exit| arcs::reversed(exit).collect()).collect();
        endings
    }

    fn goal_pose(&self) -> Option<PlanarPose> {
        self.goal.heading.map(|(heading, _)| PlanarPose { position: self.goal.position.xy(), heading })
    }

    fn gears(&self) -> &'static [f64] {
        if self.car.reverses() { &[1.0, -1.0] } else { &[1.0] }
    }

    fn shortest(&self, from: PlanarPose, to: PlanarPose) -> Vec<Segment> {
        let steer = if self.car.reverses() { reeds_shepp::shortest } else { reeds_shepp::shortest_forward };
        steer(from, to, self.radius)
    }

    /// The length of the way from `pose`, given that of the way round the obstacles.
    pub fn estimate(&self, pose: PlanarPose, round_obstacles: f64) -> f64 {
        let goal = self.goal_pose().filter(|_| round_obstacles < NEAR * self.radius && !self.car.pivots());
        goal.map_or(round_obstacles, |goal| round_obstacles.max(arcs::length(&self.shortest(pose, goal))))
    }

    /// The endings to try from the node that is expanded in this `round`; the start's is zero.
    pub fn from(&self, pose: PlanarPose, round: usize, room: &Room) -> Vec<Ending> {
        /// From the start, arcs of this many lengths are tried before the last one.
        const OPENINGS: u8 = 12;
        let whole = |path: Vec<Segment>, penalty: f64| Ending { unchecked: path.len(), path, penalty };
        let seen = pose.sees(PlanarPose { position: self.goal.position.xy(), heading: 0.0 }).position;
        let mut endings = Vec::new();
        if let Some(goal) = self.goal_pose() {
            endings.push(whole(self.shortest(pose, goal), 0.0));
            endings.extend(self.shunting(pose, goal, round, room).into_iter().map(|path| whole(path, 0.0)));
            if let Some(approach) = self.approaches.get(round % self.approaches.len().max(1)) {
                let shot = self.shortest(pose, arcs::reversed(approach).fold(goal, PlanarPose::after));
                endings.push(Ending { unchecked: shot.len(), path: [&shot, &approach[..]].concat(), penalty: 0.0 });
            }
        }
        for &gear in self.gears() {
            if self.car.pivots() {
                let turn = wrap_angle(bearing(seen * gear));
                let mut path = vec![Segment::pivot(turn), Segment { curvature: 0.0, length: gear * seen.norm() }];
                path.extend(
                    self.goal_pose().map(|goal| Segment::pivot(wrap_angle(goal.heading - pose.heading - turn))),
                );
                endings.push(whole(path, 0.0));
            }
            let sides = [1.0, -1.0].into_iter().filter(|_| self.goal.heading.is_none());
            endings.extend(sides.filter_map(|side| self.turn_towards(seen, gear, side)).map(|path| whole(path, 0.0)));
        }
        // The goal's very centre may take a loop or a shunt, where a place beside it takes an arc or two.
        if seen.norm() < NEAR * self.radius + self.goal.radius {
            let lengths =
                (1..=OPENINGS).filter(|_| round == 0).map(|i| seen.norm() * f64::from(i) / f64::from(OPENINGS));
            let openings = lengths.flat_map(|length| Segment::fan(self.radius, length));
            for opening in openings.filter(|arc| self.gears().contains(&arc.gear())).chain([Segment::default()]) {
                let arcs = self.arcs_into_goal(pose.after(opening));
                endings.extend(arcs.map(|(arc, miss)| whole(arcs::joined([opening, arc]), miss * self.car.size.x)));
            }
        }
        endings
    }

    /// Turns round as a driver does, to and fro at full lock and each time as far as there is room, which
    /// takes the fewest reversals. Each shunt of the last quarter turn is followed by a shot at the goal.
    fn shunting(&self, mut pose: PlanarPose, goal: PlanarPose, round: usize, room: &Room) -> Vec<Vec<Segment>> {
        /// It is dear, so it is tried from one node in so many, each time to another side or in another gear.
        const SELDOM: usize = 4;
        const MOST_SHUNTS: usize = 60;
        let (side, mut gear) = [(1.0, 1.0), (-1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)][round / SELDOM % 4];
        let mut left = (side * (goal.heading - pose.heading)).rem_euclid(TAU);
        let (mut path, mut endings) = (Vec::new(), Vec::new());
        let is_due =
            round.is_multiple_of(SELDOM) && self.car.reverses() && (FRAC_PI_2..TAU - FRAC_PI_2).contains(&left);
        while is_due && path.len() < MOST_SHUNTS {
            let whole = Segment { curvature: side * gear / self.radius, length: gear * left * self.radius };
            let shunt = room.free_part(pose, whole);
            if shunt == whole || shunt.length.abs() < SHORTEST_SHUNT * self.car.size.x {
                break;
            }
            (pose, left, gear) = (pose.after(shunt), left - shunt.turn().abs(), -gear);
            path.push(shunt);
            endings.extend((left < FRAC_PI_2).then(|| [&path[..], &self.shortest(pose, goal)].concat()));
        }
        endings
    }

    /// At full lock to one `side` until the point `seen` is dead ahead, and then straight to it.
    fn turn_towards(&self, seen: Vec2, gear: f64, side: f64) -> Option<Vec<Segment>> {
        /// In radians: a turn that is this near to a whole circle is rounding.
        const ROUNDING: f64 = 1e-6;
        let from_center = Vec2::new(gear * seen.x, side * seen.y - self.radius);
        let line = (from_center.norm_squared() - self.radius.powi(2)).sqrt();
        let turn = (bearing(from_center) + self.radius.atan2(line) + ROUNDING).rem_euclid(TAU) - ROUNDING;
        let arc = Segment { curvature: side / self.radius, length: gear * turn.max(0.0) * self.radius };
        line.is_finite().then(|| arcs::joined([arc, Segment { curvature: 0.0, length: gear * line }]))
    }

    /// Single arcs that end in the goal, each with the share of the tolerances that it uses.
    fn arcs_into_goal(&self, from: PlanarPose) -> impl Iterator<Item = (Segment, f64)> {
        /// Curvatures to each side.
        const FAN: i8 = 4;
        let center = self.goal.position.xy();
        let seen = from.sees(PlanarPose { position: center, heading: 0.0 }).position;
        let arcs = (-FAN..=FAN).flat_map(move |i| {
            let curvature = f64::from(i) / f64::from(FAN) / self.radius;
            let turn = (seen.x * curvature).atan2(1.0 - seen.y * curvature);
            let nearest = if i == 0 { seen.x } else { turn / curvature };
            // The body may have no room to go all the way.
            let short = (nearest.abs() - TOLERATED.powi(2) * self.goal.radius).max(0.0).copysign(nearest);
            [nearest, short].map(|length| Segment { curvature, length })
        });
        arcs.filter(|arc| self.gears().contains(&arc.gear())).filter_map(move |arc| {
            let end = from.after(arc);
            let askew =
                self.goal.heading.map_or(0.0, |(wanted, within)| wrap_angle(end.heading - wanted).abs() / within);
            let miss = askew.max((end.position - center).norm() / self.goal.radius);
            (miss < TOLERATED).then_some((arc, miss))
        })
    }
}
