//! A path of arcs as closely spaced stations, each with the speed at which a car can pass it.

use super::{Car, State};
use crate::geometry::arcs::{self, PlanarPose, Segment};
use crate::geometry::wrap_angle;

/// The share of a second-order robot's rates that an itinerary counts on.
pub const EFFORT: f64 = 0.7;

#[derive(Clone, Copy)]
pub struct Station {
    pub pose: PlanarPose,
    /// The way to the next station.
    pub onward: Segment,
    /// The distance to the next change of gear, or to the end.
    pub to_stop: f64,
    /// The fastest that the car may go from here to the next station.
    pub speed: f64,
    pub seconds_to_go: f64,
}

pub struct Itinerary {
    pub stations: Vec<Station>,
    /// The metres that a radian of heading counts as.
    swing: f64,
}

impl Itinerary {
    /// `None` for a path that goes nowhere.
    pub fn new(car: &Car, mut pose: PlanarPose, path: &[Segment]) -> Option<Self> {
        const MOST_STATIONS: f64 = 2000.0;
        let (model, radius) = (&car.model, car.model.turning_radius());
        let spacing = (0.05 * car.body.size.x).max(arcs::length(path) / MOST_STATIONS);
        let mut stations = Vec::new();
        for segment in path {
            let count = (segment.length.abs() / spacing).ceil();
            let onward = segment.cut(segment.length.abs() / count);
            let mut speed = if segment.length > 0.0 { model.speed.1 } else { -model.speed.0 };
            if model.wheelbase.is_none() {
                speed = speed.min(0.9 * model.turn.1.min(-model.turn.0) / segment.curvature.abs());
            }
            for _ in 0..count as usize {
                stations.push(Station { pose, onward, to_stop: 0.0, speed, seconds_to_go: 0.0 });
                pose = pose.after(onward);
            }
        }
        let mut next = Station { onward: Segment::default(), ..*stations.last()? };
        for station in stations.iter_mut().rev() {
            let (length, stops) = (station.onward.length.abs(), station.onward.length * next.onward.length <= 0.0);
            let mut steering_time = 0.0;
            if let Some(order) = model.second_order {
                let [now, then] = [&*station, &next].map(|at| model.turn_for(at.onward.curvature, station.speed));
                steering_time = (then - now).abs() / order.rates[1];
                // The wheels must come round within a short way, or the car leaves the path.
                let exit = if stops { 0.0 } else { next.speed.min(0.3 * radius / steering_time) };
                station.speed = station.speed.min((exit * exit + 2.0 * EFFORT * order.rates[0] * length).sqrt());
            }
            station.to_stop = length + if stops { 0.0 } else { next.to_stop };
            station.seconds_to_go =
                next.seconds_to_go + length / station.speed + if stops { steering_time } else { 0.0 };
            next = *station;
        }
        Some(Self { stations, swing: 0.5 * radius })
    }

    /// Where a car at `pose` has got to, and how far off the path it is, in metres.
    pub fn locate(&self, pose: PlanarPose) -> (usize, Station, f64) {
        let off = |from: PlanarPose| {
            let turned = self.swing * wrap_angle(pose.heading - from.heading);
            ((pose.position - from.position).norm_squared() + turned * turned).sqrt()
        };
        let nearest = self.stations.iter().map(|station| off(station.pose)).fold(f64::INFINITY, f64::min);
        let within_reach =
            |(_, station): &(usize, &Station)| off(station.pose) <= nearest + 1.5 * station.onward.length.abs();
        let project = |(index, station): (usize, &Station)| {
            let (length, gear) = (station.onward.length.abs(), station.onward.length.signum());
            let along = (gear * station.pose.sees(pose).position.x).clamp(0.0, length);
            let here = Station {
                pose: station.pose.after(station.onward.cut(along)),
                onward: station.onward.cut(length - along),
                to_stop: station.to_stop - along,
                seconds_to_go: station.seconds_to_go - along / station.speed,
                ..*station
            };
            (index, here, off(here.pose))
        };
        // Both legs of a shunt are near at its tip, and the later one should win only there.
        let rank = |(index, here, off): &(usize, Station, f64)| {
            let finished = here.to_stop < 0.004 * self.swing && index + 1 < self.stations.len();
            off - 0.01 * self.swing * *index as f64 / self.stations.len() as f64
                + if finished { self.swing } else { 0.0 }
        };
        let candidates = self.stations.iter().enumerate().filter(within_reach).map(project);
        candidates.min_by(|a, b| rank(a).total_cmp(&rank(b))).unwrap_or((0, self.stations[0], f64::INFINITY))
    }

    /// Roughly the seconds from `state` to the end.
    pub fn seconds_to_go(&self, car: &Car, state: &State) -> f64 {
        const DETOUR: f64 = 8.0;
        const OVERSHOOT: f64 = 4.0;
        let ((index, here, off), model) = (self.locate(state.pose), &car.model);
        let adjusting = model.second_order.map_or(0.0, |order| {
            let gear = self.stations[index].onward.length.signum();
            let surplus = gear * state.speed - here.speed;
            let steering = model.turn_for(here.onward.curvature, gear * here.speed) - state.turn;
            (OVERSHOOT * surplus).max(surplus * surplus / (2.0 * model.speed.1)) / order.rates[0]
                + steering.abs() / order.rates[1] / 2.0
        });
        here.seconds_to_go + DETOUR * off / model.speed.1 + adjusting
    }

    /// The mean curvature over `distance` metres from `here`, which is past station `index`, in one gear.
    pub fn curvature_ahead(&self, index: usize, here: &Station, distance: f64) -> f64 {
        let distance = distance.min(here.to_stop).max(1e-9);
        let (mut left, mut turn) = (distance, 0.0);
        for station in [here].into_iter().chain(&self.stations[index + 1..]) {
            let length = station.onward.length.abs().min(left);
            (left, turn) = (left - length, turn + length * station.onward.curvature);
            if left <= 0.0 {
                break;
            }
        }
        turn / distance
    }
}
