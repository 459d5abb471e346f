//! Makes a [`DynRobot`] of any [`Robot`]. This is all that is compiled again for each kind of robot.

use super::{Action, Contingency, Control, DynRobot, DynSimulator, Identity, Numbers, Placed, Snapshot, State};
use super::{Actions, Capabilities, CheapModel, Column, Goal, ModelError, Random, Solid, Violation};
use super::{GoalKind, Objects, Robot, Simulator, Situated, Spec, Stabiliser};
use crate::geometry::{Part, Pose, Slide, Vec3};
use crate::physics::loose::{Astir, Loose, Site, Wall};
use std::any::Any;
use std::sync::Arc;

/// [`Robot::values`] is promised room for at least this many numbers.
const LEAST_ROOM: usize = 32;

/// A robot, with the size of its state kept at hand for converting states.
struct Typed<R: Robot> {
    robot: R,
    state_size: usize,
    /// Absent unless it is among objects.
    among: Option<(Objects, StepAmong<R>)>,
}

/// As [`Simulator::step`], with objects that the robot can touch. It returns their new states.
pub type StepAmong<R> = fn(&R, &mut <R as Robot>::Simulator, &<R as Robot>::Control, &[Astir], &[Wall]) -> Vec<Slide>;

impl<R: Robot> Typed<R> {
    fn new(robot: R) -> Self {
        Self { state_size: state_size(&robot), robot, among: None }
    }

    fn erase(&self, native: &R::State) -> State {
        erase(&self.robot, native, self.state_size)
    }

    fn objects(&self) -> Option<&Objects> {
        self.among.as_ref().map(|(objects, _)| objects)
    }
}

pub fn state_size<R: Robot>(robot: &R) -> usize {
    robot.signals().len().saturating_sub(R::Control::default().as_ref().len())
}

/// Keeps the typed state as well only if its signals cannot give it back.
#[inline]
fn erase<R: Robot>(robot: &R, native: &R::State, size: usize) -> State {
    let (mut few, mut many) = ([0.0; LEAST_ROOM], Vec::new());
    let room: &mut [f64] = if size <= LEAST_ROOM {
        &mut few
    } else {
        many.resize(size, 0.0);
        &mut many
    };
    robot.values(native, room);
    let (values, says_all) = (Numbers::from(&room[..size]), robot.state(&room[..size]) == *native);
    State { values, native: (!says_all).then(|| Arc::new(*native) as _) }
}

impl State {
    pub fn of<R: Robot>(robot: &R, native: &R::State) -> Self {
        erase(robot, native, state_size(robot))
    }

    /// The state as `robot` has it.
    #[inline]
    pub fn native<R: Robot>(&self, robot: &R) -> R::State {
        let kept = self.native.as_ref().and_then(|native| native.downcast_ref());
        kept.copied().unwrap_or_else(|| robot.state(&self.values))
    }
}

impl Placed {
    pub fn new<R: Robot>(robot: R, start: &R::State) -> Self {
        Self { start: State::of(&robot, start), robot: adapt(robot), identity: Identity::unique() }
    }

    /// A robot from [`adapt_on`] with its objects where they start.
    pub fn among_objects(robot: Arc<dyn DynRobot>, mut start: State) -> Self {
        if let Some(objects) = robot.objects() {
            start = objects.extend(start, &Vec::from_iter(objects.site.objects.iter().map(|object| object.start)));
        }
        Self { robot, start, identity: Identity::unique() }
    }
}

pub fn adapt<R: Robot>(robot: R) -> Arc<dyn DynRobot> {
    let capabilities = robot.capabilities();
    assemble(Typed::new(robot), capabilities)
}

/// Adapts a `robot` that is on `site`; `bare` is the same robot off it. It loses its cheap model and its path
/// following, which assume a level, empty floor.
pub fn adapt_on<R: Robot>(robot: R, bare: R, site: &Arc<Site>, step: StepAmong<R>) -> Arc<dyn DynRobot> {
    let objects = Objects { site: site.clone(), first: state_size(&robot) };
    let situated = Some(Situated { bare: adapt(bare), objects: objects.clone() });
    let capabilities = Capabilities { situated, cheap_model: None, drive: None, ..robot.capabilities() };
    assemble(Typed { among: (!site.objects.is_empty()).then_some((objects, step)), ..Typed::new(robot) }, capabilities)
}

fn assemble<R: Robot>(typed: Typed<R>, mut capabilities: Capabilities) -> Arc<dyn DynRobot> {
    let mut columns = Vec::from_iter(typed.robot.signals().into_iter().map(Column::from));
    let (profile, controls) = (typed.robot.profile(), columns.split_off(typed.state_size));
    columns.extend(typed.objects().into_iter().flat_map(Objects::columns));
    let (typed, state_size, columns) = (Arc::new(typed), columns.len(), [columns, controls].concat());
    let with = |capabilities| {
        let spec = Spec { profile, columns: columns.clone(), state_size, capabilities };
        Arc::new(Adapter { typed: typed.clone(), spec })
    };
    // The stabiliser is designed on a copy that has no capabilities, as it cannot hold the robot that holds it.
    capabilities.stabiliser =
        capabilities.resting_state.as_ref().map(|rest| Stabiliser::new(with(Capabilities::new()), rest));
    with(capabilities)
}

struct Adapter<R: Robot> {
    typed: Arc<Typed<R>>,
    spec: Spec,
}

impl<R: Robot> Adapter<R> {
    /// The robot, and `state` in its own form.
    #[inline]
    fn with(&self, state: &State) -> (&R, R::State) {
        (&self.typed.robot, state.native(&self.typed.robot))
    }
}

impl<R: Robot> DynRobot for Adapter<R> {
    fn spec(&self) -> &Spec {
        &self.spec
    }

    fn simulator(&self, start: &State, error: &ModelError) -> Box<dyn DynSimulator> {
        let slides = |objects: &Objects| objects.in_state(start).map(|(_, slide)| slide).collect();
        let loose = self.typed.objects().map(|objects| Loose { site: objects.site.clone(), slides: slides(objects) });
        let ((robot, start), typed) = (self.with(start), self.typed.clone());
        let simulator = robot.simulator(&start, error);
        let mut simulation = Simulation { state: State::new(&[]), simulator, loose, typed, start, error: *error };
        simulation.measure();
        Box::new(simulation)
    }

    fn sample_action(&self, state: &State, kind: Actions, random: &mut Random) -> Action {
        let (robot, state) = self.with(state);
        Action::new(robot.sample_action(&state, kind, random))
    }

    fn control(&self, state: &State, action: &Action) -> Control {
        let (robot, state) = self.with(state);
        robot.control(&state, action.native()).as_ref().into()
    }

    fn track(&self, action: &Action, planned: &State, observed: &State) -> Action {
        let (robot, planned) = self.with(planned);
        Action::new(robot.track(action.native(), &planned, &observed.native(robot)))
    }

    fn begin_contingency(&self, state: &State) -> Box<dyn Contingency> {
        if let Some(Ok(stabiliser)) = &self.spec.capabilities.stabiliser {
            return stabiliser.begin();
        }
        let (robot, state) = self.with(state);
        Box::new(Manoeuvre { memory: robot.begin_contingency(&state), typed: self.typed.clone() })
    }

    fn resume(&self, contingency: &dyn Contingency) -> Box<dyn Contingency> {
        match (contingency as &dyn Any).downcast_ref() {
            Some(Manoeuvre::<R> { memory, .. }) => {
                Box::new(Manoeuvre { memory: memory.clone(), typed: self.typed.clone() })
            }
            None => contingency.fork(),
        }
    }

    fn position(&self, state: &State) -> Vec3 {
        let (robot, state) = self.with(state);
        robot.position(&state)
    }

    fn speed(&self, state: &State) -> f64 {
        let (robot, state) = self.with(state);
        robot.speed(&state)
    }

    fn outline(&self, state: &State, parts: &mut Vec<Part>) {
        let (robot, state) = self.with(state);
        robot.outline(&state, parts);
    }

    fn travel(&self, from: &State, to: &State) -> f64 {
        let (robot, from) = self.with(from);
        robot.travel(&from, &to.native(robot))
    }

    fn violation(&self, state: &State) -> Option<Violation> {
        if has_diverged(state) {
            return Some(Violation::DIVERGED);
        }
        let (robot, state) = self.with(state);
        robot.violation(&state)
    }

    fn in_goal(&self, state: &State, goal: &Goal) -> bool {
        if let GoalKind::Deliver(index) = goal.kind {
            return self
                .typed
                .objects()
                .is_some_and(|all| all.is_delivered(state, index, goal.position.xy(), goal.radius));
        }
        let (robot, native) = self.with(state);
        robot.in_goal(&native, goal) && goal.is_faced(|| (self as &dyn DynRobot).heading(state))
    }

    fn sensors(&self, state: &State) -> Vec<Vec3> {
        let (robot, state) = self.with(state);
        robot.sensors(&state)
    }

    fn solids(&self) -> Vec<Solid> {
        let mut solids = self.typed.robot.solids();
        if let Some(objects) = self.typed.objects() {
            solids.extend(objects.solids(solids.iter().map(|solid| solid.body + 1).max().unwrap_or_default()));
        }
        solids
    }

    fn poses(&self, state: &State) -> Vec<Pose> {
        let (robot, native) = self.with(state);
        robot
            .poses(&native)
            .into_iter()
            .chain(self.typed.objects().into_iter().flat_map(|all| all.poses(state)))
            .collect()
    }
}

#[inline]
fn has_diverged(state: &State) -> bool {
    !state.values.iter().sum::<f64>().is_finite()
}

struct Simulation<R: Robot> {
    typed: Arc<Typed<R>>,
    simulator: R::Simulator,
    loose: Option<Loose>,
    state: State,
    start: R::State,
    error: ModelError,
}

impl<R: Robot> Simulation<R> {
    fn measure(&mut self) {
        let own = self.typed.erase(&self.simulator.state());
        self.state = match (self.typed.objects(), &self.loose) {
            (Some(objects), Some(loose)) => objects.extend(own, &loose.slides),
            _ => own,
        };
    }

    /// Takes the step among the objects, if it could move any. Returns whether it did.
    fn step_among_objects(&mut self, control: &R::Control) -> bool {
        let (Some((_, step)), Some(loose), robot) = (&self.typed.among, &mut self.loose, &self.typed.robot) else {
            return false;
        };
        let mut outline = Vec::new();
        robot.outline(&self.state.native(robot), &mut outline);
        // Rapier cannot take a body that is not finite into a new world.
        let stirred = if has_diverged(&self.state) { Vec::new() } else { loose.stirred_by(&outline) };
        if !stirred.is_empty() {
            loose.step(&stirred, |objects, walls| step(robot, &mut self.simulator, control, objects, walls));
        }
        !stirred.is_empty()
    }
}

impl<R: Robot> DynSimulator for Simulation<R> {
    fn step(&mut self, control: &[f64]) {
        let mut native = R::Control::default();
        native.as_mut().copy_from_slice(control);
        if !self.step_among_objects(&native) {
            self.simulator.step(&native);
        }
        self.measure();
    }

    fn state(&self) -> State {
        self.state.clone()
    }

    fn save(&self) -> Snapshot {
        Box::new((self.simulator.save(), self.loose.clone()))
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        // Rapier disables a body that is not finite, and no snapshot undoes that.
        if has_diverged(&self.state) {
            self.simulator = self.typed.robot.simulator(&self.start, &self.error);
        }
        let (own, loose): &(_, Option<Loose>) =
            snapshot.downcast_ref().expect("a snapshot goes back to the robot that made it");
        self.simulator.restore(own);
        self.loose.clone_from(loose);
        self.measure();
    }

    fn push(&mut self, impulse: Vec3) {
        self.simulator.push(impulse);
        self.measure();
    }
}

/// A robot's own contingency.
struct Manoeuvre<R: Robot> {
    typed: Arc<Typed<R>>,
    memory: R::Contingency,
}

impl<R: Robot> Contingency for Manoeuvre<R> {
    fn control(&mut self, state: &State) -> Control {
        let (robot, state) = (&self.typed.robot, state.native(&self.typed.robot));
        robot.control(&state, &robot.contingency(&mut self.memory, &state)).as_ref().into()
    }

    fn settled(&self, state: &State, room: &mut Vec<Part>) -> bool {
        // An object that still slides could yet bump the robot.
        self.typed.objects().is_none_or(|objects| objects.in_state(state).all(|(_, slide)| slide.is_still()))
            && self.typed.robot.settled(&self.memory, &state.native(&self.typed.robot), room)
    }

    fn fork(&self) -> Box<dyn Contingency> {
        Box::new(Self { typed: self.typed.clone(), memory: self.memory.clone() })
    }
}

/// A robot that has a cheap model in its own types.
pub trait Preview: Robot {
    /// As [`CheapModel::preview`].
    fn preview(&self, state: &Self::State, action: &Self::Action, steps: u64) -> Option<Self::State>;
}

pub fn cheap_model<R: Preview>(robot: R) -> Arc<dyn CheapModel> {
    Arc::new(Typed::new(robot))
}

impl<R: Preview> CheapModel for Typed<R> {
    fn preview(&self, state: &State, action: &Action, steps: u64) -> Option<State> {
        Some(self.erase(&self.robot.preview(&state.native(&self.robot), action.native(), steps)?))
    }

    fn preview_contingency(&self, contingency: &mut Box<dyn Contingency>, state: &State, steps: u64) -> Option<State> {
        let Manoeuvre::<R> { memory, .. } = (&mut **contingency as &mut dyn Any).downcast_mut()?;
        let step = |state, _| self.robot.preview(&state, &self.robot.contingency(memory, &state), 1);
        Some(self.erase(&(0..steps).try_fold(state.native(&self.robot), step)?))
    }
}
