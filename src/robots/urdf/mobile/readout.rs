//! The further columns of a trajectory: the pose of the root link, the angle of each wheel, and the position, rate and
//! effort of each other joint.

use super::base::Base;
use super::design::Design;
use crate::robots::{Readout, State};
use std::sync::Arc;

const ROOT_POSE: [&str; 7] = ["x", "y", "z", "qw", "qx", "qy", "qz"];

impl Readout for Design {
    fn names(&self) -> Vec<String> {
        let of_joints =
            self.model.joints().flat_map(|(link, joint)| joint.column_names().into_iter().take(self.readings(link).1));
        ROOT_POSE.into_iter().map(String::from).chain(of_joints).collect()
    }

    fn read(&self, state: &State) -> Vec<f64> {
        let (root, posture) = (Base::from_values(&state.values).pose() * self.assembly.seats[0].1, self.posture(state));
        let (place, turn) = (root.translation, root.rotation);
        let of_joints = self.model.joints().flat_map(|(link, _)| {
            let (index, count) = self.readings(link);
            let moving = |joint: usize| {
                [posture.positions[joint], posture.rates[joint], self.servo(joint, posture).unwrap_or_default().1]
            };
            index.map_or([self.positions[link], 0.0, 0.0], moving).into_iter().take(count)
        });
        [place.x, place.y, place.z, turn.w, turn.i, turn.j, turn.k].into_iter().chain(of_joints).collect()
    }

    fn restore(&self, state: State, readings: &[f64]) -> State {
        let (mut posture, mut column) = (self.start.1.clone(), ROOT_POSE.len());
        for (index, count) in self.model.joints().map(|(link, _)| self.readings(link)) {
            index.zip(readings.get(column)).inspect(|(joint, position)| posture.positions[*joint] = **position);
            column += count;
        }
        State { native: Some(Arc::new(posture)), ..state }
    }
}

impl Design {
    /// The index of `link`'s joint in the mechanism, and how many columns it has here. A wheel has only its angle, since
    /// its rate and its effort are signals.
    fn readings(&self, link: usize) -> (Option<usize>, usize) {
        let index = self.assembly.moved.iter().position(|&moved| moved == link);
        (index, if index.is_some_and(|joint| self.servos[joint].is_none()) { 1 } else { 3 })
    }
}
