//! `mission.svg`: the world from above, from the side where height matters, and the signals in time.

mod colors;
mod motion;
mod site;
mod view;

use super::Recording;
use super::facets::Facets;
use super::svg::{Chart, MUTED, PALETTE, Series, Svg};
use crate::executive::Outcome;
use crate::mission::Summary;
use crate::robots::{Column, Unit};
use colors::{CONTINGENCY, DISCOVERED, GOAL, LATE, MOVER, OBJECT, OBSTACLE, PATCH, PLAN, TREE, ZONE, speed_color};
use view::View;

const WIDTH: f64 = 1080.0;
const MARGIN: f64 = 32.0;
const MOST_FACETS: usize = 8000;

pub fn draw(recording: &Recording, summary: &Summary) -> String {
    let (mut svg, layout) = (Svg::default(), &recording.layout);
    let speeds = recording.all_rows().map(|row| layout.figure.speed(&row.values));
    let top_speed = speeds.fold(0.1, f64::max);
    draw_heading(&mut svg, recording, summary);

    let mut y = if summary.cause.is_some() { 102.0 } else { 84.0 };
    let scene = &layout.scenario.mapped;
    let hangs =
        scene.obstacles.iter().chain(&layout.scenario.unmapped).any(|obstacle| obstacle.z.0 > scene.bounds.low.z);
    let facets = Facets::new(layout, MOST_FACETS);
    let has_height = layout.profile.heights.1.is_finite();
    let height_matters = layout.profile.flies || has_height && (hangs || !facets.ground.is_empty());
    for from_side in [false].into_iter().chain(height_matters.then_some(true)) {
        let view = View::new(recording, &facets, from_side, [MARGIN, y], [WIDTH - 2.0 * MARGIN, 720.0]);
        view.draw(&mut svg, summary, top_speed);
        y += view.size[1] + 34.0;
    }
    draw_legend(&mut svg, recording, summary, y + 4.0, top_speed);
    y += 42.0;

    let charts = charts(recording);
    let columns = if charts.len() == 4 { 2 } else { charts.len().clamp(1, 3) };
    let size = [(WIDTH - MARGIN) / columns as f64, 170.0];
    for (index, chart) in charts.iter().enumerate() {
        chart.draw(&mut svg, [8.0 + (index % columns) as f64 * size[0], y + (index / columns) as f64 * size[1]], size);
    }
    y += charts.len().div_ceil(columns) as f64 * size[1];
    svg.text(
        [WIDTH - MARGIN, y + 6.0],
        "seconds from launch",
        format_args!(r#"text-anchor="end" font-size="11" fill="{MUTED}""#),
    );
    svg.finish([WIDTH, y + 22.0])
}

fn draw_heading(svg: &mut Svg, recording: &Recording, summary: &Summary) {
    let Summary { robot, planner, seed, mission_s, path_m, periods, contingency_periods, .. } = summary;
    svg.text([MARGIN, 40.0], &recording.name, r#"font-size="22" font-weight="700""#);
    let (color, verdict) = match summary.outcome {
        Outcome::Reached => ("#0f9d76", format!("reached in {mission_s:.2} s")),
        outcome => ("#dc2626", format!("{outcome} at {mission_s:.2} s")),
    };
    svg.text(
        [WIDTH - MARGIN, 40.0],
        &verdict,
        format_args!(r#"font-size="18" font-weight="600" text-anchor="end" fill="{color}""#),
    );
    let mode = if summary.offline { " offline" } else { "" };
    let facts = format!(
        "{robot} · {planner}{mode} · seed {seed} · {path_m:.1} m · contingency in {contingency_periods} of {periods} periods"
    );
    svg.text([MARGIN, 62.0], &facts, format_args!(r#"font-size="13" fill="{MUTED}""#));
    summary.cause.iter().for_each(|cause| svg.text([MARGIN, 82.0], cause, format_args!(r#"fill="{color}""#)));
}

fn draw_legend(svg: &mut Svg, recording: &Recording, summary: &Summary, y: f64, top_speed: f64) {
    let scenario = &recording.layout.scenario;
    let entries = [
        (true, "goal", GOAL),
        (!scenario.mapped.obstacles.is_empty(), "obstacle", OBSTACLE),
        (true, "search", TREE),
        (!scenario.mapped.zones.is_empty(), "speed limit", ZONE),
        (!recording.contingencies.is_empty(), "contingency", CONTINGENCY),
        (summary.tracking_error_m > 0.0, "planned", PLAN),
        (summary.late_periods > 0, "late", LATE),
        (!scenario.mapped.movers.is_empty(), "mover", MOVER),
        (scenario.placed.robot.objects().is_some(), "object", OBJECT),
        (scenario.mapped.ground.as_ref().is_some_and(|ground| !ground.patches.is_empty()), "patch", PATCH),
        (!scenario.unmapped.is_empty() || !recording.added.is_empty(), "unmapped", DISCOVERED),
    ];
    svg.legend([MARGIN, y], entries.into_iter().filter(|entry| entry.0).map(|(_, name, color)| (name, color)));
    let (left, y) = (WIDTH - MARGIN - 190.0, y + 20.0);
    let shading = "Floor: bluer with the cost to the goal, red where penalised. Outlines: the robot, darker later. Dashed in plots: limits.";
    svg.text([MARGIN, y], shading, format_args!(r#"fill="{MUTED}""#));
    svg.text([left - 8.0, y], "path: 0", r#"text-anchor="end""#);
    for step in 0..32 {
        svg.rect(
            [left + 4.0 * f64::from(step), y - 9.0],
            [4.5, 10.0],
            format_args!(r#"fill="{}""#, speed_color(f64::from(step) / 31.0)),
        );
    }
    svg.text([left + 136.0, y], &format!("{top_speed:.1} m/s"), "");
}

/// The speed, then each run of controls or limited angles and lengths that share a unit, up to four a chart.
fn charts(recording: &Recording) -> Vec<Chart> {
    let layout = &recording.layout;
    let stretches =
        |list: &[(f64, f64)], color| list.iter().map(move |&(from, to)| (from, to, color)).collect::<Vec<_>>();
    let bands = [stretches(&recording.contingencies, CONTINGENCY), stretches(&recording.late, LATE)].concat();
    let series = |value: &dyn Fn(&[f64]) -> f64, index: usize| Series {
        points: recording.all_rows().map(|row| [row.time, value(&row.values)]).collect(),
        color: PALETTE[index % PALETTE.len()],
    };
    let speed = series(&|values| layout.figure.speed(values), 0);
    let mut charts =
        vec![Chart { title: "speed (m/s)".into(), series: vec![speed], bands: bands.clone(), ..Chart::default() }];
    let is_control = |index: usize| index >= layout.state_size;
    // A speed that is a control gets a chart with its sign and limits below.
    if layout.signals.iter().enumerate().any(|(index, signal)| is_control(index) && signal.name == "speed") {
        charts.clear();
    }
    let is_shown = |&(index, signal): &(usize, &Column)| {
        is_control(index) || signal.limits().is_some() && matches!(signal.unit, Unit::Radians | Unit::Metres)
    };
    let shown: Vec<_> = layout.signals.iter().enumerate().filter(is_shown).collect();
    for group in shown
        .chunk_by(|a, b| a.1.unit == b.1.unit)
        .flat_map(|alike| alike.chunks(alike.len().div_ceil(alike.len().div_ceil(4))))
    {
        let (scale, unit) = if group[0].1.unit == Unit::Radians {
            (1_f64.to_degrees(), "deg")
        } else {
            (1.0, group[0].1.unit.symbol())
        };
        let names: Vec<_> = group.iter().map(|(_, signal)| signal.name.as_str()).collect();
        let (low, high) =
            super::svg::span(group.iter().filter_map(|(_, signal)| signal.limits()).flat_map(<[f64; 2]>::from), 0.0);
        charts.push(Chart {
            title: if let [name] = names[..] { format!("{name} ({unit})") } else { format!("({unit})") },
            names: if names.len() > 1 { names.iter().map(|name| name.to_string()).collect() } else { Vec::new() },
            series: group
                .iter()
                .enumerate()
                .map(|(i, &(index, _))| series(&|values| values[index] * scale, i))
                .collect(),
            limits: if group[0].1.limited { vec![low * scale, high * scale] } else { Vec::new() },
            bands: bands.clone(),
        });
    }
    charts
}
