//! Gets a robot that can make itself lower under what hangs over its way.

use super::channels::Channels;
use super::model::Model;
use crate::geometry::{Vec2, Vec3};
use crate::knob;
use crate::robots::{CheapModel, DynRobot, Profile, Route, State, Task};

/// In response times: the longest that ducking takes.
const DURATION: f64 = 3.0;

/// How low each strength of command on one channel makes the robot.
pub struct Ducking {
    channel: usize,
    /// Each command, weakest first, with where it takes the top: from the reference point, but above the floor.
    heights: Vec<(f64, Vec3)>,
    robot: std::sync::Arc<dyn DynRobot>,
}

/// The highest point of the outline.
fn top(robot: &dyn DynRobot, state: &State) -> Vec3 {
    let tops = robot.parts(state).into_iter().map(|part| {
        let (low, high) = part.extent();
        let higher_end = part.core()[usize::from(part.is_capsule && part.z.1 > part.z.0)];
        if part.is_capsule { higher_end } else { (low + high) / 2.0 }.push(part.height_range().1)
    });
    tops.max_by(|a, b| a.z.total_cmp(&b.z)).unwrap_or_default()
}

impl Ducking {
    pub fn probe(model: &Model, channels: &Channels) -> Option<Self> {
        const STRENGTHS: u32 = 32;
        let (robot, profile) = (&model.robot, model.robot.profile());
        if profile.flies || profile.heights.0 >= profile.heights.1 {
            return None;
        }
        let rest = State::new(&model.dynamics.rest);
        let height_under = |channel: usize, command: f64| {
            let action = channels.action(&**robot, &rest, &std::array::from_fn::<_, 4, _>(|i| if i == channel { command } else { 0.0 }));
            let end = model.preview(&rest, &action, profile.steps(DURATION * profile.response_time));
            let floor = top(&**robot, &rest).z - profile.heights.1;
            end.map_or(Vec3::repeat(f64::INFINITY), |end| top(&**robot, &end) - robot.position(&end).xy().push(floor))
        };
        // Of two ways that do alike, the one that goes ahead is taken.
        let ways = (0..channels.0.len()).flat_map(|channel| [(channel, 1.0), (channel, -1.0)]);
        let halfway = (profile.heights.0 + profile.heights.1) / 2.0;
        let (channel, sign) = ways.into_iter().find(|&(channel, sign)| height_under(channel, sign).z < halfway)?;
        let commands = (1..=STRENGTHS).map(|strength| sign * f64::from(strength) / f64::from(STRENGTHS));
        Some(Self { channel, heights: commands.map(|command| (command, height_under(channel, command))).collect(), robot: robot.clone() })
    }

    /// The first low stretch of the route that the robot's top has not yet passed.
    pub fn lintel(&self, task: &Task, state: &State, route: &Route, ahead: Vec2, deeper: f64) -> Option<Lintel> {
        /// A command is chosen that gets this share of the robot's scope lower than it has to.
        const SPARE: f64 = 0.15;
        if !task.navigation.has_low_ceilings() {
            return None;
        }
        let (position, heights) = (self.robot.position(state), self.robot.profile().heights);
        let (begins, headroom) = route.low_stretch(task, ahead, (top(&*self.robot, state) - position).xy().dot(&ahead))?;
        let room = headroom - task.margin;
        let spare = knob("SPARE", SPARE) * (heights.1 - heights.0) * (1.0 + deeper.min(0.0));
        let height = room - spare - deeper.max(0.0) * (room - heights.0);
        let (command, top) = *self.heights.iter().find(|(_, top)| top.z < height).or(self.heights.last())?;
        let ceiling = task.scene.bounds.low.z + room;
        Some(Lintel { begins, ceiling, channel: self.channel, command, overhang: top.x })
    }
}

pub struct Lintel {
    /// Along the route from the reference point.
    begins: f64,
    /// The top has to be below this.
    ceiling: f64,
    channel: usize,
    command: f64,
    /// How far ahead of the reference point the top is when ducking.
    overhang: f64,
}

impl Lintel {
    /// Ducking may well speed a robot up, so it comes slowly.
    pub fn speed_limit(&self, profile: &Profile, faster: f64, braking: f64, reaction: f64) -> f64 {
        const ENTRY: f64 = 0.3;
        let entry = knob("ENTRY", ENTRY) * profile.speed * 3_f64.powf(faster);
        let run_up = self.begins - self.overhang - entry * profile.response_time - reaction;
        (entry * entry + 2.0 * braking * run_up.max(0.0)).sqrt()
    }

    pub fn is_near(&self, profile: &Profile, speed: f64) -> bool {
        self.begins < DURATION * profile.response_time * speed.max(0.0) + profile.heights.1
    }

    /// Ducks if the top would otherwise not be low in time. `sooner` is a perturbation.
    pub fn duck_if_due(&self, model: &Model, channels: &Channels, state: &State, sooner: f64, commands: &mut [f64; 4]) {
        let (robot, profile, mut ducking) = (&*model.robot, model.robot.profile(), *commands);
        ducking[self.channel] = self.command;
        let (action, position) = (channels.action(robot, state, &ducking), robot.position(state));
        let strides = profile.steps(DURATION * profile.response_time) / profile.stride();
        let states = std::iter::successors(Some(state.clone()), |state| model.preview(state, &action, profile.stride()));
        let mut tops = states.take(strides as usize + 1).map(|state| top(robot, &state));
        let Some(low) = tops.find(|top| top.z < self.ceiling) else { return };
        let reached = (low - position).xy().dot(&model.dynamics.frame.ahead(&state.values));
        if reached + profile.radius * (knob("LEAD", 0.4) + knob("SOON", 0.8) * sooner) >= self.begins {
            *commands = ducking;
        }
    }
}
