//! Replaces random stretches of a path with Reeds-Shepp paths that are better.

use super::growth::Problem;
use crate::geometry::arcs::{self, Segment};
use crate::geometry::reeds_shepp;
use crate::robots::Random;

/// The length, and a little for each change of gear or of steering.
pub fn cost(problem: &Problem, path: &[Segment]) -> f64 {
    /// In turning radii.
    const CUSP: f64 = 0.3;
    const STEERING: f64 = 0.02;
    arcs::length(path) + problem.radius * (CUSP * arcs::cusps(path) as f64 + STEERING * path.len() as f64)
}

pub fn try_one(problem: &Problem, path: &mut Vec<Segment>, random: &mut Random) {
    /// Half of the tries span at most this many segments, as short ones are the likeliest to be free.
    const FEW: usize = 6;
    /// The chance that an end of the stretch lies within a segment, and not at a joint.
    const WITHIN: f64 = 0.7;
    /// In metres.
    const LEAST_GAIN: f64 = 1e-3;
    // Choosing by segment gives short shunts their share, and cutting at a joint leaves no stub.
    let (first, most) = (random.below(path.len() + 1), if random.chance(0.5) { FEW } else { path.len() + 1 });
    let [from, to] = [first.saturating_sub(random.below(most) + 1), first].map(|segment| {
        let within = path.get(segment).filter(|_| random.chance(WITHIN)).map_or(0.0, |segment| segment.length.abs());
        arcs::length(&path[..segment]) + within * random.between(0.0, 1.0)
    });
    let [before, old, after] = [(0.0, from), (from, to), (to, f64::INFINITY)].map(|(a, b)| arcs::stretch(path, a, b));
    let entry = problem.start.after_all(&before);
    let new = reeds_shepp::shortest(entry, entry.after_all(&old), problem.radius);
    let changed = arcs::joined([before, new.clone(), after].concat());
    if cost(problem, &changed) < cost(problem, path) - LEAST_GAIN && problem.sweep().is_free(entry, &new) {
        *path = changed;
    }
}
