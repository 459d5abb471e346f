//! The triangles of simple solids. Round ones are a little larger than the true shape, and never smaller.

use super::{Triangle, Vec2, Vec3, direction};
use std::f64::consts::{PI, TAU};

const SIDES: usize = 32;

/// The closed solid through a row of convex rings, each with as many corners.
pub fn loft(rings: &[Vec<Vec3>]) -> Vec<Triangle> {
    let mut triangles = [fan(&rings[0]), fan(&rings[rings.len() - 1])].concat();
    for pair in rings.windows(2) {
        for (corner, next) in (0..pair[0].len()).zip((0..pair[0].len()).cycle().skip(1)) {
            triangles.extend(fan(&[pair[0][corner], pair[0][next], pair[1][next], pair[1][corner]]));
        }
    }
    triangles
}

/// The triangles of a convex polygon.
pub fn fan(polygon: &[Vec3]) -> Vec<Triangle> {
    polygon.windows(2).skip(1).map(|pair| Triangle([polygon[0], pair[0], pair[1]])).collect()
}

pub fn cuboid(size: Vec3) -> Vec<Triangle> {
    let corners = super::planar::rectangle(Vec2::zeros(), Vec2::x(), size.x / 2.0, size.y / 2.0);
    loft(&[-0.5, 0.5].map(|end| corners.map(|corner| corner.push(end * size.z)).to_vec()))
}

fn ring(radius: f64, z: f64) -> Vec<Vec3> {
    let outer = radius / (PI / SIDES as f64).cos();
    (0..SIDES).map(|side| (direction(TAU * side as f64 / SIDES as f64) * outer).push(z)).collect()
}

/// Along z.
pub fn cylinder(radius: f64, length: f64) -> Vec<Triangle> {
    loft(&[ring(radius, -length / 2.0), ring(radius, length / 2.0)])
}

pub fn ball(radius: f64) -> Vec<Triangle> {
    let outer = radius / (PI / SIDES as f64).cos();
    let latitudes = (0..SIDES / 2).map(|band| direction(TAU * (band as f64 + 0.5) / SIDES as f64 - PI / 2.0) * outer);
    loft(&Vec::from_iter(latitudes.map(|at| ring(at.x, at.y))))
}

/// The surface through a grid of points, given row by row, with walls down to `floor` round its edge.
pub fn terrain(points: &[Vec3], width: usize, floor: f64) -> Vec<Triangle> {
    let (height, mut triangles) = (points.len() / width, Vec::with_capacity(2 * points.len()));
    for at in (0..height - 1).flat_map(|row| (0..width - 1).map(move |column| row * width + column)) {
        let [a, b, c, d] = [at, at + 1, at + width + 1, at + width].map(|index| points[index]);
        triangles.extend([Triangle([a, b, c]), Triangle([a, c, d])]);
    }
    let sides = [(0, 1, width), (points.len() - width, 1, width), (0, width, height), (width - 1, width, height)];
    for (first, stride, count) in sides {
        for [a, b] in (1..count).map(|step| [step - 1, step].map(|step| points[first + step * stride])) {
            triangles.extend(fan(&[a, b, b.xy().push(floor.min(b.z)), a.xy().push(floor.min(a.z))]));
        }
    }
    triangles
}
