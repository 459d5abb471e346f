//! Drives a car along a path of arcs.

use super::itinerary::{EFFORT, Itinerary};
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

    /// The speed and curvature that keep to the itinerary for the next `hold` seconds.
    fn follow(car: &Car, itinerary: &Itinerary, state: &State, hold: f64) -> (f64, f64) {
        let (index, here, _) = itinerary.locate(state.pose);
        let (gear, radius) = (itinerary.stations[index].onward.length.signum(), car.model.turning_radius());
        let mut speed = here.speed.min(here.to_stop / hold);
        let (mut ahead, mut settling) = (speed * hold, (0.2 * radius).max(2.0 * speed * hold));
        if let Some(order) = car.model.second_order {
            let left = (here.to_stop - state.speed.abs() * hold).max(here.to_stop / 4.0);
            speed = speed.min((2.0 * EFFORT * order.rates[0] * left).sqrt());
            let lag = car.model.turn.1 / order.rates[1];
            (ahead, settling) = (state.speed.abs() * (hold + lag), (0.25 * radius).max(1.5 * state.speed.abs() * lag));
        }
        let correction = Car::correction(state.pose.sees(here.pose), gear, settling);
        (gear * speed, itinerary.curvature_ahead(index, &here, ahead) + correction)
    }

    /// With no itinerary, the speed and curvature that lead down the navigation function.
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
        let (car, state) = (&self.car, &state.native(&self.car));
        let (model, profile) = (&car.model, car.profile());
        let hold = profile.time(profile.stride());
        let (speed, curvature) = match &self.itinerary {
            Some(itinerary) => Self::follow(car, itinerary, state, hold),
            None => Self::descend(car, task, state),
        };
        let braking = model.second_order.map_or(model.speed.1 / hold, |order| EFFORT * order.rates[0]);
        let pace = speed.abs().min(task.speed_within_sight(car.body.extent.norm(), hold, braking));
        let mut speed = speed.signum() * Route::perturbed_speed(pace, faster, 0.35 * model.speed.1);
        let curvature = curvature + leftward / model.turning_radius();
        let turn = model.turn_for(curvature, speed).clamp(model.turn.0, model.turn.1);
        if model.second_order.is_some() && model.wheelbase.is_some() {
            // Wait for wheels that are far from where they should be.
            speed *= (1.5 - 2.0 * (turn - state.turn).abs() / model.turn.1).clamp(0.0, 1.0);
        }
        (robots::Action::new(Action::SetPoints(Vec2::new(speed, turn))), hold)
    }

    fn is_lost(&self, task: &Task, state: &robots::State) -> bool {
        let (car, state) = (&self.car, &state.native(&self.car));
        match &self.itinerary {
            Some(itinerary) => {
                let (index, here, off) = itinerary.locate(state.pose);
                let ended = index + 1 == itinerary.stations.len() && here.to_stop < 0.1 * task.goal.radius;
                off > 0.5 * car.body.size.y || ended && !car.in_goal(state, &task.goal)
            }
            None => (state.pose.position - self.start.position).norm() > car.body.size.x,
        }
    }
}
