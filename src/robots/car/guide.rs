//! Drives a car along a way that respects its turning circle. The navigation function alone cannot lead
//! to a heading, nor see that a dead end needs a three-point turn.

use super::itinerary::{EFFORT, Itinerary};
use super::{Action, Car, State, lattice};
use crate::geometry::{Vec2, bearing, wrap_angle};
use crate::robots::{Guide, Nudge, Random, Robot, Route, Situation, Task};
use std::cell::{Cell, OnceCell};

pub struct Driver {
    /// Where the itinerary starts. It is made when first needed, and is `None` if no way was found.
    origin: State,
    itinerary: OnceCell<Option<Itinerary>>,
    /// How long the car had been stalled when it was made.
    stalled_for: f64,
    /// Collision checks that have not yet been reported as work.
    checks: Cell<u64>,
}

impl Driver {
    pub fn new(origin: State) -> Self {
        Self { origin, itinerary: OnceCell::new(), stalled_for: 0.0, checks: Cell::new(0) }
    }

    fn itinerary(&self, car: &Car, task: &Task) -> Option<&Itinerary> {
        let make = || Itinerary::new(car, self.origin.pose, &lattice::find_way(car, task, &self.origin, &self.checks)?);
        self.itinerary.get_or_init(make).as_ref()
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

impl Guide<Car> for Driver {
    fn cost_to_go(&self, car: &Car, task: &Task, state: &State) -> f64 {
        match self.itinerary(car, task) {
            Some(itinerary) => itinerary.seconds_to_go(car, state),
            None => task.navigation.value(car.position(state)) / car.model.speed.1,
        }
    }

    fn toll(&self, _: &Car, _: &Task, _: &State, _: &State) -> f64 {
        0.0
    }

    fn steer(&self, car: &Car, task: &Task, state: &State, &[faster, leftward, _]: &Nudge) -> (Action, f64) {
        let (model, profile) = (&car.model, car.profile());
        let hold = profile.time(profile.stride());
        let (speed, curvature) = match self.itinerary(car, task) {
            Some(itinerary) => Self::follow(car, itinerary, state, hold),
            None => Self::descend(car, task, state),
        };
        let braking = model.second_order.map_or(model.speed.1 / hold, |order| EFFORT * order.rates[0]);
        let pace = speed.abs().min(task.speed_within_sight(car.body.extent.norm(), hold, braking));
        let mut speed = speed.signum() * Route::nudged_speed(pace, faster, 0.35 * model.speed.1);
        let curvature = curvature + leftward / model.turning_radius();
        let turn = model.turn_for(curvature, speed).clamp(model.turn.0, model.turn.1);
        if model.second_order.is_some() && model.wheelbase.is_some() {
            // Wait for wheels that are far from where they should be.
            speed *= (1.5 - 2.0 * (turn - state.turn).abs() / model.turn.1).clamp(0.0, 1.0);
        }
        (Action::SetPoints(Vec2::new(speed, turn)), hold)
    }

    fn preview(&self, car: &Car, state: &State, action: &Action, steps: u64) -> Option<State> {
        Some((0..steps).fold(*state, |state, _| car.model.step(&state, &car.control(&state, action).into())))
    }

    fn plans_whole_way(&self) -> bool {
        true
    }

    fn update(&mut self, car: &Car, task: &Task, situation: Situation<'_, Car>, _: &mut Random) -> u64 {
        let Situation { state, task_changed, stalled_for, .. } = situation;
        self.stalled_for = self.stalled_for.min(stalled_for);
        let stuck = stalled_for - self.stalled_for > 3.0 * car.profile().lookahead();
        let lost = match self.itinerary(car, task) {
            Some(itinerary) => {
                let (index, here, off) = itinerary.locate(state.pose);
                let ended = index + 1 == itinerary.stations.len() && here.to_stop < 0.1 * task.goal.radius;
                off > 0.5 * car.body.size.y || ended && !car.in_goal(state, &task.goal)
            }
            None => (state.pose.position - self.origin.pose.position).norm() > car.body.size.x,
        };
        if task_changed || stuck || lost {
            *self = Self { stalled_for, ..Self::new(*state) };
            self.itinerary(car, task);
        }
        self.checks.take()
    }
}
