//! The median cost of each operation, for each physics robot.

use kinobox::{World, internals};
use std::time::{Duration, Instant};

const SAMPLES: usize = 11;
const SAMPLE_TIME: Duration = Duration::from_millis(50);

fn main() {
    for (robot, world) in [("segway", "block"), ("blimp", "blimp_window"), ("manipulator", "arm_grasp")] {
        for (name, mut operation) in internals::operations(&World::load(world).unwrap()) {
            // Finding how many repeats fill a sample also warms the caches.
            let fills_a_sample = |&count: &u32| {
                let began = Instant::now();
                operation(count.into());
                began.elapsed() >= SAMPLE_TIME
            };
            let count = (0..31).map(|power| 1 << power).find(fills_a_sample).unwrap_or(1 << 31);
            let mut samples = [(); SAMPLES].map(|()| operation(count.into()) / count);
            samples.sort();
            let (least, median, most) = (samples[0], samples[SAMPLES / 2], samples[SAMPLES - 1]);
            println!("{robot:<12} {name:<18} {median:>9.2?}  ({least:.2?} to {most:.2?})");
        }
    }
}
