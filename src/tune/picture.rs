//! The responses as a picture: two small charts for each trial, under the name of its stage.

use super::Assessment;
use super::report::{findings, labels};
use super::trial::Response;
use crate::record::svg::{Chart, MUTED, PALETTE, Series, Svg};
use crate::robots::Unit;

const TRIALS_A_ROW: usize = 3;
const CHART: [f64; 2] = [220.0, 140.0];
const MARGIN: f64 = 16.0;

/// One assessment, or one before and one after.
pub fn draw(assessments: &[&Assessment]) -> String {
    let colors = &[PALETTE[1], PALETTE[0]][2 - assessments.len()..];
    let (mut svg, mut y) = (Svg::default(), 32.0);
    let title = format!("Responses of the {}, against seconds", assessments[0].gains.table.robot);
    svg.text([MARGIN, y], &title, r#"font-size="20" font-weight="600""#);
    for ((label, assessment), color) in labels(assessments).iter().zip(assessments).zip(colors) {
        y += 20.0;
        svg.legend([MARGIN, y], [(&*format!("{label}: {}", findings(assessment)), *color)]);
    }
    let trials: Vec<_> = assessments[0].trials.iter().enumerate().collect();
    for stage in trials.chunk_by(|(_, a), (_, b)| a.stage == b.stage) {
        y += 30.0;
        svg.text([MARGIN, y], &stage[0].1.stage.to_uppercase(), format_args!(r#"fill="{MUTED}" letter-spacing="1""#));
        for row in stage.chunks(TRIALS_A_ROW) {
            y += 22.0;
            for (column, &(index, trial)) in row.iter().enumerate() {
                let left = MARGIN + column as f64 * (2.0 * CHART[0] + MARGIN);
                svg.text([left, y], &trial.name, r#"font-size="14""#);
                let responses: Vec<_> =
                    assessments.iter().map(|assessment| &assessment.trials[index].response).collect();
                for curve in 0..2 {
                    chart(&responses, curve, colors).draw(&mut svg, [left + curve as f64 * CHART[0], y + 4.0], CHART);
                }
            }
            y += CHART[1];
        }
    }
    svg.finish([MARGIN + TRIALS_A_ROW as f64 * (2.0 * CHART[0] + MARGIN), y + MARGIN])
}

fn chart(responses: &[&Response], index: usize, colors: &[&'static str]) -> Chart {
    let first = &responses[0].curves[index];
    let (unit, scale) = match first.unit {
        Some(Unit::Radians) => ("°", 1_f64.to_degrees()),
        Some(unit) => (unit.symbol(), 1.0),
        None => ("% of limit", 100.0),
    };
    let series = |(response, &color): (&&Response, &&'static str)| {
        let values = &response.curves[index].values;
        let point =
            |(step, value): (usize, &f64)| [response.seconds * step as f64 / values.len() as f64, scale * value];
        Series { points: values.iter().enumerate().map(point).collect(), color }
    };
    Chart {
        title: format!("{}, {unit}", first.name),
        series: responses.iter().zip(colors).map(series).collect(),
        limits: first.marks.iter().map(|mark| scale * mark).collect(),
        ..Chart::default()
    }
}
