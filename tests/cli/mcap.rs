//! MCAP files, as a viewer sees them after a seek: it reloads only the last message of each topic.

use crate::support::Sandbox;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

struct Recording(Vec<(String, u64, Value)>);

impl Recording {
    fn of(world: &str, flags: &[&str]) -> Self {
        let sandbox = Sandbox::new();
        sandbox.run(world, &[&["--mcap", "run.mcap"], flags].concat());
        let bytes = std::fs::read(sandbox.path("run.mcap")).unwrap();
        let messages = mcap::MessageStream::new(&bytes).unwrap().map(Result::unwrap);
        let parsed = |message: mcap::Message| {
            (message.channel.topic.clone(), message.log_time, serde_json::from_slice(&message.data).unwrap())
        };
        Self(messages.map(parsed).collect())
    }

    fn until(&self, seek: u64) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().filter(move |(_, time, _)| *time <= seek).map(|(topic, _, message)| (&**topic, message))
    }

    /// Asserts that a seek to any pose shows what playing up to it would. Returns the topics at the end.
    fn assert_survives_seeks(&self) -> BTreeMap<&str, &Value> {
        let times = self.0.iter().filter(|(topic, ..)| topic == "/pose").map(|(_, time, _)| *time);
        for seek in times.step_by(23).chain([u64::MAX]) {
            let reloaded: BTreeMap<_, _> = self.until(seek).collect();
            let shown = entities(reloaded.clone().into_iter());
            assert!(shown == entities(self.until(seek)), "at {seek} ns");
            let frames = list(reloaded["/tf"], "transforms").map(|transform| &transform["child_frame_id"]);
            let frames: BTreeSet<_> = frames.flat_map(Value::as_str).chain(["world"]).collect();
            assert!(shown.values().all(|entity| frames.contains(entity["frame_id"].as_str().unwrap())), "at {seek} ns");
        }
        self.until(u64::MAX).collect()
    }
}

fn list<'a>(message: &'a Value, field: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    message[field].as_array().into_iter().flatten()
}

/// By topic and name. A later entity replaces its namesake.
fn entities<'a>(messages: impl Iterator<Item = (&'a str, &'a Value)>) -> BTreeMap<(&'a str, &'a str), &'a Value> {
    let named = |(topic, message)| {
        list(message, "entities").map(move |entity| ((topic, entity["id"].as_str().unwrap()), entity))
    };
    messages.flat_map(named).collect()
}

#[test]
fn the_office_keeps_its_scene_its_movers_and_its_discoveries() {
    let recording = Recording::of("office", &[]);
    let last = recording.assert_survives_seeks();
    let discoveries = recording.until(u64::MAX).filter(|(topic, _)| *topic == "/events").count() - 1;
    assert!(discoveries > 1);
    assert_eq!(["/scene", "/discovered"].map(|topic| list(last[topic], "entities").count()), [15, discoveries]);
}

#[test]
fn a_crowd_and_many_discoveries_survive_too_in_messages_of_bounded_size() {
    let posts = (0..60).map(|post| format!("Cylinder(center: ({}, 0.3), radius: 0.05),", 1.0 + 0.2 * f64::from(post)));
    let (unmapped, mover) =
        (posts.collect::<String>(), "(radius: 0.1, height: 1, speed: 0.1, path: [(1, 7), (2, 7)]),");
    let settings =
        [format!("unmapped=[{unmapped}]"), format!("movers=[{}]", mover.repeat(25)), "sensor_range=6".into()];
    let recording = Recording::of("door_1", &settings.iter().flat_map(|set| ["--set", set]).collect::<Vec<_>>());
    let last = recording.assert_survives_seeks();
    let pages = last.iter().filter(|(topic, _)| topic.starts_with("/discovered"));
    let sizes: Vec<_> = pages.map(|(_, page)| list(page, "entities").count()).collect();
    let discoveries = recording.until(u64::MAX).filter(|(topic, _)| *topic == "/events").count() - 1;
    assert!(sizes.len() > 1 && sizes.iter().sum::<usize>() == discoveries, "{sizes:?} of {discoveries}");
}
