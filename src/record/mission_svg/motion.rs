//! The search, and the robot's poses and path, in a view.

use super::colors::{CONTINGENCY, PLAN, TREE, speed_color};
use super::view::View;
use crate::executive::{Outcome, Stuck};
use crate::geometry::Vec3;
use crate::mission::Summary;
use crate::planners::SearchTrace;
use crate::record::Row;
use crate::record::svg::{INK, MUTED, Svg};

impl View<'_> {
    pub(super) fn draw_search(&self, svg: &mut Svg) {
        let mut layer = |lines: &dyn Fn(&SearchTrace) -> &[Vec<Vec3>], closed: bool, style: String| {
            let all = self.recording.traces.items.iter().flat_map(|(_, trace)| lines(trace));
            svg.path(
                all.map(|line| line.iter().map(|&point| self.at(point))),
                closed,
                format_args!(r#"fill="none" {style}"#),
            );
        };
        if !self.is_from_side() {
            layer(&|trace| &trace.regions, true, format!(r#"stroke="{MUTED}" stroke-width="0.8" opacity="0.6""#));
            layer(&|trace| &trace.explored, false, format!(r#"stroke="{TREE}" stroke-width="0.5" opacity="0.3""#));
        }
        layer(&|trace| &trace.tree, false, format!(r#"stroke="{TREE}" stroke-width="1.1" opacity="0.8""#));
    }

    pub(super) fn draw_stuck(&self, svg: &mut Svg, stuck: &Stuck) {
        let (center, radius) =
            (self.at(stuck.position.into()), (2.0 * self.recording.layout.profile.radius * self.scale).max(16.0));
        svg.circle(
            center,
            radius,
            format_args!(r#"fill="none" stroke="{CONTINGENCY}" stroke-width="2" stroke-dasharray="6 4""#),
        );
        // The label goes on the side that has more room.
        let above = center[1] > self.corner[1] + self.size[1] / 2.0;
        let y = center[1] + if above { -radius - 6.0 } else { radius + 16.0 };
        svg.text(
            [center[0], y],
            "stuck",
            format_args!(r#"text-anchor="middle" font-weight="600" fill="{CONTINGENCY}""#),
        );
    }

    /// A strobe of the robot's outline, darker as time goes on.
    pub(super) fn draw_poses(&self, svg: &mut Svg) {
        const POSES: usize = 28;
        let rows: Vec<_> = self.recording.all_rows().collect();
        let end = rows.last().map_or(0.0, |row| row.time).max(1e-9);
        for row in rows.iter().rev().step_by(rows.len().div_ceil(POSES).max(1)).rev() {
            let opacity = if row.time >= end { 0.85 } else { 0.12 + 0.2 * row.time / end };
            svg.raw(format_args!(r##"<g fill="#c2410c" stroke="#c2410c" opacity="{opacity:.2}">"##));
            self.recording.layout.figure.outline(&row.values).iter().for_each(|part| self.draw_part(svg, part));
            svg.raw("</g>");
        }
    }

    pub(super) fn draw_path(&self, svg: &mut Svg, summary: &Summary, top_speed: f64) {
        const SHADES: f64 = 24.0;
        let (recording, figure) = (self.recording, &self.recording.layout.figure);
        let rows: Vec<_> = recording.all_rows().collect();
        let point = |row: &&Row| self.at(figure.position(&row.values));
        for stretch in rows.chunk_by(|a, b| a.in_contingency == b.in_contingency).filter(|rows| rows[0].in_contingency)
        {
            svg.line(stretch.iter().chain(&stretch[..1]).map(point), CONTINGENCY, 11.0, r#"opacity="0.55""#);
        }
        if summary.tracking_error_m > 0.0 {
            let plans = recording.traces.items.iter().map(|(_, trace)| trace.plan.iter().map(|&point| self.at(point)));
            svg.path(plans, false, format_args!(r#"fill="none" stroke="{PLAN}" stroke-width="0.9""#));
        }
        let shade = |index: usize| (figure.speed(&rows[index].values) / top_speed * SHADES).round();
        let indices: Vec<_> = (0..rows.len()).collect();
        for run in indices.chunk_by(|&a, &b| shade(a) == shade(b)) {
            let joined = &rows[run[0]..(run[run.len() - 1] + 2).min(rows.len())];
            svg.line(joined.iter().map(point), &speed_color(shade(run[0]) / SHADES), 4.0, "");
        }
        if let (Some(first), Some(last)) = (rows.first(), rows.last()) {
            svg.circle(point(first), 4.0, format_args!(r##"fill="#fff" stroke="{INK}" stroke-width="2""##));
            if summary.outcome != Outcome::Reached {
                let [x, y] = point(last);
                let cross = [[[x - 7.0, y - 7.0], [x + 7.0, y + 7.0]], [[x - 7.0, y + 7.0], [x + 7.0, y - 7.0]]];
                svg.path(cross, false, format_args!(r#"stroke="{CONTINGENCY}" stroke-width="3""#));
            }
        }
    }
}
