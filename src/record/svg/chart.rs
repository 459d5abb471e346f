//! Line charts.

use super::{MUTED, Point, Svg};

pub struct Series {
    pub points: Vec<Point>,
    pub color: &'static str,
}

#[derive(Default)]
pub struct Chart {
    pub title: String,
    pub series: Vec<Series>,
    /// Of each series, for a legend after the title; empty if there is to be none.
    pub names: Vec<String>,
    /// Values marked by a dashed line across.
    pub limits: Vec<f64>,
    /// Ranges of x that are shaded, with their colours.
    pub bands: Vec<(f64, f64, &'static str)>,
}

impl Chart {
    /// Draws it, with its title and tick labels, within a rectangle.
    pub fn draw(&self, svg: &mut Svg, corner: Point, size: Point) {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let xs = span(points().map(|point| point[0]), 0.0);
        let ys = span(points().map(|point| point[1]).chain(self.limits.iter().copied()), 0.06);
        let ([left, top], [width, height]) = ([corner[0] + 40.0, corner[1] + 22.0], [size[0] - 52.0, size[1] - 46.0]);
        let x_at = |x: f64| left + width * (x - xs.0) / (xs.1 - xs.0);
        let y_at = |y: f64| top + height * (ys.1 - y) / (ys.1 - ys.0);

        svg.text([left, top - 8.0], &self.title, r#"font-weight="600""#);
        let mut x = left + 7.0 * self.title.chars().count() as f64 + 6.0;
        let letters: usize = self.names.iter().map(|name| name.chars().count() + 1).sum();
        let letter = ((left + width - x) / letters as f64).min(7.0);
        for (name, series) in self.names.iter().zip(&self.series) {
            svg.text(
                [x, top - 8.0],
                name,
                format_args!(r#"font-size="{:.1}" font-weight="600" fill="{}""#, letter / 0.62, series.color),
            );
            x += letter * (name.chars().count() + 1) as f64;
        }
        svg.rect([left, top], [width, height], r##"fill="#f8fafc""##);
        for &(from, to, color) in &self.bands {
            svg.rect(
                [x_at(from), top],
                [x_at(to.min(xs.1)) - x_at(from.min(xs.1)), height],
                format_args!(r#"fill="{color}" opacity="0.16""#),
            );
        }
        for (y, label) in ticks(ys, height / 28.0) {
            svg.line([[left, y_at(y)], [left + width, y_at(y)]], "#e2e8f0", 1.0, "");
            svg.text(
                [left - 6.0, y_at(y) + 4.0],
                &label,
                format_args!(r#"text-anchor="end" font-size="11" fill="{MUTED}""#),
            );
        }
        for (x, label) in ticks(xs, width / 60.0) {
            svg.text(
                [x_at(x), top + height + 15.0],
                &label,
                format_args!(r#"text-anchor="middle" font-size="11" fill="{MUTED}""#),
            );
        }
        for &limit in &self.limits {
            svg.line([[left, y_at(limit)], [left + width, y_at(limit)]], "#dc2626", 1.0, r#"stroke-dasharray="4 4""#);
        }
        for series in &self.series {
            let every = series.points.len().div_ceil(2 * width as usize).max(1);
            let kept = series.points.iter().step_by(every).chain(series.points.last());
            svg.line(kept.map(|&[x, y]| [x_at(x), y_at(y)]), series.color, 1.6, "");
        }
    }
}

/// The range of the finite `values`, widened by a share of itself and never empty.
pub fn span(values: impl Iterator<Item = f64>, padding: f64) -> (f64, f64) {
    let ranges = values.filter(|value| value.is_finite()).map(|value| (value, value));
    let (low, high) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
    let pad = if high - low > 1e-9 * high.abs().max(1.0) { padding * (high - low) } else { 0.05 * high.abs().max(1.0) };
    (low - pad, high + pad)
}

/// About `count` round values within a range, with their labels.
pub fn ticks((low, high): (f64, f64), count: f64) -> Vec<(f64, String)> {
    let rough = (high - low) / count.max(2.0);
    let power = 10_f64.powf(rough.log10().floor());
    let step = power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let values = ((low / step).ceil() as i64..=(high / step).floor() as i64).take(50).map(|i| i as f64 * step);
    values.map(|value| (value, format!("{value:.decimals$}"))).collect()
}
