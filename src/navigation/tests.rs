use super::*;
use crate::geometry::planar::rectangle;
use crate::geometry::{Bounds, Footprint, Vec2};
use std::sync::Arc;

const SEGWAY: Passage = Passage { radius: 0.31, inflation: 0.31, heights: (1.42, 1.54), flies: false };
const START: Vec3 = Vec3::new(2.0, 5.0, 0.0);

/// A piece of a thin wall across the room at x = 10.
fn wall(y: (f64, f64), z: (f64, f64)) -> Obstacle {
    let corners = rectangle(Vec2::new(10.0, (y.0 + y.1) / 2.0), Vec2::x(), 0.01, (y.1 - y.0) / 2.0);
    Obstacle { name: "wall".into(), footprint: Footprint::Polygon(corners.to_vec()), z }
}

fn room(size: f64, obstacles: &[Obstacle], passage: Passage) -> Navigation {
    let bounds = Bounds { low: Vec3::zeros(), high: Vec3::new(2.0 * size, size, 3.0) };
    let scene = Scene::new(bounds, obstacles.iter().cloned().map(Arc::new).collect(), Vec::new(), passage.flies);
    Navigation::new(&scene, passage, 0.1, Vec3::new(18.0, 5.0, 1.5), 0.5)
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
    assert!(misled.value(START).is_infinite());
}

#[test]
fn partial_updates_match_a_full_pass_near_the_robot() {
    let mut partial = room(10.0, &[wall((2.0, 8.0), (0.0, 3.0))], SEGWAY);
    let before = partial.value(START);
    let visits = [START, Vec3::new(5.0, 7.0, 0.0), Vec3::new(9.0, 9.0, 0.0), Vec3::new(5.0, 4.0, 0.0), START];
    for visited in visits {
        partial.learn(visited, 2.0, 4.0);
        let mut full = partial.clone();
        full.recompute();
        for offset in [Vec3::zeros(), Vec3::x() * -1.0, Vec3::x() * 0.5, Vec3::y() * -0.7] {
            assert!((partial.value(visited + offset) - full.value(visited + offset)).abs() < 1e-3);
        }
    }
    assert!(partial.value(START) > before + 2.0);
}

#[test]
fn an_update_touches_a_small_part_of_a_large_map() {
    let mut navigation = room(50.0, &[], SEGWAY);
    let first_pass = navigation.cells_updated();
    navigation.learn(START, 1.0, 4.0);
    assert!((1..first_pass / 10).contains(&(navigation.cells_updated() - first_pass)));
}

#[test]
fn a_huge_world_gets_larger_cells() {
    let grid = Grid::new(&Bounds { low: Vec3::zeros(), high: Vec3::new(1e6, 1e6, 3.0) }, 0.1, false);
    assert!(grid.len() <= Grid::MOST_CELLS && grid.cell > 700.0);
}
