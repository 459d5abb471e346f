//! The segway in a world that its physics takes in: on uneven ground, and among objects to push.

use super::controller::Stop;
use super::model::{GRAVITY, State};
use super::slopes::Footing;
use super::{Action, Segway, linearized};
use crate::geometry::Rolling;
use crate::physics::loose::Site;
use crate::robots::{self, DynRobot, ModelError, Placed, Pusher, Robot, Simulator, Situable, adapter};
use std::sync::Arc;

impl Segway {
    fn situated(&self, site: &Arc<Site>) -> Self {
        /// The loop on its place is this many times slower than that on its speed, and so leaves that as it is.
        const SLOWER: f64 = 5.0;
        let poles = linearized::poles(&self.controller, &self.pendulum, self.build.time_step);
        let mut situated = Self { site: Some(site.clone()), ..self.clone() };
        situated.controller.homing = poles.first().map_or(0.0, |slowest| -slowest.re / SLOWER).max(1e-3);
        situated
    }

    pub(super) fn adapt_on(self, site: Option<&Arc<Site>>) -> Arc<dyn DynRobot> {
        let Some(site) = site else { return robots::adapt(self) };
        adapter::adapt_on(self.situated(site), self, site, |robot, simulator, commands, objects, walls| {
            simulator.step_among(&robot.build, commands, objects, walls)
        })
    }

    /// How far a force that the model lacks may yet take it, if it is holding its place.
    pub(super) fn drift(&self, stop: &Stop, state: &State) -> Option<f64> {
        /// In wheel radii, for the ground being other than its tangent plane.
        const ROUGHNESS: f64 = 0.05;
        if self.site.is_none() {
            return Some(0.0);
        }
        // Such a force shows as a speed, and as a tilt target that would stand for one.
        let (from_target, from_speed) = self.controller.outer_slopes(&self.pendulum);
        let creep = (stop.tilt_target * from_target / from_speed).abs().min(self.pendulum.momentum(state).abs());
        Some(
            (state.position - stop.anchor?).norm()
                + creep / self.controller.homing
                + ROUGHNESS * self.build.wheel_radius,
        )
    }
}

impl Situable for Segway {
    fn rolling(&self) -> Option<Rolling> {
        Some(self.rolling_limits())
    }

    fn on(&self, site: &Arc<Site>, start: &robots::State) -> Placed {
        let (situated, mut start) = (self.situated(site), start.native(self));
        if let Some(ground) = situated.ground() {
            let z = ground.resting_height(start.position, site.scene.bounds.high.z - self.height(0.0));
            start.footing = Footing { z: z + self.build.wheel_radius, ..Footing::default() };
            let resting = situated.simulator(&start, &ModelError::default()).state();
            (start.footing, start.roll) = (resting.footing, resting.roll);
        }
        Placed::among_objects(self.clone().adapt_on(Some(site)), robots::State::of(&situated, &start))
    }
}

/// The share of its steepest lean that it pushes with.
const PUSHING: f64 = 0.75;

impl Pusher for Segway {
    fn front(&self) -> f64 {
        self.build.wheel_radius.max(self.build.base_size[0] / 2.0)
    }

    fn strength(&self) -> f64 {
        let weight = (self.build.body_mass + 2.0 * self.build.wheel_mass) * GRAVITY;
        PUSHING * (self.pendulum.push_per_tilt() * self.pendulum.steepest_lean.sin()).min(self.build.friction * weight)
    }

    fn course(&self, state: &robots::State) -> (f64, f64) {
        let state = state.native(self);
        (state.heading, self.pendulum.momentum(&state))
    }

    fn drive(&self, state: &robots::State, speed: f64, yaw_rate: f64, (force, torque): (f64, f64)) -> robots::Action {
        /// The rate at which a missing speed is made up, in 1/s.
        const URGENCY: f64 = 2.0;
        let (state, pendulum) = (self.as_if_level(&state.native(self)), &self.pendulum);
        let (against, most) = (force / pendulum.push_per_tilt(), 0.9 * pendulum.steepest_lean);
        let coming =
            pendulum.momentum(&state) + self.controller.lags().0 * pendulum.steady_acceleration(state.tilt - against);
        let tilt = against + URGENCY * (speed - coming) / pendulum.acceleration_per_tilt();
        let yaw_rate = yaw_rate + torque / pendulum.yaw_inertia * self.controller.lags().1;
        robots::Action::new(Action::SetPoints { tilt: tilt.clamp(-most, most), yaw_rate })
    }
}
