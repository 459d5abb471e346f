use super::*;
use crate::executive::PeriodReport;
use crate::geometry::{Vec2, Vec3};
use crate::mission::{Frame, Observer};
use crate::navigation::Field;
use crate::planners::{PlannerKind, SearchTrace};
use crate::robots::Random;
use crate::world::{LoadOptions, World};

/// A search far larger and rougher than a real one, with a new navigation function.
fn busy_trace(random: &mut Random) -> SearchTrace {
    let mut line = || (0..20).map(|_| Vec3::new(random.within(2.0), random.within(2.0), 0.2)).collect::<Vec<_>>();
    let (plan, tree, explored) = (line(), (0..300).map(|_| line()).collect(), (0..40).map(|_| line()).collect());
    let values = (0..40_000).map(|cell| (cell % 200 + cell / 200) as f32 * 0.1).collect();
    let field = Field { origin: Vec2::zeros(), cell: 0.1, width: 200, values, penalties: vec![0.5; 40_000] };
    SearchTrace { tree, explored, plan, field: Some(field), ..SearchTrace::default() }
}

#[test]
fn a_busy_mission_stays_within_the_sizes_and_keeps_every_period() {
    let world = World::load_with("door_1".as_ref(), &LoadOptions::default()).unwrap();
    let (mut recording, mut random) = (Recording::new("busy".into(), world.layout()), Random::new(1));
    let summary = Summary::new("segway", 1, PlannerKind::Pdst, false, 0.0);
    let mut report = PeriodReport { trace: Some(busy_trace(&mut random)), ..PeriodReport::default() };
    for step in 0..=60_000 {
        report.time = f64::from(step) / 100.0;
        if step % 50 == 0 {
            recording.period(&report);
        }
        let values: Vec<_> = recording.layout.signals.iter().map(|_| random.within(0.5)).collect();
        recording.frame(&Frame { time: report.time, values: &values, in_contingency: false });
        if let Some((_, most_bytes)) = [(6_000, 5_000_000), (60_000, 20_000_000)].iter().find(|(at, _)| *at == step) {
            let bytes = recorded_page(&recording, &summary).len();
            assert!(bytes < *most_bytes, "{bytes} bytes after {} s", report.time);
            assert_eq!(recording.traces.every, 1);
            assert!(recording.most_points.is_some() && recording.traces.all().all(|(_, kept)| !kept.tree.is_empty()));
        }
    }
}

#[test]
fn text_cannot_leave_the_element_that_holds_it() {
    let mission = json!({ "name": "</script><!--<b>" });
    let page = page(&mission);
    let held = page.split_once(SLOT).unwrap().1.split_once('<').unwrap().0;
    assert_eq!(serde_json::from_str::<Value>(held).unwrap(), mission);
}
