//! `report.html`: the viewer's page with a mission written into it.
//!
//! The page is built from `viewer/` and embedded. `viewer/src/protocol.ts` describes what it is given.

mod chunk;
mod packed;
mod static_scene;

pub use chunk::{changes, chunk, frames};
pub use static_scene::static_scene;

use super::Recording;
use super::shapes::origin;
use crate::mission::Summary;
use serde_json::{Value, json};

const FORMAT: u32 = 1;
const PAGE: &str = include_str!("../../../viewer/dist/viewer.html");
const SLOT: &str = r#"<script id="mission" type="application/json">"#;

/// The page of a finished mission.
pub fn recorded_page(recording: &Recording, summary: &Summary) -> String {
    let origin = recording.all_rows().next().map(|row| origin(&recording.layout, &row.values)).unwrap_or_default();
    let mut report = json!({ "format": FORMAT, "summary": summary, "seed": summary.seed.to_string() });
    (report["stage"], report["take"]) = (static_scene(recording, origin), chunk(recording, origin, ..));
    report["changes"] = changes(recording, origin);
    page(&report)
}

/// The page without a mission, which makes it ask its server for one.
pub fn live_page() -> String {
    page(&Value::Null)
}

fn page(mission: &Value) -> String {
    let (head, tail) = PAGE.split_once(SLOT).expect("the page has a place for its mission");
    // Without `<`, no name can end the element or open a comment in it.
    let mission = serde_json::to_string(mission).expect("a JSON value can be written").replace('<', r"\u003c");
    [head, SLOT, &mission, tail].concat()
}

#[cfg(test)]
mod tests;
