//! Ground, meshes and loose objects in a view.

use super::colors::{OBJECT, PATCH};
use super::view::View;
use crate::geometry::polyhedra::fan;
use crate::geometry::{Triangle, Vec3};
use crate::record::svg::{Point, Svg};
use crate::robots::State;

/// Its sign tells which way the triangle is wound.
fn twice_area([a, b, c]: [Point; 3]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

impl View<'_> {
    /// All wound the same way, so that overlaps do not cancel.
    fn outlines<'t>(&self, triangles: impl IntoIterator<Item = &'t Triangle>) -> Vec<[Point; 3]> {
        let outline = |triangle: &Triangle| {
            let [a, b, c] = triangle.0.map(|corner| self.at(corner));
            if twice_area([a, b, c]) < 0.0 { [a, c, b] } else { [a, b, c] }
        };
        triangles.into_iter().map(outline).collect()
    }

    /// From above it is darker where it is higher, or faces away from a light in the north-west.
    pub(super) fn draw_ground(&self, svg: &mut Svg) {
        const SHADES: f64 = 16.0;
        const FEW: usize = 500;
        const COLOR: &str = "#5b4630";
        let (ground, floor) = (&self.facets.ground, self.bounds.low.z);
        let rise = ground
            .iter()
            .flat_map(|triangle| triangle.0)
            .map(|at| at.z - floor)
            .fold(self.recording.layout.profile.radius, f64::max);
        let shade = |triangle: &Triangle| {
            let height = (triangle.0.iter().map(|at| at.z).sum::<f64>() / 3.0 - floor) / rise;
            let share = 0.1 + 0.6 * height + 0.4 * triangle.normal().dot(&Vec3::new(1.0, -1.0, 0.0));
            (SHADES * share.clamp(0.0, 1.0)).round()
        };
        if self.is_from_side() {
            self.draw_mesh(svg, ground, COLOR, 0.8);
        } else if !ground.is_empty() {
            // A ramp is two triangles, whose shade should change along it.
            let band =
                |level: u32| (floor + rise * f64::from(level) / SHADES, floor + rise * f64::from(level + 1) / SHADES);
            let in_bands = |triangle: &Triangle| match ground.len() < FEW && triangle.normal().z < 1.0 - 1e-9 {
                true => (0..SHADES as u32).flat_map(|level| fan(&triangle.between(band(level)))).collect(),
                false => vec![*triangle],
            };
            let ground = Vec::from_iter(ground.iter().flat_map(in_bands));
            for level in (1..=SHADES as u32).map(f64::from) {
                let outlines = self.outlines(ground.iter().filter(|triangle| shade(triangle) == level));
                svg.path(outlines, true, format_args!(r#"fill="{COLOR}" opacity="{:.2}""#, 0.6 * level / SHADES));
            }
        }
        self.draw_mesh(svg, &self.facets.patches, PATCH, 0.8);
    }

    /// Faintly filled, with a line for each triangle that is seen on edge.
    pub(super) fn draw_mesh(&self, svg: &mut Svg, triangles: &[Triangle], color: &str, opacity: f64) {
        if triangles.is_empty() {
            return;
        }
        let outlines = self.outlines(triangles);
        let is_on_edge = |outline: &&[Point; 3]| twice_area(**outline) < 0.5;
        let (lines, faces): (Vec<_>, Vec<_>) = outlines.iter().partition(is_on_edge);
        let filling = opacity * if self.is_from_side() { 0.2 } else { 0.6 };
        svg.path(faces.into_iter().copied(), true, format_args!(r#"fill="{color}" opacity="{filling:.2}""#));
        let drawn = if self.is_from_side() { 0.4 * opacity } else { opacity };
        svg.path(
            lines.into_iter().copied(),
            false,
            format_args!(r#"fill="none" stroke="{color}" stroke-width="1.5" opacity="{drawn:.2}""#),
        );
    }

    /// Draws each object faintly where it started and solid where it ended, with its path between.
    pub(super) fn draw_objects(&self, svg: &mut Svg) {
        let Some(objects) = self.recording.layout.scenario.placed.robot.objects() else { return };
        let states = Vec::from_iter(self.recording.all_rows().map(|row| State::new(&row.values)));
        for (index, object) in objects.site.objects.iter().enumerate() {
            let mut slides = Vec::from_iter(states.iter().map(|state| objects.slide(state, index)));
            slides.dedup();
            svg.line(slides.iter().map(|slide| self.at(slide.position.push(slide.bottom))), OBJECT, 2.0, "");
            for (slide, opacity) in [(slides.first(), 0.35), (slides.last(), 0.9)] {
                svg.raw(format_args!(r#"<g fill="{OBJECT}" stroke="{OBJECT}" opacity="{opacity}">"#));
                slide.iter().for_each(|slide| self.draw_part(svg, &object.part(slide)));
                svg.raw("</g>");
            }
        }
    }
}
