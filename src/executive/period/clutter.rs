//! Tells the navigation function of loose objects: which a robot can push, how hard that is, and where they are now.

use super::Replanner;
use crate::geometry::{Obstacle, Part};
use crate::robots::GoalKind;

impl Replanner {
    /// Returns whether the objects have moved. Only a robot that pushes is led by the navigation function among objects.
    pub(super) fn place_objects(&mut self) -> bool {
        let (robot, task) = (&self.problem.robot, &mut self.problem.task);
        let (Some(objects), Some(pusher)) = (robot.objects(), &robot.capabilities().pusher) else { return false };
        let (mut light, mut heavy) = (Vec::new(), Vec::new());
        for (index, (object, slide)) in objects.in_state(&self.tree.root().state).enumerate() {
            let part = object.part(&slide);
            match object.drag() / pusher.strength() {
                _ if task.goal.kind == GoalKind::Deliver(index) => {}
                load @ ..1.0 => light.push((part, load)),
                _ => heavy.push(Obstacle::new(&object.name, object.footprint(&slide), part.z)),
            }
        }
        let has_moved = |placed: &Vec<(Part, f64)>| {
            placed.iter().zip(&light).any(|(was, is)| was.0.travel_to(&is.0) > task.navigation.cell())
        };
        let is_news = self.clutter.as_ref().is_none_or(has_moved);
        if self.clutter.is_none() {
            task.navigation.add_obstacles(&heavy);
        }
        if is_news {
            task.navigation.place_objects(&light);
            self.clutter = Some(light);
        }
        is_news
    }
}
