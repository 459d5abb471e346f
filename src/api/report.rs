//! The pictures of a mission, for a program to show or to draw its own.

use crate::geometry::Vec3;
use crate::mission::Summary;
use crate::record::{Recording, mission_svg, report};

/// What [`Mission::report`](crate::Mission::report) gives.
pub struct Report {
    pub(super) recording: Recording,
    pub(super) summary: Summary,
}

impl Report {
    /// The text of `report.html`.
    pub fn html(&self) -> String {
        report::recorded_page(&self.recording, &self.summary)
    }

    /// The text of `mission.svg`.
    pub fn svg(&self) -> String {
        mission_svg::draw(&self.recording, &self.summary)
    }

    /// The search trees as the pictures draw them, in straight pieces: the time at which that tree's plan was due,
    /// and where the reference point was at either end. Large trees and long missions are thinned.
    pub fn tree(&self) -> impl Iterator<Item = (f64, [Vec3; 2])> {
        let edges =
            self.recording.traces.all().flat_map(|(time, trace)| trace.tree.iter().map(move |edge| (*time, edge)));
        edges.flat_map(|(time, edge)| edge.windows(2).map(move |ends| (time, [ends[0], ends[1]])))
    }
}

impl std::fmt::Debug for Report {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Report").field("summary", &self.summary).finish_non_exhaustive()
    }
}
