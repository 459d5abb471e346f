//! Which goal a period plans for: the one that was ordered, the next of a tour, or the nearest to a blocked one.

use super::Replanner;
use crate::executive::Substitute;
use crate::executive::messages::News;
use crate::executive::plan::Plan;
use crate::executive::safety::prove;
use crate::executive::selection::Choice;
use crate::robots::Goal;

pub struct Goals {
    ordered: Goal,
    next: Option<Goal>,
    /// `ordered` or `next`, whichever is planned for, before any substitute.
    pursued: Goal,
    pub substitute: Option<Substitute>,
}

impl Goals {
    pub fn new(goal: Goal) -> Self {
        Self { ordered: goal, next: None, pursued: goal, substitute: None }
    }

    /// Leaves in `news` the goal that the search should change to, if any. A robot whose `plan` passes a stop within
    /// these `steps` already plans for the next. If it then misses that stop, it is not told of the next, and goes back.
    pub fn anticipate(&mut self, news: &mut News, plan: Option<&Plan>, steps: std::ops::RangeInclusive<u64>) {
        if let Some(goal) = news.goal {
            (self.ordered, self.next) = (goal, None);
        }
        self.next = news.next_goal.or(self.next);
        let passes = self.pursued == self.ordered
            && plan.and_then(|plan| plan.arrival).is_some_and(|step| steps.contains(&step));
        let goal = self.next.filter(|_| passes).unwrap_or(self.ordered);
        news.goal = (goal != std::mem::replace(&mut self.pursued, goal)).then_some(goal);
    }
}

impl Replanner {
    /// Makes for the nearest place instead, if the goal is blocked and allows that.
    pub(super) fn consider_substitute(&mut self) {
        let (wanted, here) = (self.goals.pursued, self.root_position());
        if !wanted.or_nearest || self.problem.seeks_refuge {
            return;
        }
        let (robot, task) = (&self.problem.robot, &mut self.problem.task);
        let nearest = |room: f64| task.navigation.nearest_reachable(here, room, |place| wanted.distance(place));
        let is_blocked = nearest(self.problem.profile.radius + task.margin)
            .is_none_or(|place| wanted.distance(place) > wanted.radius);
        // It may have to turn there.
        let place = nearest(robot.circumradius(&self.tree.root().state) + task.margin).filter(|_| is_blocked);
        let place =
            place.map(|place| if self.problem.profile.flies { place } else { place.xy().push(wanted.position.z) });
        self.goals.substitute = place.map(|position| Substitute { wanted, nearest: Goal { position, ..wanted } });
        let goal = self.goals.substitute.map_or(wanted, |substitute| substitute.nearest);
        if std::mem::replace(&mut task.goal, goal) != goal {
            task.navigation.move_goal(goal.position, goal.radius);
            self.drop_tree();
        }
    }

    /// Carries a plan that ends in a stop of a tour on to the next boundary, so that the robot need not brake there.
    pub(super) fn pass_through(&mut self, choice: Choice) -> Choice {
        let (arrival, goal) = (&self.tree[choice.last], &self.problem.task.goal);
        let goes_on =
            self.goals.next.is_some() && self.goals.pursued == self.goals.ordered && !self.problem.seeks_refuge;
        let Some(action) = arrival.action.clone().filter(|_| goes_on && goal.can_be_passed() && arrival.in_goal) else {
            return choice;
        };
        let (end, search, mut trace) = (self.problem.boundary_after(arrival.step - 1), &mut self.search(), Vec::new());
        let mut last = Some(choice.last);
        while let Some(node) = last.filter(|&node| search.tree[node].step < end) {
            last = search.extend(node, &action, end - search.tree[node].step);
        }
        match last.and_then(|last| Some((last, prove(search, last, &mut trace).filter(|rest| *rest >= choice.rest)?))) {
            Some((last, rest)) => Choice { last, rest, trace, ..choice },
            None => choice,
        }
    }
}
