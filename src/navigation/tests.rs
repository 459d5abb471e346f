use super::*;
use crate::geometry::planar::rectangle;
use crate::geometry::{Bounds, Footprint, Vec2};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use std::sync::Arc;

const SEGWAY: Passage = Passage { radius: 0.31, inflation: 0.31, heights: (1.42, 1.54), flies: false };
const START: Vec3 = Vec3::new(2.0, 5.0, 0.0);

/// A piece of a thin wall across the room at x = 10.
fn wall(y: (f64, f64), z: (f64, f64)) -> Obstacle {
    let corners = rectangle(Vec2::new(10.0, (y.0 + y.1) / 2.0), Vec2::x(), 0.01, (y.1 - y.0) / 2.0);
    Obstacle { is_target: false, name: "wall".into(), footprint: Footprint::Polygon(corners.to_vec()), z }
}

fn room(size: f64, obstacles: &[Obstacle], passage: Passage) -> Navigation {
    let bounds = Bounds { low: Vec3::zeros(), high: Vec3::new(2.0 * size, size, 3.0) };
    let scene = Scene::new(bounds, obstacles.iter().cloned().map(Arc::new).collect(), Vec::new(), passage.flies);
    let mut navigation = Navigation::new(&scene, passage, 0.1, Vec3::new(18.0, 5.0, 1.5), 0.5);
    navigation.cover(START, 4.0);
    navigation
}

#[test]
fn open_ground_costs_its_length_in_every_direction() {
    let navigation = room(10.0, &[], SEGWAY);
    for (dx, dy) in [(-8.0, 0.0), (-4.0, 4.0), (-9.0, -3.0)] {
        let (position, length) = (Vec3::new(18.0 + dx, 5.0 + dy, 0.0), f64::hypot(dx, dy));
        assert!((navigation.value(position) / length - 1.0).abs() < 0.02);
        assert!((navigation.downhill(position) + Vec3::new(dx, dy, 0.0) / length).norm() < 0.05);
    }
}

#[test]
fn a_lintel_is_open_only_if_the_robot_can_duck_under_it() {
    assert!(room(10.0, &[wall((0.0, 10.0), (1.45, 3.0))], SEGWAY).value(START) < 18.0);
    assert!(room(10.0, &[wall((0.0, 10.0), (1.40, 3.0))], SEGWAY).value(START).is_infinite());
}

#[test]
fn a_flier_passes_over_a_low_wall() {
    let flier = Passage { flies: true, ..SEGWAY };
    let low_start = START + Vec3::z() * 0.6;
    assert!(room(10.0, &[wall((0.0, 10.0), (0.0, 1.5))], flier).value(low_start) < 18.0);
    assert!(room(10.0, &[wall((0.0, 10.0), (0.0, 2.7))], flier).value(low_start).is_infinite());
}

#[test]
fn inflation_closes_a_slit_and_a_discovery_closes_a_door() {
    let slit = [wall((0.0, 4.81), (0.0, 3.0)), wall((5.19, 10.0), (0.0, 3.0))];
    assert!(room(10.0, &slit, SEGWAY).value(START).is_infinite());
    let mut misled = room(10.0, &slit, Passage { inflation: 0.0, ..SEGWAY });
    assert!(misled.value(START) < 18.0);
    misled.add_obstacles([&wall((4.0, 6.0), (0.0, 3.0))]);
    misled.cover(START, 4.0);
    assert!(misled.value(START).is_infinite());
}

#[test]
fn partial_updates_match_a_full_pass_near_the_robot() {
    let mut partial = room(10.0, &[wall((2.0, 8.0), (0.0, 3.0))], SEGWAY);
    let before = partial.value(START);
    let visits = [START, Vec3::new(5.0, 7.0, 0.0), Vec3::new(9.0, 9.0, 0.0), Vec3::new(5.0, 4.0, 0.0), START];
    for visited in visits {
        partial.learn(visited, 2.0);
        partial.cover(visited, 4.0);
        let mut full = partial.clone();
        full.recompute();
        for offset in [Vec3::zeros(), Vec3::x() * -1.0, Vec3::x() * 0.5, Vec3::y() * -0.7] {
            assert!((partial.value(visited + offset) - full.value(visited + offset)).abs() < 1e-3);
        }
    }
    assert!(partial.value(START) > before + 2.0);
}

#[test]
fn a_short_mission_and_its_updates_touch_a_small_part_of_a_large_map() {
    let mut navigation = room(100.0, &[], SEGWAY);
    assert!(navigation.cells_updated() < 110_000);
    navigation.complete();
    assert!(navigation.cells_updated() > 1_900_000 && navigation.value(Vec3::new(190.0, 90.0, 0.0)) < 195.0);
    let whole = navigation.cells_updated();
    navigation.learn(START, 1.0);
    navigation.add_obstacles([&wall((4.0, 6.0), (0.0, 3.0))]);
    navigation.cover(START, 4.0);
    assert!((1..whole / 20).contains(&(navigation.cells_updated() - whole)));
}

#[test]
fn after_discoveries_the_values_are_exact_nearby_and_never_lure_beyond() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..10 {
        let (mut partial, mut found) = (room(10.0, &[], SEGWAY), Vec::new());
        for _ in 0..6 {
            let mut place = || Vec2::new(random.random_range(0.0..20.0), random.random_range(0.0..10.0));
            let (center, along, robot) = (place(), (place() - place()).normalize(), place().push(0.0));
            let footprint = Footprint::Polygon(rectangle(center, along, 2.5, 0.1).to_vec());
            found.push(Obstacle { is_target: false, name: String::new(), footprint, z: (0.0, 3.0) });
            partial.add_obstacles(found.last());
            partial.cover(robot, 4.0);
            let (full, here) = (room(10.0, &found, SEGWAY), partial.grid.index_at(robot));
            let front = full.wavefront.value(here) + 4.0;
            for index in (0..full.grid.len()).filter(|&index| full.terrain.is_open(index)) {
                let [found, exact] = [&partial, &full].map(|navigation| navigation.wavefront.value(index));
                let is_right = if exact < front { (found - exact).abs() < 0.01 } else { found >= front - 0.01 };
                assert!(is_right, "{found} against {exact}, with the front at {front}");
            }
        }
    }
}

#[test]
fn a_huge_world_gets_larger_cells() {
    let grid = Grid::new(&Bounds { low: Vec3::zeros(), high: Vec3::new(1e6, 1e6, 3.0) }, 0.1, false);
    assert!(grid.size.iter().product::<usize>() <= Grid::MOST_CELLS && grid.cell > 700.0);
}
