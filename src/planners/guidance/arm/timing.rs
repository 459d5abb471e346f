//! Turns a polyline through joint space into a quick, smooth motion, by shortcuts that respect the joints' speeds and
//! accelerations (after Hauser and Ng-Thow-Hing). A motion is a row of poses, one tick apart.

use super::lines::Lines;
use super::path::JointPath;
use crate::robots::{Numbers, Random};

/// The shares of top speed and of the greatest acceleration that a motion may use. The rest is for corrections.
const CRUISE: f64 = 0.9;
const VIGOUR: f64 = 0.8;

/// The most that a joint moves in one tick, and the most that this changes from tick to tick.
#[derive(Clone, Copy)]
struct Bounds {
    step: f64,
    change: f64,
}

/// One joint's part of a shortcut, with its steps just before and just after.
struct Leg {
    distance: f64,
    ends: [f64; 2],
    bounds: Bounds,
}

impl Leg {
    /// The `count` steps that change as fast as they may to `level`, hold that, and change as late as they may.
    fn steps(&self, count: usize, level: f64) -> impl Iterator<Item = f64> {
        let (Bounds { step, change }, [first, last]) = (self.bounds, self.ends);
        (1..=count).map(move |index| {
            let (since, until) = (index as f64 * change, (count + 1 - index) as f64 * change);
            level.clamp(-step, step).min(first + since).min(last + until).max(first - since).max(last - until)
        })
    }

    fn fits(&self, count: usize) -> bool {
        let [least, most] = [f64::MIN, f64::MAX].map(|level| self.steps(count, level).sum::<f64>());
        (self.ends[1] - self.ends[0]).abs() <= (count + 1) as f64 * self.bounds.change
            && (least..=most).contains(&self.distance)
    }

    /// How far it has come after each of `count` steps, which must fit.
    fn progress(&self, count: usize) -> Vec<f64> {
        /// Bisections of the level, which leave it within about 1e-7 of the longest step.
        const HALVINGS: u32 = 24;
        let (mut low, mut high) = (-self.bounds.step, self.bounds.step);
        for _ in 0..HALVINGS {
            let level = low.midpoint(high);
            if self.steps(count, level).sum::<f64>() < self.distance {
                low = level;
            } else {
                high = level;
            }
        }
        let add = |sum: &mut f64, step: f64| {
            *sum += step;
            Some(*sum)
        };
        self.steps(count, low.midpoint(high)).scan(0.0, add).collect()
    }
}

impl Lines<'_> {
    /// A motion from rest to rest that follows `path`, or a quicker way near it.
    pub fn timed(&mut self, path: &JointPath, random: &mut Random) -> JointPath {
        const SHORTCUTS: usize = 200;
        let mut poses = vec![path.corners[0].clone()];
        path.corners.windows(2).for_each(|edge| poses.extend(self.straight(&edge[0], &edge[1])));
        let tightest = self.tightest(&path.corners);
        for _ in 0..SHORTCUTS {
            // The draw overshoots both ends, so that shortcuts often start or finish there.
            let [first, second] =
                [(); 2].map(|()| (random.between(-0.15, 1.15).clamp(0.0, 1.0) * (poses.len() - 1) as f64) as usize);
            let (from, to) = (first.min(second), first.max(second));
            let Some(cut) = self.shortcut(&poses, (from, to), random) else { continue };
            let changed = [&poses[..=from], &cut, &poses[to..]].concat();
            if self.is_bearable(&changed[from.saturating_sub(1)..(from + cut.len() + 3).min(changed.len())])
                && self.is_free_at_speed(&changed[from..from + cut.len() + 2], tightest)
            {
                poses = changed;
            }
        }
        JointPath { times: (0..poses.len()).map(|index| index as f64 * self.model.tick()).collect(), corners: poses }
    }

    fn bounds(&self, top_speed: f64, vigour: f64) -> Bounds {
        let tick = self.model.tick();
        Bounds { step: CRUISE * top_speed * tick, change: vigour * top_speed / self.model.ramp * tick * tick }
    }

    /// The poses after `from` on a straight line, from rest to rest.
    fn straight(&self, from: &Numbers, to: &Numbers) -> Vec<Numbers> {
        /// Each try that is more than the arm can bear is made this much gentler.
        const GENTLER: f64 = 0.7;
        const GENTLEST: f64 = 0.05;
        let (distance, mut vigour) = (self.model.space.duration(from, to), VIGOUR);
        loop {
            let leg = Leg { distance, ends: [0.0; 2], bounds: self.bounds(1.0, vigour) };
            let count = ((distance / leg.bounds.step) as usize..).find(|&count| leg.fits(count)).unwrap_or_default();
            let poses = Vec::from_iter(leg.progress(count).into_iter().map(|done| from.lerp(to, done / distance)));
            if vigour < GENTLEST || self.is_bearable(&poses) {
                return [poses, vec![to.clone()]].concat();
            }
            vigour *= GENTLER;
        }
    }

    /// Fewer poses to go between two of `poses`, obstacles aside.
    fn shortcut(&mut self, poses: &[Numbers], (from, to): (usize, usize), random: &mut Random) -> Option<Vec<Numbers>> {
        let (space, before, after) =
            (&self.model.space, &poses[from.saturating_sub(1)], &poses[(to + 1).min(poses.len() - 1)]);
        // The quickest is the likeliest to hit something, or to ask too much.
        let vigour = VIGOUR * random.between(0.3, 1.7).min(1.0);
        let legs = Vec::from_iter(space.joints().iter().enumerate().map(|(index, joint)| Leg {
            distance: poses[to][index] - poses[from][index],
            ends: [poses[from][index] - before[index], after[index] - poses[to][index]],
            bounds: self.bounds(joint.top_speed, vigour),
        }));
        self.checks += 1;
        let fewest = (space.duration(&poses[from], &poses[to]) / (CRUISE * self.model.tick())) as usize;
        let count = (fewest.max(1)..to - from).find(|&count| legs.iter().all(|leg| leg.fits(count)))?;
        let progress = Vec::from_iter(legs.iter().map(|leg| leg.progress(count)));
        Some((0..count - 1).map(|tick| space.each(|index, _| poses[from][index] + progress[index][tick])).collect())
    }

    /// Whether the motors can do it, as far as the robot says.
    fn is_bearable(&self, poses: &[Numbers]) -> bool {
        let (space, tick) = (&self.model.space, self.model.tick());
        let Some(can_bear) = &space.declared.can_bear else { return true };
        poses.windows(3).step_by(2).all(|near| {
            let rates = space.each(|index, _| (near[2][index] - near[0][index]) / (2.0 * tick));
            can_bear(
                &near[1],
                &rates,
                &space.each(|index, _| (near[2][index] - 2.0 * near[1][index] + near[0][index]) / (tick * tick)),
            )
        })
    }

    /// Whether the poses between the first and the last are free. Where it is slow the arm may come as near to things
    /// as its path did at its `tightest`, and the faster it goes the more room it needs.
    fn is_free_at_speed(&mut self, poses: &[Numbers], tightest: f64) -> bool {
        let (space, least, most) = (&self.model.space, self.needed(tightest), self.needed(f64::MAX));
        let needed = |index: usize| {
            least + (most - least) * space.duration(&poses[index - 1], &poses[index + 1]) / (2.0 * self.model.tick())
        };
        let needs = Vec::from_iter((1..poses.len() - 1).map(needed));
        // Most shortcuts are blocked, and poses that are far apart show that soonest.
        let mut order = Vec::from_iter(1..poses.len() - 1);
        order.sort_by_key(|index| std::cmp::Reverse(index.trailing_zeros()));
        order.into_iter().all(|index| self.measure(poses[index].clone()).clearance >= needs[index - 1])
    }
}
