//! When steering gets a robot nowhere, the tree planner takes over for a spell and explores with no guide.
//! Each spell near the same place is twice as long, so the plain planner gets all the time that it needs.

use super::Replanner;
use crate::geometry::Vec3;
use crate::planners::Problem;

/// The lookaheads for which steering may make no progress.
const PATIENCE: f64 = 2.0;

#[derive(Default)]
pub struct Takeover {
    last: Option<Spell>,
}

#[derive(Clone, Copy)]
struct Spell {
    /// Where it began.
    place: Vec3,
    seconds: f64,
    end: f64,
}

impl Replanner {
    /// Whether this period's search should do without its guide. `now` is the robot's position and the time.
    pub(super) fn consider_exploring(&mut self, now: (Vec3, f64), stalled_for: f64) -> bool {
        let explores = self.problem.guidance.is_some() && self.takeover.explores(&self.problem, now, stalled_for);
        if explores && self.problem.task.disturbed {
            // Random actions are violent, so a robot with flaws strays farther on them than it lately has.
            self.margin.be_wary(self.problem.profile.time(self.tree.root().step + 1));
            self.set_margin(0.0);
        }
        explores
    }
}

impl Takeover {
    fn explores(&mut self, problem: &Problem, (position, time): (Vec3, f64), stalled_for: f64) -> bool {
        let profile = &problem.profile;
        // To wait for a mover to pass is no failure.
        let waiting = if problem.task.scene.movers.is_empty() { 0.0 } else { 2.0 * problem.safety_horizon };
        let patience = PATIENCE * profile.lookahead() + waiting;
        if stalled_for.min(self.last.map_or(f64::INFINITY, |spell| time - spell.end)) > patience {
            let nearby = self.last.filter(|spell| (spell.place - position).norm() < profile.reach());
            let seconds = nearby.map_or(profile.lookahead(), |spell| 2.0 * spell.seconds);
            tracing::info!(time, seconds, "steering has stalled; exploring");
            self.last = Some(Spell { place: position, seconds, end: time + seconds });
        }
        self.last.is_some_and(|spell| time < spell.end)
    }
}
