//! The one interface through which planners and the executive see a robot.
//!
//! It is object-safe, and its sizes and names are known only at run time. So everything above it is
//! compiled once, and a robot can come from a file as well as from a Rust type.

use super::{
    Actions, Capabilities, Column, Conditions, Gains, Goal, ModelError, Numbers, Objects, Profile, Random, Solid, Span,
    Violation,
};
use crate::geometry::{Part, Pose, Scene, Vec3, wrap_angle};
use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// What the controllers can observe.
#[derive(Clone, Debug)]
pub struct State {
    /// One for each of the state's signals.
    pub values: Numbers,
    /// The robot's own form of it, where the signals do not say everything.
    pub(super) native: Option<Arc<dyn Any + Send + Sync>>,
}

impl State {
    pub fn new(values: &[f64]) -> Self {
        Self { values: Numbers::from(values), native: None }
    }
}

impl PartialEq for State {
    fn eq(&self, other: &Self) -> bool {
        *self.values == *other.values
    }
}

/// What a planner chooses. Only its robot knows what is inside.
#[derive(Clone)]
pub struct Action(Arc<dyn Any + Send + Sync>);

/// An action, with the joint rates that it asks for.
struct ForRates(Action, Numbers);

impl Action {
    pub fn new(native: impl Any + Send + Sync) -> Self {
        Self(Arc::new(native))
    }

    pub fn native<A: Any>(&self) -> &A {
        let within = || self.0.downcast_ref().map(|ForRates(action, _)| action.native());
        self.0.downcast_ref().or_else(within).expect("an action goes back to the robot that made it")
    }

    /// The same action, marked with the joint rates that it asks for, which a cheap model can read.
    pub fn for_rates(self, rates: &[f64]) -> Self {
        Self::new(ForRates(self, rates.into()))
    }

    pub fn rates(&self) -> Option<&[f64]> {
        self.0.downcast_ref().map(|ForRates(_, rates)| &**rates)
    }
}

/// The forces and torques of one time step.
pub type Control = Numbers;

/// Everything that a simulator's next step depends on.
pub type Snapshot = Box<dyn Any + Send>;

/// What is known of a robot whatever its state.
#[derive(Clone)]
pub struct Spec {
    pub profile: Profile,
    /// The state's signals, with those of any objects, and then the control's.
    pub columns: Vec<Column>,
    /// How many of the columns are the state's.
    pub state_size: usize,
    pub capabilities: Capabilities,
}

/// The methods mean what those of [`Robot`](super::Robot) do.
pub trait DynRobot: Send + Sync {
    fn spec(&self) -> &Spec;

    fn name(&self) -> &str {
        self.spec().profile.name
    }

    fn profile(&self) -> &Profile {
        &self.spec().profile
    }

    fn columns(&self) -> &[Column] {
        &self.spec().columns
    }

    fn state_size(&self) -> usize {
        self.spec().state_size
    }

    fn capabilities(&self) -> &Capabilities {
        &self.spec().capabilities
    }

    fn simulator(&self, start: &State, error: &ModelError) -> Box<dyn DynSimulator>;
    fn sample_action(&self, state: &State, kind: Actions, random: &mut Random) -> Action;
    fn control(&self, state: &State, action: &Action) -> Control;
    fn track(&self, action: &Action, planned: &State, observed: &State) -> Action;
    fn begin_contingency(&self, state: &State) -> Box<dyn Contingency>;

    /// Takes over a contingency that a robot of its own kind has begun.
    fn resume(&self, contingency: &dyn Contingency) -> Box<dyn Contingency> {
        contingency.fork()
    }

    fn position(&self, state: &State) -> Vec3;
    fn speed(&self, state: &State) -> f64;
    fn outline(&self, state: &State, parts: &mut Vec<Part>);
    fn travel(&self, from: &State, to: &State) -> f64;
    fn violation(&self, state: &State) -> Option<Violation>;
    fn in_goal(&self, state: &State, goal: &Goal) -> bool;
    fn sensors(&self, state: &State) -> Vec<Vec3>;
    fn solids(&self) -> Vec<Solid>;
    fn poses(&self, state: &State) -> Vec<Pose>;
}

impl dyn DynRobot + '_ {
    pub fn control_columns(&self) -> &[Column] {
        &self.columns()[self.state_size()..]
    }

    /// The same robot allowing for `conditions`, if it can.
    pub fn under(&self, conditions: Conditions) -> Option<Arc<dyn DynRobot>> {
        self.capabilities().adaptable.as_ref().map(|robot| robot.under(conditions))
    }

    /// The same robot on a level floor with no objects.
    pub fn bare(&self) -> &dyn DynRobot {
        self.capabilities().situated.as_ref().map_or(self, |situated| &*situated.bare)
    }

    /// The objects on its site; absent if there are none.
    pub fn objects(&self) -> Option<&Objects> {
        self.capabilities()
            .situated
            .as_ref()
            .map(|situated| &situated.objects)
            .filter(|all| !all.site.objects.is_empty())
    }

    /// What its trajectory shows of `state` beyond the signals.
    pub fn readings(&self, state: &State) -> Vec<f64> {
        self.capabilities().readout.as_ref().map(|readout| readout.read(state)).unwrap_or_default()
    }

    /// No force and no torque.
    pub fn idle(&self) -> Control {
        Numbers::zeros(self.control_columns().len())
    }

    /// The state that is a `share` of the way from one to another, with headings turning the short way.
    pub fn between(&self, from: &State, to: &State, share: f64) -> State {
        State::new(&Numbers::from_fn(from.values.len(), |index| {
            let (from, change) = (from.values[index], to.values[index] - from.values[index]);
            match self.columns()[index].span {
                Span::Heading => wrap_angle(from + share * wrap_angle(change)),
                _ => from + share * change,
            }
        }))
    }

    /// What is wrong with a state, with the speed limits of `scene` but without its obstacles.
    pub fn violation_in(&self, scene: &Scene, state: &State) -> Option<Violation> {
        let is_speeding =
            || !scene.zones.is_empty() && self.speed(state).abs() > scene.speed_limit(self.position(state), 0.0);
        self.violation(state).or_else(|| is_speeding().then_some(Violation::Limit("is too fast for a zone")))
    }

    /// Absent for a robot that has none.
    pub fn heading(&self, state: &State) -> Option<f64> {
        self.columns().iter().position(|column| column.span == Span::Heading).map(|index| state.values[index])
    }

    pub fn column_of(&self, name: &str) -> Option<usize> {
        self.columns().iter().position(|column| column.name == name)
    }

    /// How far the outline's shadow extends from the reference point.
    pub fn circumradius(&self, state: &State) -> f64 {
        let center = self.position(state).xy();
        let farthest =
            |part: &Part| part.core().iter().map(|corner| (corner - center).norm()).fold(0.0, f64::max) + part.radius;
        self.parts(state).iter().map(farthest).fold(self.profile().radius, f64::max)
    }

    pub fn parts(&self, state: &State) -> Vec<Part> {
        let mut parts = Vec::new();
        self.outline(state, &mut parts);
        parts
    }
}

/// A running simulation.
pub trait DynSimulator: Send {
    fn step(&mut self, control: &[f64]);
    fn state(&self) -> State;
    fn save(&self) -> Snapshot;
    fn restore(&mut self, snapshot: &Snapshot);
    fn push(&mut self, impulse: Vec3);
}

/// A contingency under way.
pub trait Contingency: Any + Send {
    /// The control for one time step.
    fn control(&mut self, state: &State) -> Control;

    /// Whether it has settled. If so, appends all the room that the robot will ever need to `room`.
    fn settled(&self, state: &State, room: &mut Vec<Part>) -> bool;

    /// A copy that goes on as this one would.
    fn fork(&self) -> Box<dyn Contingency>;
}

/// A robot at its start.
#[derive(Clone)]
pub struct Placed {
    pub robot: Arc<dyn DynRobot>,
    pub start: State,
    pub identity: Identity,
}

/// Tells robots apart, gains aside, so that what is learnt about one is never used for another.
#[derive(Clone, Debug)]
pub enum Identity {
    /// All its parameters, which mean the same in another process.
    Described(String),
    /// A robot of which nothing is known but its code, with a number that no other in this process has.
    Unique(u64),
}

impl Identity {
    pub fn unique() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self::Unique(COUNT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Placed {
    /// The same robot under `gains`, if it has gains.
    pub fn with_gains(&self, gains: Option<&Gains>) -> Self {
        let changed =
            self.robot.capabilities().tunable.as_ref().zip(gains).map(|(tunable, gains)| tunable.with_gains(gains));
        Self { robot: changed.unwrap_or_else(|| self.robot.clone()), ..self.clone() }
    }
}

impl std::fmt::Debug for Placed {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} at {:?}", self.robot.name(), self.start.values)
    }
}
