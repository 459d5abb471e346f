//! A view from above or from the side, and the world in it.

use super::colors::{DISCOVERED, GOAL, MOVER, OBSTACLE, ZONE, field_pixels};
use crate::geometry::{Bounds, Footprint, Obstacle, Part, Vec2, Vec3, planar};
use crate::mission::{Sensor, Summary};
use crate::record::Recording;
use crate::record::facets::Facets;
use crate::record::svg::{MUTED, Point, Svg, ticks};
use base64::Engine;

pub struct View<'a> {
    pub(super) recording: &'a Recording,
    pub(super) facets: &'a Facets,
    pub(super) bounds: Bounds,
    /// The axes of the world that run across and up the picture.
    axes: [usize; 2],
    pub(super) corner: Point,
    pub size: Point,
    /// Pixels a metre.
    pub(super) scale: f64,
}

impl<'a> View<'a> {
    /// As large as fits in `room`. From the side, it looks across the world's longer direction.
    pub fn new(recording: &'a Recording, facets: &'a Facets, from_side: bool, corner: Point, room: Point) -> Self {
        let bounds = recording.layout.scenario.mapped.bounds;
        let extent = bounds.size();
        let axes = if from_side { [usize::from(extent.y > extent.x), 2] } else { [0, 1] };
        let scale = (room[0] / extent[axes[0]]).min(room[1] / extent[axes[1]]);
        let size = axes.map(|axis| extent[axis] * scale);
        Self {
            recording,
            facets,
            bounds,
            axes,
            corner: [corner[0] + (room[0] - size[0]) / 2.0, corner[1]],
            size,
            scale,
        }
    }

    pub(super) fn is_from_side(&self) -> bool {
        self.axes[1] == 2
    }

    pub(super) fn at(&self, point: Vec3) -> Point {
        let [across, up] = self.axes;
        let (right, down) = (point[across] - self.bounds.low[across], self.bounds.high[up] - point[up]);
        [self.corner[0] + right * self.scale, self.corner[1] + down * self.scale]
    }

    fn flat(&self, points: &[Vec2]) -> Vec<Point> {
        points.iter().map(|point| self.at(point.push(0.0))).collect()
    }

    /// The rectangle that an upright prism makes from the side.
    fn upright(&self, (low, high): (Vec2, Vec2), z: (f64, f64)) -> Vec<Point> {
        let (bottom, top) = (z.0.max(self.bounds.low.z), z.1.min(self.bounds.high.z));
        [low.push(bottom), high.push(bottom), high.push(top), low.push(top)].map(|corner| self.at(corner)).to_vec()
    }

    pub fn draw(&self, svg: &mut Svg, summary: &Summary, top_speed: f64) {
        svg.rect(self.corner, self.size, r##"fill="#f8fafc""##);
        svg.clipped(self.corner, self.size, |svg| {
            self.draw_field(svg);
            self.draw_ground(svg);
            self.draw_obstacles(svg);
            self.draw_surfaces(svg);
            self.draw_search(svg);
            self.draw_movers(svg);
            self.draw_goal(svg);
            self.draw_objects(svg);
            self.draw_poses(svg);
            self.draw_path(svg, summary, top_speed);
            summary.stuck.iter().for_each(|stuck| self.draw_stuck(svg, stuck));
        });
        svg.rect(self.corner, self.size, format_args!(r#"fill="none" stroke="{OBSTACLE}" stroke-width="2""#));
        let label = |anchor: &str| format!(r#"text-anchor="{anchor}" font-size="11" fill="{MUTED}""#);
        let marks =
            |i: usize| ticks((self.bounds.low[self.axes[i]], self.bounds.high[self.axes[i]]), self.size[i] / 90.0);
        for (value, text) in marks(0) {
            svg.text([self.at(Vec3::repeat(value))[0], self.corner[1] + self.size[1] + 15.0], &text, label("middle"));
        }
        for (value, text) in marks(1).into_iter().filter(|(_, text)| text.len() < 5) {
            svg.text([self.corner[0] - 6.0, self.at(Vec3::repeat(value))[1] + 4.0], &text, label("end"));
        }
    }

    fn draw_field(&self, svg: &mut Svg) {
        let Some((_, field)) = self.recording.fields.items.last().filter(|_| !self.is_from_side()) else { return };
        let png = crate::files::png(&field_pixels(field), field.width, png::ColorType::Rgb);
        let [width, height] = [field.width, field.height()].map(|cells| cells as f64 * field.cell * self.scale);
        let ([x, bottom], data) = (self.at(field.origin.push(0.0)), base64::prelude::BASE64_STANDARD.encode(png));
        let place = format!(r#"x="{x:.1}" y="{:.1}" width="{width:.1}" height="{height:.1}""#, bottom - height);
        svg.raw(format_args!(r#"<image {place} preserveAspectRatio="none" href="data:image/png;base64,{data}"/>"#));
    }

    fn draw_obstacles(&self, svg: &mut Svg) {
        let scenario = &self.recording.layout.scenario;
        for (obstacle, facets) in scenario.mapped.obstacles.iter().zip(&self.facets.obstacles) {
            if obstacle.mesh().is_some() {
                self.draw_mesh(svg, facets, OBSTACLE, 0.8);
                continue;
            }
            let full_height = obstacle.z.0 <= self.bounds.low.z && obstacle.z.1 >= self.bounds.high.z;
            let hangs = obstacle.z.0 > self.bounds.low.z || self.recording.layout.profile.flies && !full_height;
            // Whatever would hide the robot from this direction is drawn faintly.
            let opacity = match self.is_from_side() {
                true if full_height => 0.1,
                false if hangs => 0.3,
                _ => 1.0,
            };
            self.draw_obstacle(svg, obstacle, &format!(r#"fill="{OBSTACLE}" opacity="{opacity}""#));
        }
        for zone in scenario.mapped.zones.iter().filter(|_| !self.is_from_side()) {
            self.draw_obstacle(
                svg,
                &zone.area,
                &format!(r#"fill="{ZONE}" fill-opacity="0.15" stroke="{ZONE}" stroke-dasharray="6 4""#),
            );
        }
        for (_, obstacle) in &self.recording.added {
            self.draw_obstacle(svg, obstacle, &format!(r#"fill="{DISCOVERED}" fill-opacity="0.8""#));
        }
        for (index, obstacle) in scenario.unmapped.iter().enumerate() {
            let found = self.recording.discoveries.iter().find(|discovery| discovery.1 == index);
            // A lidar shows only the surfaces that it hits.
            let found = found.filter(|_| !matches!(scenario.sensor, Some(Sensor::Lidar(_))));
            let opacity = if found.is_some() { 0.8 } else { 0.12 };
            if obstacle.mesh().is_some() {
                self.draw_mesh(
                    svg,
                    &self.facets.obstacles[scenario.mapped.obstacles.len() + index],
                    DISCOVERED,
                    opacity,
                );
                continue;
            }
            self.draw_obstacle(
                svg,
                obstacle,
                &format!(r#"fill="{DISCOVERED}" fill-opacity="{opacity}" stroke="{DISCOVERED}""#),
            );
            if let (Some((time, _)), Some(piece), false) = (found, obstacle.pieces(0).first(), self.is_from_side()) {
                let [x, y] = self.at(Vec3::new(piece.high.x, (piece.low.y + piece.high.y) / 2.0, 0.0));
                svg.text(
                    [x + 5.0, y + 4.0],
                    &format!("seen at {time:.1} s"),
                    format_args!(r#"font-size="11" fill="{DISCOVERED}""#),
                );
            }
        }
    }

    fn draw_surfaces(&self, svg: &mut Svg) {
        let last = self.recording.traces.all().next_back().filter(|_| !self.is_from_side());
        for (_, trace) in last.into_iter().filter(|(_, trace)| !trace.surfaces.is_empty()) {
            let lines = trace.surfaces.iter().map(|line| line.iter().map(|&point| self.at(point)));
            svg.path(lines, false, format_args!(r#"stroke="{DISCOVERED}" stroke-width="3" stroke-linecap="round""#));
        }
    }

    fn draw_obstacle(&self, svg: &mut Svg, obstacle: &Obstacle, style: &str) {
        match &obstacle.footprint {
            _ if self.is_from_side() => {
                let corners: Vec<_> = obstacle.pieces(0).iter().flat_map(|piece| [piece.low, piece.high]).collect();
                svg.path(
                    (!corners.is_empty()).then(|| self.upright(planar::extent(&corners), obstacle.z)),
                    true,
                    style,
                );
            }
            Footprint::Disc { center, radius } => svg.circle(self.at(center.push(0.0)), radius * self.scale, style),
            Footprint::Polygon(ring) => svg.path([self.flat(ring)], true, style),
            Footprint::Map(grid) => svg.path(grid.blocked_rectangles().map(|corners| self.flat(&corners)), true, style),
            Footprint::Mesh(_) | Footprint::Section(_) => {}
        }
    }

    fn draw_movers(&self, svg: &mut Svg) {
        let Some(last) = self.recording.all_rows().next_back().filter(|_| !self.is_from_side()) else { return };
        for (mover, at) in self.recording.layout.movers(last.time, &last.values) {
            svg.line(self.flat(&mover.path), MOVER, (2.0 * mover.radius * self.scale).round(), r#"opacity="0.13""#);
            svg.circle(
                self.at(at.push(0.0)),
                mover.radius * self.scale,
                format_args!(r#"fill="{MOVER}" opacity="0.75""#),
            );
        }
    }

    fn draw_goal(&self, svg: &mut Svg) {
        let scenario = &self.recording.layout.scenario;
        let mut goals = vec![&scenario.goal];
        for goal in
            scenario.stops.iter().map(|stop| &stop.goal).chain(self.recording.goals.iter().map(|(_, goal)| goal))
        {
            goals.extend((!goals.contains(&goal)).then_some(goal));
        }
        for goal in goals.into_iter().filter(|goal| goal.has_height || !self.is_from_side()) {
            let style = format!(r#"fill="{GOAL}" fill-opacity="0.25" stroke="{GOAL}" stroke-width="2""#);
            svg.circle(self.at(goal.position), (goal.radius * self.scale).max(4.0), style);
        }
    }

    pub(super) fn draw_part(&self, svg: &mut Svg, part: &Part) {
        let thickness = format!(r#"stroke-width="{:.1}""#, (2.0 * part.radius * self.scale).max(0.5));
        if part.is_capsule {
            svg.path(
                [[self.at(part.core()[0].push(part.z.0)), self.at(part.core()[1].push(part.z.1))]],
                true,
                thickness,
            );
        } else if self.is_from_side() {
            svg.path([self.upright(part.extent(), part.z)], true, r#"stroke="none""#);
        } else {
            svg.path([self.flat(part.core())], true, thickness);
        }
    }
}
