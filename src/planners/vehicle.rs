//! A robot on wheels as the searches among arcs see it: what it declares, and what is measured of it.

use crate::geometry::arcs::PlanarPose;
use crate::geometry::{Part, Vec2};
use crate::robots::{DynRobot, ModelError, Span, State, Wheels};
use std::sync::Arc;

pub struct Vehicle {
    pub robot: Arc<dyn DynRobot>,
    pub wheels: Arc<Wheels>,
    /// The outline at the origin. A trailer goes about where its hitch went, so it counts as a disc there.
    pub body: Vec<Part>,
    /// The body's length and width, and its middle.
    pub size: Vec2,
    pub middle: Vec2,
    /// How far it extends from the reference point, along the heading and across it.
    pub extent: Vec2,
    /// The tightest that it turns both ways; for a unicycle, at half its top speed.
    pub turning_radius: f64,
    /// The fastest that it turns both ways, in rad/s; infinite if only its steering limits that.
    pub yaw_rate: f64,
    /// The most by which the speed and the turn change in a second; infinite for a control.
    pub acceleration: f64,
    pub turn_rate: f64,
}

impl Vehicle {
    /// `None` if the robot declares no wheels.
    pub fn new(robot: &Arc<dyn DynRobot>, start: &State) -> Option<Arc<Self>> {
        let wheels = robot.capabilities().wheels.clone()?;
        // A trailer is whatever moves when a further heading does.
        let [rest, folded] = [0.0, 1.0].map(|further| {
            let mut state = State::new(&start.values);
            let headings = (0..robot.state_size()).filter(|&index| robot.columns()[index].span == Span::Heading);
            headings.for_each(|index| state.values[index] = further);
            wheels.pose.iter().chain(wheels.motion.iter().flatten()).for_each(|&index| state.values[index] = 0.0);
            state
        });
        let folded = robot.parts(&folded);
        let (mut body, trailer): (Vec<_>, Vec<_>) =
            robot.parts(&rest).into_iter().partition(|part| folded.contains(part));
        let half_width = |part: &Part| part.extent().1.y.max(-part.extent().0.y);
        let widest = body.iter().map(half_width).fold(0.0, f64::max);
        let wider = trailer.iter().filter(|part| half_width(part) > widest);
        body.extend(wider.map(|part| Part::cylinder(Vec2::zeros(), half_width(part), part.height_range())));
        let (low, high) = body.iter().map(Part::extent).reduce(|a, b| (a.0.inf(&b.0), a.1.sup(&b.1)))?;
        let (Wheels { speed, wheelbase, .. }, lock) = (&*wheels, wheels.turn.1.min(-wheels.turn.0));
        Some(Arc::new(Self {
            body,
            size: high - low,
            middle: (high + low) / 2.0,
            extent: high.sup(&-low),
            turning_radius: wheelbase.map_or(speed.0.max(speed.1 / 2.0) / lock, |wheelbase| wheelbase / lock.tan()),
            yaw_rate: if wheelbase.is_some() { f64::INFINITY } else { lock },
            acceleration: rate(&**robot, &wheels, &rest, 0, speed.1),
            turn_rate: rate(&**robot, &wheels, &rest, 1, lock),
            robot: robot.clone(),
            wheels,
        }))
    }

    pub fn pose(&self, state: &State) -> PlanarPose {
        let [x, y, heading] = self.wheels.pose.map(|index| state.values[index]);
        PlanarPose::new(x, y, heading)
    }

    /// The speed and the turn, where they are states.
    pub fn motion(&self, state: &State) -> [Option<f64>; 2] {
        self.wheels.motion.map(|index| Some(state.values[index?]))
    }

    /// Whether it can follow a path backward.
    pub fn reverses(&self) -> bool {
        self.wheels.speed.0 < 0.0 && self.wheels.towing_radius.is_none()
    }

    /// Whether it can turn on the spot.
    pub fn pivots(&self) -> bool {
        self.wheels.wheelbase.is_none() && self.wheels.speed.0 <= 0.0 && self.wheels.towing_radius.is_none()
    }

    /// The highest speed in the gear that has the sign of `gear`.
    pub fn top_speed(&self, gear: f64) -> f64 {
        if gear < 0.0 { -self.wheels.speed.0 } else { self.wheels.speed.1 }
    }

    /// The steering angle or the yaw rate that drives an arc of `curvature` at `speed`.
    pub fn turn_for(&self, curvature: f64, speed: f64) -> f64 {
        self.wheels.wheelbase.map_or(curvature * speed, |wheelbase| (curvature * wheelbase).atan())
    }
}

/// The mean rate at which the speed (`axis` 0) or the turn (1) rises from `rest` when it is asked for `target`.
fn rate(robot: &dyn DynRobot, wheels: &Wheels, rest: &State, axis: usize, target: f64) -> f64 {
    /// The share of the target at which the rise is timed, as a controller may never quite reach it.
    const RISEN: f64 = 0.8;
    let Some(index) = wheels.motion[axis] else { return f64::INFINITY };
    let action = if axis == 0 { (wheels.action)(target, 0.0) } else { (wheels.action)(0.0, target) };
    let (profile, mut simulator, mut steps) = (robot.profile(), robot.simulator(rest, &ModelError::default()), 0);
    while simulator.state().values[index] < RISEN * target && steps < profile.steps(profile.settling_time) {
        simulator.step(&robot.control(&simulator.state(), &action));
        steps += 1;
    }
    (simulator.state().values[index] / profile.time(steps)).max(f64::EPSILON)
}
