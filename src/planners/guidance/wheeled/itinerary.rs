//! A path of arcs as closely spaced stations, each with the speed at which a car can pass it.
//!
//! Distances along it are in metres. In a turn on the spot, a radian counts as [`Itinerary::swing`] metres.

use crate::geometry::arcs::{PlanarPose, Segment};
use crate::geometry::wrap_angle;
use crate::planners::vehicle::Vehicle;
use crate::robots::State;

/// The share of a second-order robot's rates that an itinerary counts on.
pub const EFFORT: f64 = 0.7;

#[derive(Clone, Copy)]
pub struct Station {
    pub pose: PlanarPose,
    /// The way to the next station, and how far that is.
    pub onward: Segment,
    span: f64,
    /// The distance to the next change of gear, or to the end.
    pub to_stop: f64,
    /// The fastest that the car may go from here to the next station.
    pub speed: f64,
    seconds_to_go: f64,
}

pub struct Itinerary {
    pub stations: Vec<Station>,
    /// The metres that a radian of heading counts as.
    pub swing: f64,
    /// The farthest that two neighbouring stations are apart, heading included.
    widest_gap: f64,
}

impl Itinerary {
    /// `None` for a path that goes nowhere.
    pub fn new(car: &Vehicle, mut pose: PlanarPose, path: &[Segment], latitude: f64) -> Option<Self> {
        /// In body lengths, unless that would make too many stations.
        const SPACING: f64 = 0.05;
        const MOST_STATIONS: f64 = 2000.0;
        /// The share of a unicycle's yaw rate that an arc may take. The rest is for corrections.
        const YAW_SHARE: f64 = 0.9;
        let swing = car.turning_radius.max(car.extent.norm()) / 2.0;
        let span = |segment: &Segment| if segment.is_pivot() { swing * segment.turn() } else { segment.length }.abs();
        let spacing = (SPACING * car.size.x).max(path.iter().map(span).sum::<f64>() / MOST_STATIONS);
        let (mut stations, mut widest_gap) = (Vec::new(), 0.0_f64);
        for segment in path {
            let count = (span(segment) / spacing).ceil();
            let onward = segment.cut(segment.length.abs() / count);
            let speed = match segment.is_pivot() {
                true => swing * car.yaw_rate,
                false => car.top_speed(segment.length).min(YAW_SHARE * car.yaw_rate / segment.curvature.abs()),
            };
            widest_gap = widest_gap.max(onward.length.hypot(swing * onward.turn()));
            for _ in 0..count as usize {
                stations.push(Station { pose, onward, span: span(&onward), to_stop: 0.0, speed, seconds_to_go: 0.0 });
                pose = pose.after(onward);
            }
        }
        let mut itinerary = Self { stations, swing, widest_gap };
        itinerary.schedule(car, latitude);
        (!itinerary.stations.is_empty()).then_some(itinerary)
    }

    /// Works back from the end, slowing each station enough for what follows it.
    fn schedule(&mut self, car: &Vehicle, latitude: f64) {
        /// In turning radii: the wheels must come round within this distance, or the car leaves the path.
        const WHILE_STEERING: f64 = 0.3;
        for index in (0..self.stations.len()).rev() {
            let (mut station, next) = (self.stations[index], self.stations.get(index + 1).copied());
            let onward = next.filter(|next| next.onward.gear() == station.onward.gear());
            let onward =
                onward.filter(|next| !next.onward.is_pivot() || next.onward.curvature == station.onward.curvature);
            let steered = next.filter(|next| !next.onward.is_pivot() && !station.onward.is_pivot());
            let turn = |at: Station| car.turn_for(at.onward.curvature, station.speed);
            let steering_time = steered.map_or(0.0, |next| (turn(next) - turn(station)).abs() / car.turn_rate);
            let exit = onward
                .map_or(0.0, |next| next.speed.min(latitude * WHILE_STEERING * car.turning_radius / steering_time));
            station.speed = station.speed.min((exit * exit + 2.0 * self.braking(car, &station) * station.span).sqrt());
            station.to_stop = station.span + onward.map_or(0.0, |next| next.to_stop);
            station.seconds_to_go = next.map_or(0.0, |next| next.seconds_to_go)
                + station.span / station.speed
                + if onward.is_none() { steering_time } else { 0.0 };
            self.stations[index] = station;
        }
    }

    /// The deceleration along the path that can be counted on at `station`.
    pub fn braking(&self, car: &Vehicle, station: &Station) -> f64 {
        EFFORT * if station.onward.is_pivot() { self.swing * car.turn_rate } else { car.acceleration }
    }

    /// How fast a car in `state` moves along the path at `station`; zero where that is a control.
    pub fn pace(&self, car: &Vehicle, station: &Station, state: &State) -> f64 {
        let [speed, turn] = car.motion(state).map(Option::unwrap_or_default);
        match station.onward.is_pivot() {
            true => self.swing * turn * station.onward.curvature.signum(),
            false => station.onward.gear() * speed,
        }
    }

    /// Where a car at `pose` has got to, and how far off the path it is, in metres.
    pub fn locate(&self, pose: PlanarPose) -> (usize, Station, f64) {
        /// Shares of the swing: how near to a stop counts as there, and the head start of the last station
        /// over the first. Both legs of a shunt are near at its tip, and the later should win only there.
        const THERE: f64 = 0.004;
        const LATER: f64 = 0.01;
        /// In gaps: the car may lie up to one beyond a station, and the rest is for that head start.
        const DOUBT: f64 = 1.5;
        let (count, gap) = (self.stations.len(), self.widest_gap);
        let off = |from: PlanarPose| {
            let turned = self.swing * wrap_angle(pose.heading - from.heading);
            ((pose.position - from.position).norm_squared() + turned * turned).sqrt()
        };
        let sample = self.stations.iter().step_by(count.isqrt());
        let mut nearest = sample.map(|station| off(station.pose)).fold(f64::INFINITY, f64::min);
        let (mut best, mut least, mut index) = ((0, self.stations[0], f64::INFINITY), f64::INFINITY, 0);
        while let Some(station) = self.stations.get(index) {
            let distance = off(station.pose);
            nearest = nearest.min(distance);
            // A station that is far off rules out as many of the next as cannot come near.
            let surplus = (distance - nearest) / gap - DOUBT;
            if surplus <= 0.0 {
                let here = station.nearest_to(pose);
                let (off, finished) = (off(here.pose), here.to_stop < THERE * self.swing && index + 1 < count);
                let rank = off + self.swing * (f64::from(finished) - LATER * index as f64 / count as f64);
                if rank < least {
                    (best, least) = ((index, here, off), rank);
                }
            }
            index = index.saturating_add((surplus as usize).max(1));
        }
        best
    }

    /// Roughly the seconds from `state` to the end.
    pub fn seconds_to_go(&self, car: &Vehicle, state: &State) -> f64 {
        /// Being off the path costs this many times the time to cover that distance, as a car cannot go
        /// sideways; being too fast, this many times the time to slow down.
        const DETOUR: f64 = 8.0;
        const OVERSHOOT: f64 = 4.0;
        let ((_, here, off), top_speed) = (self.locate(car.pose(state)), car.top_speed(1.0));
        let [speed, turn] = car.motion(state).map(Option::unwrap_or_default);
        let surplus = self.pace(car, &here, state) - here.speed;
        let pacing = (OVERSHOOT * surplus).max(surplus * surplus / (2.0 * top_speed.max(here.speed)));
        // Of the speed and the turn, the one that does not set the pace has to come right too.
        let other = match here.onward.is_pivot() {
            true => speed / car.acceleration,
            false => (car.turn_for(here.onward.curvature, here.onward.gear() * here.speed) - turn) / car.turn_rate,
        };
        here.seconds_to_go + DETOUR * off / top_speed + pacing * EFFORT / self.braking(car, &here) + other.abs() / 2.0
    }

    /// The mean curvature over `distance` metres from `here`, which is past station `index`, in one gear.
    pub fn curvature_ahead(&self, index: usize, here: &Station, distance: f64) -> f64 {
        let distance = distance.min(here.to_stop);
        let (mut left, mut turn) = (distance, 0.0);
        for station in [here].into_iter().chain(&self.stations[index + 1..]) {
            if left <= 0.0 || station.onward.is_pivot() {
                break;
            }
            let length = station.span.min(left);
            (left, turn) = (left - length, turn + length * station.onward.curvature);
        }
        if distance > 0.0 { turn / distance } else { here.onward.curvature }
    }
}

impl Station {
    /// What is left of it at the place nearest to `pose`. It keeps its gear even at its very end.
    fn nearest_to(&self, pose: PlanarPose) -> Self {
        let (seen, onward) = (self.pose.sees(pose), self.onward);
        let share = if onward.is_pivot() { seen.heading / onward.turn() } else { seen.position.x / onward.length };
        let (share, span) = (share.clamp(0.0, 1.0), self.span);
        Self {
            pose: self.pose.after(onward.cut(share * onward.length.abs())),
            span: (1.0 - share) * span,
            to_stop: self.to_stop - share * span,
            seconds_to_go: self.seconds_to_go - share * span / self.speed,
            ..*self
        }
    }
}
