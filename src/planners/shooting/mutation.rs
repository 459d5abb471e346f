//! The perturbations of one rollout, and the random changes that the optimiser tries on them.

use super::rollout::{Ending, Horizon, Rollout};
use crate::robots::{Perturbation, Random, Route};
use std::ops::RangeInclusive;

/// A perturbation for each slot of time, from launch on; those not stored are zero.
#[derive(Clone, Default)]
pub struct Perturbations {
    first_slot: u64,
    values: Vec<Perturbation>,
}

impl Perturbations {
    pub fn at(&self, slot: u64) -> Perturbation {
        slot.checked_sub(self.first_slot).and_then(|i| self.values.get(i as usize)).copied().unwrap_or_default()
    }

    /// The same, stored for exactly these slots. A way of ducking carries on into new ones.
    pub fn over(&self, slots: &RangeInclusive<u64>) -> Self {
        let mut ducking = Perturbation::default();
        if let Some(last) = self.values.last().filter(|last| last[3..] != [0.0; 2]) {
            ducking[2..].copy_from_slice(&last[2..]);
        }
        let value = |slot: u64| if slot < self.first_slot + self.values.len() as u64 { self.at(slot) } else { ducking };
        Self { first_slot: *slots.start(), values: slots.clone().map(value).collect() }
    }

    /// Appends what `other` has for later slots.
    pub fn continue_with(&mut self, other: &Self) {
        let later = self.first_slot + self.values.len() as u64..other.first_slot + other.values.len() as u64;
        self.values.extend(later.map(|slot| other.at(slot)));
    }

    pub fn squared_size(&self) -> f64 {
        self.values.as_flattened().iter().map(|value| value * value).sum()
    }

    /// Changes a random window, where that is likeliest to improve on `best`. Returns its first slot.
    pub fn mutate(&mut self, best: &Rollout, horizon: &Horizon, random: &mut Random) -> u64 {
        /// In slots: a window is at most this long, unless it runs to the end.
        const WINDOW: usize = 6;
        /// The chance that it does run to the end.
        const TO_THE_END: f64 = 0.25;
        /// Mending a rollout takes larger changes than polishing one.
        const MENDING: [f64; 3] = [0.3, 0.6, 1.0];
        const POLISHING: [f64; 3] = [0.15, 0.3, 0.8];
        /// Speed and turning matter to every guide, and so are changed twice as often as the third number.
        const COMPONENTS: [usize; 5] = [0, 0, 1, 1, 2];
        /// The chance that the window's earlier perturbations are dropped, so that poor ones can be undone.
        const AFRESH: f64 = 0.2;
        let first = self.window_start(best, horizon, random);
        let length = if random.chance(TO_THE_END) { usize::MAX } else { 1 + random.below(WINDOW) };
        let sizes = if best.ending == Ending::Illegal || best.safe_stop.is_none() { MENDING } else { POLISHING };
        let (size, mut change) = (sizes[random.below(sizes.len())], Perturbation::default());
        for _ in 0..1 + random.below(2) {
            let amount = random.within(size);
            change[COMPONENTS[random.below(COMPONENTS.len())]] = amount;
        }
        let kept = if random.chance(AFRESH) { 0.0 } else { 1.0 };
        for value in self.values[first..].iter_mut().take(length) {
            *value = std::array::from_fn(|i| (kept * value[i] + change[i]).clamp(-1.0, 1.0));
        }
        self.first_slot + first as u64
    }

    /// Drops all changes of speed and course. At a lintel it then ducks in another way. Elsewhere it backs away,
    /// mostly gently, as a balancer first rolls towards what it backs away from.
    pub fn start_afresh(&mut self, at_a_lintel: bool, random: &mut Random) -> u64 {
        self.values.iter_mut().for_each(|slot| slot[..2].fill(0.0));
        if at_a_lintel {
            return self.mutate_ducking(random);
        }
        let faster = Route::REVERSE - (1.0 + Route::REVERSE) * random.between(0.0, 1.0).powi(3);
        let slots = 1 + random.below(self.values.len().div_ceil(2));
        self.values[..slots].iter_mut().for_each(|slot| slot[0] = faster);
        self.first_slot
    }

    /// Changes how the robot ducks, at all times alike, since a guide ducks by place and not by time.
    pub fn mutate_ducking(&mut self, random: &mut Random) -> u64 {
        /// The chance of wholly new values, and otherwise the most that each changes by.
        const AFRESH: f64 = 0.5;
        const NEARBY: f64 = 0.25;
        let (afresh, last) = (random.chance(AFRESH), self.values[self.values.len() - 1]);
        for component in 2..last.len() {
            let value =
                if afresh { random.within(1.0) } else { (last[component] + random.within(NEARBY)).clamp(-1.0, 1.0) };
            self.values.iter_mut().for_each(|slot| slot[component] = value);
        }
        self.first_slot
    }

    fn window_start(&self, best: &Rollout, horizon: &Horizon, random: &mut Random) -> usize {
        /// With no safe stop, this share of the changes go where they can bring one within reach.
        const EARLY: f64 = 0.7;
        /// The cause of a failure lies within this many slots before it.
        const BEFORE_FAILURE: usize = 9;
        let slots_to = |step: u64| ((step / horizon.slot_steps - self.first_slot) as usize + 1).min(self.values.len());
        let used = slots_to(best.last.step);
        match best.safe_stop {
            None if random.chance(EARLY) => random.below(slots_to(horizon.commit).min(used).div_ceil(2)),
            _ if best.ending == Ending::Illegal => used - 1 - random.below(used.min(BEFORE_FAILURE)),
            // The lesser of two draws favours the early slots, which are the ones that get executed.
            _ => random.below(used).min(random.below(used)),
        }
    }
}
