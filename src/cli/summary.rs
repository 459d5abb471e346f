//! A mission's summary in words.

use crate::executive::{Flaws, MotionSeconds};
use crate::mission::Summary;

pub fn describe(summary: &Summary) -> String {
    let Summary {
        outcome, mission_s, path_m, cpu_s, physics_steps, periods, contingency_periods, late_periods, ..
    } = summary;
    let mut lines = vec![
        match &summary.cause {
            Some(cause) => format!("{outcome} at {mission_s:.2} s: {cause}"),
            None => format!("reached the goal in {mission_s:.2} s"),
        },
        format!("  path      {path_m:.1} m, least clearance {:.3} m", summary.least_clearance_m),
        format!("  periods   {periods}, {contingency_periods} with the contingency, {late_periods} late"),
        format!("  cost      {cpu_s:.2} s of CPU, {physics_steps} physics steps"),
    ];
    let MotionSeconds { steered, sampled, contingency } = summary.motion_s;
    lines.push(format!(
        "  motion    {steered:.1} s steered, {sampled:.1} s sampled, {contingency:.1} s of the contingency"
    ));
    if let Some(Flaws { delay_s, mass_scale, wind: [x, y, z] }) = summary.estimates {
        let wind = if [x, y, z] == [0.0; 3] { String::new() } else { format!(", wind ({x:.2}, {y:.2}, {z:.2}) m/s") };
        lines.push(format!("  estimates {:.0} ms of delay, {mass_scale:.2} times the mass{wind}", 1e3 * delay_s));
    }
    if let Some(path) = &summary.planned_path {
        let cut_short = if path.bounded_searches > 0 { "; the bound on the work cut the search short" } else { "" };
        lines.push(format!(
            "  planned   {:.1} m and {:.1} s, in {:.1} ms of CPU and {} expansions{cut_short}",
            path.length_m,
            path.duration_s,
            1e3 * path.cpu_s,
            path.expansions
        ));
    }
    if let (Some(first), Some(last)) = (summary.solutions.first(), summary.solutions.last()) {
        lines.push(format!(
            "  solutions {}, from {:.2} s after {:.2} s of CPU to {:.2} s after {:.2} s",
            summary.solutions.len(),
            first.cost_s,
            first.cpu_s,
            last.cost_s,
            last.cpu_s
        ));
    }
    lines.extend(
        summary
            .stops_s
            .last()
            .map(|last| format!("  stops     {} passed, the last at {last:.2} s", summary.stops_s.len())),
    );
    lines.extend(
        summary
            .nearest_place
            .map(|[x, y, _]| format!("  goal      blocked; the nearest place is x: {x:.2}, y: {y:.2}")),
    );
    if summary.tracking_error_m > 0.0 {
        lines.push(format!("  tracking  within {:.3} m of the plan", summary.tracking_error_m));
    }
    if summary.tau_safe_periods > 0 {
        lines.push(format!(
            "  safety    {} periods were safe from movers only for {} s",
            summary.tau_safe_periods, summary.safety_horizon_s
        ));
    }
    if !summary.safe_at_start {
        lines.push("  safety    the start left no proven room for the contingency".into());
    }
    if summary.steps_past_limits > 0 {
        lines.push(format!("  limits    exceeded for {} steps", summary.steps_past_limits));
    }
    lines.extend(summary.settled_s.map(|time| format!("  settled   at {time:.2} s")));
    lines.join("\n")
}
