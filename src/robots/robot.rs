//! The two traits that make a robot, and the small types that their methods take.

use super::{Capabilities, Goal, Profile, Random, Shape, Signal, Solid};
use crate::geometry::{Part, Pose, Vec3};
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

/// A robot's model and controllers. It never changes; what does lives in its [`Simulator`].
///
/// A planner picks an *action* and holds it for a while. At every time step [`Robot::control`] turns
/// the action and the state into the *control* that drives the simulator. Every method must give the
/// same answer whenever it is asked the same thing: that is what makes a safety proof hold.
pub trait Robot: Sized + Send + Sync + 'static {
    /// What the controllers can observe.
    type State: Copy + PartialEq + Debug + Send + Sync;
    /// What a planner chooses: set-points, or raw controls.
    type Action: Copy + Debug + Send + Sync;
    /// The forces and torques of one time step, as an array such as `[f64; 2]`.
    type Control: Copy + Default + AsRef<[f64]> + AsMut<[f64]> + Send;
    /// What the contingency controller remembers from step to step; `()` if nothing.
    type Contingency: Clone + Send;
    /// The physics.
    type Simulator: Simulator<Self>;

    /// Its name, size and pace.
    fn profile(&self) -> Profile;

    /// A simulation at `start` that differs from the model by `error`.
    fn simulator(&self, start: &Self::State, error: &ModelError) -> Self::Simulator;

    /// The columns of a trajectory: first the state's, then the control's.
    fn signals(&self) -> Vec<Signal>;

    /// Writes the state's signals to the start of `values`.
    fn values(&self, state: &Self::State, values: &mut [f64]);

    /// The state that has these signal values.
    fn state(&self, values: &[f64]) -> Self::State;

    /// A random action of the given kind.
    fn sample_action(&self, state: &Self::State, kind: Actions, random: &mut Random) -> Self::Action;

    /// The control for one time step, within the actuators' limits.
    fn control(&self, state: &Self::State, action: &Self::Action) -> Self::Control;

    /// The action corrected so as to bring a disturbed robot back to its planned state.
    fn track(&self, action: &Self::Action, _planned: &Self::State, _observed: &Self::State) -> Self::Action {
        *action
    }

    /// Starts the contingency: the manoeuvre that ends in a state the robot can keep for ever.
    fn begin_contingency(&self, state: &Self::State) -> Self::Contingency;

    /// The contingency's action for one time step. A robot needs either this and [`Robot::settled`], or a
    /// [resting state](Capabilities::resting_state).
    fn contingency(&self, _memory: &mut Self::Contingency, _state: &Self::State) -> Self::Action {
        panic!("the {} needs `Robot::contingency`, or `Capabilities::resting_state`", self.profile().name)
    }

    /// Whether the contingency has settled. If so, appends all the room that the robot will ever need
    /// from here on to `room`.
    fn settled(&self, _memory: &Self::Contingency, _state: &Self::State, _room: &mut Vec<Part>) -> bool {
        false
    }

    /// The reference point, which the navigation function guides to the goal.
    fn position(&self, state: &Self::State) -> Vec3;

    /// The speed of the reference point.
    fn speed(&self, state: &Self::State) -> f64;

    /// Appends the outline to `parts`: always the same parts in the same order.
    fn outline(&self, state: &Self::State, parts: &mut Vec<Part>);

    /// An upper bound on how far any point of the outline is moved between two nearby states. A
    /// finite one saves most collision checks.
    fn travel(&self, _from: &Self::State, _to: &Self::State) -> f64 {
        f64::INFINITY
    }

    /// What is wrong with a state, obstacles aside.
    fn violation(&self, _state: &Self::State) -> Option<Violation> {
        None
    }

    /// Whether a state fulfils the goal.
    fn in_goal(&self, state: &Self::State, goal: &Goal) -> bool {
        goal.admits(self.position(state), self.speed(state))
    }

    /// Where its sensors are.
    fn sensors(&self, state: &Self::State) -> Vec<Vec3> {
        vec![self.position(state)]
    }

    /// What it looks like; by default, a ball.
    fn solids(&self) -> Vec<Solid> {
        vec![Solid::new(0, Shape::Capsule { radius: self.profile().radius, length: 0.0 }, 0xf2711c)]
    }

    /// The pose of each body that [`Robot::solids`] refers to; by default, one at the reference point.
    fn poses(&self, state: &Self::State) -> Vec<Pose> {
        vec![Pose::new(self.position(state), Vec3::zeros())]
    }

    /// What it offers beyond all this, such as gains to tune or a resting state.
    fn capabilities(&self) -> Capabilities {
        Capabilities::new()
    }
}

/// A running simulation of a robot.
pub trait Simulator<R: Robot>: Send {
    /// Everything that the next step depends on, and nothing of the model, such as masses.
    type Snapshot: Clone + Send;

    /// Advances one time step.
    fn step(&mut self, control: &R::Control);

    /// The present state.
    fn state(&self) -> R::State;

    /// Saves the simulation so that [`Simulator::restore`] makes it go on exactly as it would have.
    fn save(&self) -> Self::Snapshot;

    /// Returns to a saved moment.
    fn restore(&mut self, snapshot: &Self::Snapshot);

    /// Applies an impulse, in N s in the world frame, at the centre of mass.
    fn push(&mut self, impulse: Vec3);
}

/// How the real robot differs from the planner's model of it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ModelError {
    /// Multiplies every mass and inertia.
    pub mass_scale: f64,
    /// The velocity of the air.
    pub wind: Vec3,
    /// Multiplies the friction between the robot and the floor.
    pub friction_scale: f64,
}

impl Default for ModelError {
    fn default() -> Self {
        Self { mass_scale: 1.0, wind: Vec3::zeros(), friction_scale: 1.0 }
    }
}

/// The kind of action that a planner samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Actions {
    /// Targets for the robot's feedback controller.
    #[default]
    SetPoints,
    /// Raw controls.
    Torques,
}

/// Why a state is not allowed. No plan holds any of these; each text completes "the robot ...".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// It is past a limit, but can recover. A mission counts this and goes on.
    Limit(&'static str),
    /// It has fallen, which ends a mission.
    Fell(&'static str),
    /// It has hit itself, which ends a mission.
    Collision(&'static str),
}

impl Violation {
    pub(crate) const DIVERGED: Self = Self::Fell("left what its simulator can compute: its state is no longer finite");

    pub(crate) fn text(self) -> &'static str {
        let (Self::Limit(text) | Self::Fell(text) | Self::Collision(text)) = self;
        text
    }
}
