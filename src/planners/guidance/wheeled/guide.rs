//! Drives a vehicle along a path of arcs.

use super::itinerary::{EFFORT, Itinerary, Station};
use crate::geometry::arcs::{PlanarPose, Segment};
use crate::geometry::{bearing, wrap_angle};
use crate::planners::vehicle::Vehicle;
use crate::robots::{Action, Guide, Perturbation, Route, State, Task};
use std::sync::Arc;

pub struct Driver {
    car: Arc<Vehicle>,
    start: PlanarPose,
    /// `None` if it was given no path.
    itinerary: Option<Itinerary>,
    /// A factor on how far the car may roll with its wheels not yet where they should be.
    latitude: f64,
    /// The seconds between its actions.
    hold: f64,
}

impl Driver {
    /// A path that `is_tight` leaves next to nothing for corrections, and is driven more exactly.
    pub fn new(car: &Arc<Vehicle>, start: PlanarPose, path: &[Segment], is_tight: bool) -> Arc<Self> {
        const TIGHT_LATITUDE: f64 = 0.2;
        let latitude = if is_tight { TIGHT_LATITUDE } else { 1.0 };
        let (itinerary, profile) = (Itinerary::new(car, start, path, latitude), car.robot.profile());
        Arc::new(Self { car: car.clone(), start, itinerary, latitude, hold: profile.time(profile.stride()) })
    }

    /// Whether `state` is beyond the help of its path.
    pub fn is_lost(&self, task: &Task, state: &State) -> bool {
        /// The share of the goal's radius within which the path counts as ended.
        const ENDED: f64 = 0.1;
        let (car, pose) = (&*self.car, self.car.pose(state));
        let Some(itinerary) = &self.itinerary else { return (pose.position - self.start.position).norm() > car.size.x };
        let (index, here, off) = itinerary.locate(pose);
        let ended = index + 1 == itinerary.stations.len() && here.to_stop < ENDED * task.goal.radius;
        // One that is still braking may yet come to rest in the goal.
        let is_still = car.motion(state)[0].is_none_or(|speed| speed.abs() < EFFORT * car.acceleration * self.hold);
        let mut at_rest = State::new(&state.values);
        car.wheels.motion.iter().flatten().for_each(|&index| at_rest.values[index] = 0.0);
        off > car.size.y / 2.0 || ended && is_still && !car.robot.in_goal(&at_rest, &task.goal)
    }

    /// The pace along the itinerary until the next action, for a car that has got to `here`.
    fn pace(&self, itinerary: &Itinerary, here: &Station, state: &State) -> f64 {
        /// However fast it goes, it counts on this share of the way to a stop, and so does not stop short.
        const AT_LEAST: f64 = 0.25;
        let left = here.to_stop - itinerary.pace(&self.car, here, state).abs() * self.hold;
        let stoppable = (2.0 * itinerary.braking(&self.car, here) * left.max(AT_LEAST * here.to_stop)).sqrt();
        here.speed.min(here.to_stop / self.hold).min(stoppable)
    }

    /// The curvature that keeps to the itinerary at `pace` until the next action.
    fn curvature(&self, itinerary: &Itinerary, (index, here): (usize, &Station), state: &State, pace: f64) -> f64 {
        /// An offset is closed over at least this share of the turning radius, or the wheels would saturate.
        const SHORTEST: f64 = 0.25;
        /// It is closed over at least this many times the way covered while the steering responds, or the
        /// car would weave.
        const CALM: f64 = 1.75;
        let car = &*self.car;
        let (speed, lag) = (car.motion(state)[0].map_or(pace, f64::abs), car.wheels.turn.1 / car.turn_rate);
        let settling = (SHORTEST * car.turning_radius).max(CALM * speed * lag.max(self.hold));
        let correction = car.pose(state).sees(here.pose).correction(here.onward.gear(), settling);
        itinerary.curvature_ahead(index, here, speed * (self.hold + lag)) + correction
    }

    /// With no itinerary, pure pursuit of a point a body length down the navigation function, at half speed.
    fn descend(&self, task: &Task, state: &State) -> (f64, f64) {
        const STEPS: f64 = 4.0;
        let (car, pose) = (&*self.car, self.car.pose(state));
        let aim = Route::downhill(task, car.robot.position(state), car.size.x / STEPS).point_at(car.size.x);
        let off_course = wrap_angle(bearing(aim.xy() - pose.position) - pose.heading);
        (car.top_speed(1.0) / 2.0, 2.0 * off_course / car.size.x)
    }
}

impl Guide for Driver {
    fn cost_to_go(&self, task: &Task, state: &State) -> f64 {
        match &self.itinerary {
            Some(itinerary) => itinerary.seconds_to_go(&self.car, state),
            None => task.navigation.value(self.car.robot.position(state)) / self.car.top_speed(1.0),
        }
    }

    fn steer(&self, task: &Task, state: &State, &[faster, leftward, ..]: &Perturbation) -> (Action, f64) {
        /// The share of top speed at which a perturbation backs it up.
        const BACKING: f64 = 0.35;
        /// Shares of full lock: wheels that are this far from where they should be slow the car, and stop it.
        const ASKEW: (f64, f64) = (0.25, 0.75);
        let (car, wheels, hold) = (&*self.car, &*self.car.wheels, self.hold);
        let (speed, curvature) = match &self.itinerary {
            Some(itinerary) => {
                let (index, here, _) = itinerary.locate(car.pose(state));
                let pace = self.pace(itinerary, &here, state);
                if here.onward.is_pivot() {
                    let yaw_rate = Route::perturbed_speed(pace / itinerary.swing, faster, 0.0).min(car.yaw_rate);
                    return ((wheels.action)(0.0, yaw_rate.copysign(here.onward.curvature)), hold);
                }
                (here.onward.gear() * pace, self.curvature(itinerary, (index, &here), state, pace))
            }
            None => self.descend(task, state),
        };
        let braking = (EFFORT * car.acceleration).min(wheels.speed.1 / hold);
        let (place, stopping) = (car.robot.position(state), speed * speed / (2.0 * braking) + 2.0 * speed.abs() * hold);
        let zoned = (0..4).map(|quarter| stopping * f64::from(quarter) / 4.0).filter(|_| !task.scene.zones.is_empty());
        let zoned = zoned.map(|gap| {
            Route::speed_before(task.speed_limit(place, gap + stopping / 4.0), gap - 2.0 * speed.abs() * hold, braking)
        });
        let pace = zoned.fold(speed.abs(), f64::min).min(task.speed_within_sight(car.extent.norm(), hold, braking));
        let mut speed = speed.signum() * Route::perturbed_speed(pace, faster, BACKING * wheels.speed.1);
        let turn = car.turn_for(curvature + leftward / car.turning_radius, speed).clamp(wheels.turn.0, wheels.turn.1);
        if let Some(steer) = car.motion(state)[1].filter(|_| wheels.wheelbase.is_some()) {
            speed *= ((ASKEW.1 - (turn - steer).abs() / (self.latitude * wheels.turn.1)) / (ASKEW.1 - ASKEW.0))
                .clamp(0.0, 1.0);
        }
        ((wheels.action)(speed.clamp(wheels.speed.0, wheels.speed.1), turn), hold)
    }
}
