//! Drives a car along a path of arcs.

use super::itinerary::{EFFORT, Itinerary, Station};
use super::{Action, Car, State};
use crate::geometry::arcs::{PlanarPose, Segment};
use crate::geometry::{Vec2, bearing, wrap_angle};
use crate::robots::{self, Guide, Perturbation, Robot, Route, Task};

pub struct Driver {
    car: Car,
    start: PlanarPose,
    /// `None` if it was given no path.
    itinerary: Option<Itinerary>,
}

impl Driver {
    pub fn new(car: Car, start: PlanarPose, path: &[Segment]) -> Self {
        Self { itinerary: Itinerary::new(&car, start, path), car, start }
    }

    /// The pace along the itinerary for the next `hold` seconds, for a car that has got to `here`.
    fn pace(car: &Car, itinerary: &Itinerary, here: &Station, state: &State, hold: f64) -> f64 {
        /// However fast it goes, it counts on this share of the way to a stop, and so does not stop short.
        const AT_LEAST: f64 = 0.25;
        let left = (here.to_stop - itinerary.pace(here, state).abs() * hold).max(AT_LEAST * here.to_stop);
        here.speed.min(here.to_stop / hold).min((2.0 * itinerary.braking(car, here) * left).sqrt())
    }

    /// The curvature that keeps to the itinerary at `speed` for the next `hold` seconds.
    fn curvature(car: &Car, itinerary: &Itinerary, (index, here): (usize, &Station), state: &State, speed: f64, hold: f64) -> f64 {
        /// An offset is closed over at least this share of the turning radius, or the wheels would saturate.
        const SHORTEST: f64 = 0.25;
        /// It is closed over at least this many times the way covered while the steering responds, or the
        /// car would weave.
        const CALM: f64 = 1.75;
        let (speed, lag) = match car.model.second_order {
            Some(order) => (state.speed.abs(), car.model.turn.1 / order.rates[1]),
            None => (speed, 0.0),
        };
        let settling = (SHORTEST * car.model.turning_radius()).max(CALM * speed * lag.max(hold));
        let correction = Car::correction(state.pose.sees(here.pose), here.onward.gear(), settling);
        itinerary.curvature_ahead(index, here, speed * (hold + lag)) + correction
    }

    /// With no itinerary, pure pursuit of a point a body length down the navigation function, at half speed.
    fn descend(car: &Car, task: &Task, state: &State) -> (f64, f64) {
        let reach = car.body.size.x;
        let aim = Route::downhill(task, car.position(state), reach / 4.0).point_at(reach).xy() - state.pose.position;
        let off_course = wrap_angle(bearing(aim) - state.pose.heading);
        (car.model.speed.1 / 2.0, 2.0 * off_course / reach)
    }
}

impl Guide for Driver {
    fn cost_to_go(&self, task: &Task, state: &robots::State) -> f64 {
        let (car, state) = (&self.car, &state.native(&self.car));
        match &self.itinerary {
            Some(itinerary) => itinerary.seconds_to_go(car, state),
            None => task.navigation.value(car.position(state)) / car.model.speed.1,
        }
    }

    fn steer(
        &self,
        task: &Task,
        state: &robots::State,
        &[faster, leftward, _, ..]: &Perturbation,
    ) -> (robots::Action, f64) {
        /// The share of top speed at which a perturbation backs it up.
        const BACKING: f64 = 0.35;
        /// Shares of full lock: wheels that are this far from where they should be slow the car, and stop it.
        const ASKEW: (f64, f64) = (0.25, 0.75);
        let set_points = |speed: f64, turn: f64| robots::Action::new(Action::SetPoints(Vec2::new(speed, turn)));
        let (car, state) = (&self.car, &state.native(&self.car));
        let (model, profile) = (&car.model, car.profile());
        let hold = profile.time(profile.stride());
        let (speed, curvature) = match &self.itinerary {
            Some(itinerary) => {
                let (index, here, _) = itinerary.locate(state.pose);
                let pace = Self::pace(car, itinerary, &here, state, hold);
                if here.onward.is_pivot() {
                    let yaw_rate = Route::perturbed_speed(pace / itinerary.swing, faster, 0.0);
                    return (set_points(0.0, yaw_rate.copysign(here.onward.curvature)), hold);
                }
                (here.onward.gear() * pace, Self::curvature(car, itinerary, (index, &here), state, pace, hold))
            }
            None => Self::descend(car, task, state),
        };
        let braking = model.second_order.map_or(model.speed.1 / hold, |order| EFFORT * order.rates[0]);
        let pace = speed.abs().min(task.speed_within_sight(car.body.extent.norm(), hold, braking));
        let mut speed = speed.signum() * Route::perturbed_speed(pace, faster, BACKING * model.speed.1);
        let curvature = curvature + leftward / model.turning_radius();
        let turn = model.turn_for(curvature, speed).clamp(model.turn.0, model.turn.1);
        if model.second_order.is_some() && model.wheelbase.is_some() {
            speed *= ((ASKEW.1 - (turn - state.turn).abs() / model.turn.1) / (ASKEW.1 - ASKEW.0)).clamp(0.0, 1.0);
        }
        (set_points(speed, turn), hold)
    }

    fn is_lost(&self, task: &Task, state: &robots::State) -> bool {
        /// The share of the goal's radius within which the path counts as ended.
        const ENDED: f64 = 0.1;
        let (car, state) = (&self.car, &state.native(&self.car));
        match &self.itinerary {
            Some(itinerary) => {
                let (index, here, off) = itinerary.locate(state.pose);
                let ended = index + 1 == itinerary.stations.len() && here.to_stop < ENDED * task.goal.radius;
                off > car.body.size.y / 2.0 || ended && !car.in_goal(state, &task.goal)
            }
            None => (state.pose.position - self.start.position).norm() > car.body.size.x,
        }
    }
}
