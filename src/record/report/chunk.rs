//! What happened during a stretch of a mission, as the page receives it.

use super::packed::{Lines, Table};
use super::static_scene::{goal, prism};
use crate::geometry::Vec3;
use crate::mission::Layout;
use crate::navigation::Field;
use crate::planners::SearchTrace;
use crate::record::{Recording, Row};
use serde_json::{Value, json};
use std::ops::RangeBounds;
use std::slice::from_ref;

/// Mirrors `Changes` in `viewer/src/protocol.ts`.
pub fn changes(recording: &Recording, origin: Vec3) -> Value {
    let scenario = &recording.layout.scenario;
    let added = recording.added.iter().map(|(time, it)| json!([time, prism(it, 1, &scenario.mapped.bounds, origin)]));
    json!({
        "goals": recording.goals.iter().map(|(time, moved)| json!([time, goal(moved, origin)])).collect::<Value>(),
        "added": added.collect::<Value>(),
        "gain_changes": recording.gain_changes,
        "pushes": scenario.disturbance.pushes,
    })
}

/// Mirrors `Chunk` in `viewer/src/protocol.ts`. Frames, traces and fields are those of `times`; the
/// short lists are always whole.
pub fn chunk(recording: &Recording, origin: Vec3, times: impl RangeBounds<f64>) -> Value {
    let traces = recording.traces.all().filter(|(time, _)| times.contains(time));
    let fields = recording.fields.all().filter(|(time, _)| times.contains(time));
    json!({
        "frames": frames(&recording.layout, recording.all_rows().filter(|row| times.contains(&row.time)), origin),
        "sketches": traces.map(|(time, lines)| trace(*time, lines, origin)).collect::<Value>(),
        "fields": fields.map(|(time, values)| field(*time, values, origin)).collect::<Value>(),
        "estimates": Vec::from_iter(recording.estimates.all()),
        "discoveries": recording.discoveries,
        "contingencies": recording.contingencies,
        "late": recording.late,
        "thinning": {
            "frames": recording.rows.every,
            "sketches": recording.traces.every,
            "fields": recording.fields.every,
            "points": recording.most_points,
        },
    })
}

/// A row holds the time, the reference point, its speed, the signals, each body's position and quaternion, and
/// x and y of each mover that cannot be predicted.
pub fn frames<'a>(layout: &Layout, rows: impl Iterator<Item = &'a Row>, origin: Vec3) -> Table {
    let (figure, mut numbers, mut width) = (&layout.figure, Vec::new(), 1);
    for Row { time, values, .. } in rows {
        let before = numbers.len();
        numbers.push(*time);
        numbers.extend(&(figure.position(values) - origin));
        numbers.push(figure.speed(values));
        numbers.extend(&values[..layout.signals.len()]);
        for pose in figure.poses(values) {
            numbers.extend((pose.translation.vector - origin).iter().chain(&pose.rotation.coords));
        }
        let strangers = layout.movers(*time, values).filter(|(mover, _)| !mover.predictable);
        numbers.extend(strangers.flat_map(|(_, at)| <[f64; 2]>::from(at - origin.xy())));
        width = numbers.len() - before;
    }
    Table::new(1e-4, width, numbers)
}

fn trace(time: f64, trace: &SearchTrace, origin: Vec3) -> Value {
    json!({
        "time": time,
        "tree": Lines::new(&trace.tree, origin),
        "explored": Lines::new(&trace.explored, origin),
        "regions": Lines::new(&trace.regions, origin),
        "scan": Lines::new(&trace.scan, origin),
        "known": Lines::new(&trace.known, origin),
        "surfaces": Lines::new(&trace.surfaces, origin),
        "plan": Lines::new(from_ref(&trace.plan), origin),
        "contingency": Lines::new(from_ref(&trace.contingency), origin),
    })
}

/// A cell from which there is no way has a negative value.
fn field(time: f64, field: &Field, origin: Vec3) -> Value {
    let values = field.values.iter().map(|&value| if value.is_finite() { f64::from(value) } else { -field.cell });
    json!({
        "time": time,
        "corner": <[f64; 2]>::from(field.origin - origin.xy()),
        "cell": field.cell,
        "values": Table::new(field.cell / 12.0, field.width, values),
        "penalties": Table::new(0.02, field.width, field.penalties.iter().copied().map(f64::from)),
    })
}
