//! Distribution plots: a box and a strip of dots for each case.

use crate::record::svg::{INK, MUTED, Svg, escape, span, ticks};
use crate::regress::statistics::Sample;

pub struct Row<'a> {
    pub name: &'a str,
    pub color: &'static str,
    pub sample: Sample,
    pub blessed: Option<Sample>,
}

const WIDTH: f64 = 1080.0;
const ROW_HEIGHT: f64 = 26.0;
const LONGEST_NAME: usize = 60;
/// A larger sample is shown by this many of its quantiles.
const MOST_DOTS: usize = 100;

pub fn distributions(rows: &[Row]) -> String {
    let values =
        || rows.iter().flat_map(|row| row.blessed.iter().chain([&row.sample])).flat_map(Sample::values).copied();
    let (least, most) = values().fold((f64::INFINITY, 0.0_f64), |(low, high), value| (low.min(value), high.max(value)));
    let logarithmic = least > 0.0 && most > 30.0 * least;
    let scale = |value: f64| if logarithmic { value.log10() } else { value };
    let (low, high) = span(values().map(scale), 0.04);
    let longest = rows.iter().map(|row| row.name.chars().count()).max().unwrap_or(0).min(LONGEST_NAME);
    let (left, bottom) = (20.0 + 7.0 * longest as f64, ROW_HEIGHT * rows.len() as f64);
    let x_at = |value: f64| left + (WIDTH - 30.0 - left) * (scale(value) - low) / (high - low);

    let mut svg = Svg::default();
    for index in (0..rows.len()).step_by(2) {
        svg.rect([0.0, ROW_HEIGHT * index as f64], [WIDTH, ROW_HEIGHT], r##"fill="#f6f8fb""##);
    }
    let marks = if logarithmic { logarithmic_ticks(low, high) } else { ticks((low, high), 10.0) };
    for (value, label) in marks {
        svg.line([[x_at(value), 0.0], [x_at(value), bottom]], "#dbe1ea", 1.0, "");
        svg.text([x_at(value), bottom + 16.0], &label, format_args!(r#"text-anchor="middle" fill="{MUTED}""#));
    }
    for (index, row) in rows.iter().enumerate() {
        let middle = ROW_HEIGHT * (index as f64 + 0.5);
        svg.raw(format_args!("<g><title>{}</title>", escape(row.name)));
        svg.text([6.0, middle + 4.0], &shortened(row.name), "");
        if let Some(blessed) = &row.blessed {
            draw_box(&mut svg, blessed, [middle + 9.0, 2.5], MUTED, x_at);
        }
        let middle = if row.blessed.is_some() { middle - 3.0 } else { middle };
        let dots = row.sample.values().len().min(MOST_DOTS);
        for dot in 0..dots {
            let value = row.sample.quantile(dot as f64 / (dots - 1).max(1) as f64).unwrap_or_default();
            let jitter = 12.0 * ((0.5 + dot as f64 * 0.618).fract() - 0.5);
            svg.circle([x_at(value), middle + jitter], 2.0, format_args!(r#"fill="{}" opacity="0.55""#, row.color));
        }
        draw_box(&mut svg, &row.sample, [middle, 7.0], row.color, x_at);
        svg.raw("</g>");
    }
    svg.finish([WIDTH, bottom + 24.0])
}

/// The range as a line, the middle half as a box, and the median as a stroke.
fn draw_box(svg: &mut Svg, sample: &Sample, [y, half]: [f64; 2], color: &str, x_at: impl Fn(f64) -> f64) {
    let quartiles = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| sample.quantile(share).map(&x_at));
    let [Some(least), Some(lower), Some(median), Some(upper), Some(most)] = quartiles else { return };
    svg.line([[least, y], [most, y]], color, 1.0, r#"opacity="0.6""#);
    svg.rect([lower, y - half], [upper - lower, 2.0 * half], format_args!(r#"fill="{color}" opacity="0.25""#));
    svg.line([[median, y - half], [median, y + half]], INK, 1.6, "");
}

fn logarithmic_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let factors: &[f64] = if high - low > 4.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let marks = (low.floor() as i32..=high.ceil() as i32).flat_map(|power| {
        let decimals = (-power).max(0) as usize;
        factors
            .iter()
            .map(move |factor| factor * 10_f64.powi(power))
            .map(move |value| (value, format!("{value:.decimals$}")))
    });
    marks.filter(|(value, _)| (low..=high).contains(&value.log10())).collect()
}

/// Both ends of a long name, since the cases of a sweep differ at the end.
fn shortened(name: &str) -> String {
    let characters: Vec<_> = name.chars().collect();
    if characters.len() <= LONGEST_NAME {
        return name.into();
    }
    characters[..20].iter().chain(&['…']).chain(&characters[characters.len() + 21 - LONGEST_NAME..]).collect()
}
