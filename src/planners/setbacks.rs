//! A count of what stops a search, from which a mission that is stuck can say why.

use super::Hindrance;

/// What ended one try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setback {
    Moving(Hindrance),
    /// The contingency met this, or would settle too close to it.
    Stopping(Hindrance),
    /// The contingency did not settle in time.
    Unsettled,
    /// The contingency settles where a mover will come.
    InALane,
}

#[derive(Default)]
pub struct Setbacks(Vec<(Setback, u64)>);

impl Setbacks {
    pub fn note(&mut self, setback: Setback) {
        match self.0.iter_mut().find(|(known, _)| *known == setback) {
            Some((_, count)) => *count += 1,
            None => self.0.push((setback, 1)),
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn total(&self) -> u64 {
        self.0.iter().map(|(_, count)| count).sum()
    }

    /// The most frequent, with its count.
    pub fn commonest(&self) -> Option<(Setback, u64)> {
        self.0.iter().copied().max_by_key(|(_, count)| *count)
    }
}
