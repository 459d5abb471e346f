//! The cost of each operation, for each physics robot.

use criterion::{Criterion, criterion_group, criterion_main};
use kinobox::{World, internals};
use std::time::Duration;

fn operations(criterion: &mut Criterion) {
    for (robot, world) in [("segway", "block"), ("blimp", "blimp_window"), ("manipulator", "arm_grasp")] {
        let mut group = criterion.benchmark_group(robot);
        group.sample_size(10).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
        for (name, mut operation) in internals::operations(&World::load(world).unwrap()) {
            if name == "period" {
                // Each sample flies a mission's opening, which is far dearer than the one period that it reports.
                group.warm_up_time(Duration::from_millis(10)).measurement_time(Duration::from_millis(50));
            }
            group.bench_function(name, |bencher| bencher.iter_custom(&mut operation));
        }
    }
}

criterion_group!(benches, operations);
criterion_main!(benches);
