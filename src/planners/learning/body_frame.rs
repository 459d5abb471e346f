//! A state as the robot sees it from where it stands. Motion on level ground or in still air is the same at
//! any place and heading, so this is all that a model has to know.

use crate::geometry::{Vec2, Vec3, direction, wrap_angle};
use crate::robots::{DynRobot, Numbers, Span, State, Unit};
use serde::{Deserialize, Serialize};

/// The state from which a robot is learnt: `start`, but still, and at the origin with heading zero. There is
/// none for a robot that has no position.
pub fn at_origin(robot: &dyn DynRobot, start: &State) -> Option<State> {
    /// In half widths: well clear of any ground that a flying robot's simulator has.
    const ALTITUDE: f64 = 100.0;
    let (columns, profile) = (&robot.columns()[..robot.state_size()], robot.profile());
    let value = |index: usize| match (columns[index].span, columns[index].unit) {
        (Span::Position(2), _) if profile.flies => ALTITUDE * profile.radius,
        (Span::Position(0 | 1) | Span::Heading, _) => 0.0,
        (Span::Range(low, high), Unit::MetresPerSecond | Unit::RadiansPerSecond) => low.max(0.0).min(high),
        _ => start.values[index],
    };
    let travels = columns.iter().any(|column| matches!(column.span, Span::Position(_)));
    travels.then(|| State::new(&Numbers::from_fn(columns.len(), value)))
}

/// Which of a state's signals change with the place and the heading.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BodyFrame {
    pub position: [Option<usize>; 3],
    pub heading: Option<usize>,
    /// Further headings, such as a trailer's, which count from the first.
    trailing: Vec<usize>,
    /// A velocity along the world's x and y.
    velocity: Option<[usize; 2]>,
}

impl BodyFrame {
    /// `moves` are pairs of states one time step apart, which show what signals are the velocity.
    pub fn new<'a>(robot: &dyn DynRobot, moves: impl Iterator<Item = (&'a State, &'a State)> + Clone) -> Self {
        /// The most of a signal's energy that may differ from the rate of the position.
        const MISMATCH: f64 = 0.02;
        let (columns, time_step) = (&robot.columns()[..robot.state_size()], robot.profile().time_step);
        let with_span = |span| (0..columns.len()).filter(move |&index| columns[index].span == span);
        let position = [0, 1, 2].map(|axis| with_span(Span::Position(axis)).next());
        let rate_of = |position: Option<usize>| {
            let position = position?;
            (0..columns.len()).filter(|&index| columns[index].unit == Unit::MetresPerSecond).find(|&index| {
                let excess = moves.clone().map(|(from, to)| {
                    let rate = (to.values[position] - from.values[position]) / time_step;
                    (to.values[index] - rate).powi(2) - MISMATCH * rate * rate
                });
                excess.sum::<f64>() < 0.0
            })
        };
        let velocity = rate_of(position[0]).zip(rate_of(position[1])).map(Into::into);
        Self {
            position,
            heading: with_span(Span::Heading).next(),
            trailing: with_span(Span::Heading).skip(1).collect(),
            velocity,
        }
    }

    /// Whether a signal is the place or the heading, which say nothing about how the robot will move.
    pub fn is_pose(&self, index: usize) -> bool {
        self.heading == Some(index) || self.position.contains(&Some(index))
    }

    /// The unit vector along the heading.
    #[inline]
    pub fn ahead(&self, values: &[f64]) -> Vec2 {
        self.heading.map_or(Vec2::x(), |heading| direction(values[heading]))
    }

    /// `values` with its velocity and further headings relative to the heading `ahead`.
    #[inline]
    pub fn relative(&self, values: &Numbers, ahead: Vec2) -> Numbers {
        let mut relative = values.clone();
        turn(&mut relative, self.velocity, Vec2::new(ahead.x, -ahead.y));
        for (&trailing, heading) in self.trailing.iter().zip(self.heading.iter().cycle()) {
            relative[trailing] = wrap_angle(values[trailing] - values[*heading]);
        }
        relative
    }

    /// The change from one state to another, in the frame of the first.
    pub fn change(&self, from: &[f64], to: &[f64]) -> Numbers {
        let (mut change, ahead) = (Numbers::from_fn(from.len(), |index| to[index] - from[index]), self.ahead(from));
        self.turn_change(&mut change, Vec2::new(ahead.x, -ahead.y));
        self.wrap(&mut change);
        change
    }

    /// Adds such a change to `values`, whose heading is `ahead`.
    #[inline]
    pub fn apply(&self, values: &mut [f64], mut change: Numbers, ahead: Vec2) {
        self.turn_change(&mut change, ahead);
        values.iter_mut().zip(&*change).for_each(|(value, change)| *value += change);
        self.wrap(values);
    }

    /// The part of a change that moves the reference point: ahead, to the left, and up.
    pub fn displacement(&self, change: &[f64]) -> Vec3 {
        self.position.map(|index| index.map_or(0.0, |index| change[index])).into()
    }

    /// `state`, which is at the origin with heading zero, moved to `place` and turned to `heading`.
    pub fn placed(&self, state: &State, place: Vec3, heading: f64) -> State {
        let mut values = state.values.clone();
        self.position.iter().zip(&place).for_each(|(index, at)| index.iter().for_each(|&index| values[index] = *at));
        self.heading.iter().chain(&self.trailing).for_each(|&index| values[index] = heading);
        State::new(&values)
    }

    #[inline]
    fn turn_change(&self, change: &mut [f64], by: Vec2) {
        turn(change, self.position[0].zip(self.position[1]).map(Into::into), by);
        turn(change, self.velocity, by);
    }

    #[inline]
    fn wrap(&self, values: &mut [f64]) {
        self.heading.iter().chain(&self.trailing).for_each(|&index| values[index] = wrap_angle(values[index]));
    }
}

/// Turns the vector that two of `values` make up by the angle of the unit vector `by`.
#[inline]
fn turn(values: &mut [f64], pair: Option<[usize; 2]>, by: Vec2) {
    if let Some([x, y]) = pair {
        (values[x], values[y]) = (values[x] * by.x - values[y] * by.y, values[x] * by.y + values[y] * by.x);
    }
}
