//! `run --mcap`: the scene, poses and signals of a mission, streamed to a file that Foxglove opens.

mod foxglove;
mod scene;

use super::shapes::origin;
use crate::executive::{Frame, Layout, Observer, Outcome, PeriodReport, Summary};
use crate::files::{AtomicFile, Error, Problem};
use crate::geometry::{Pose, Vec3};
use crate::robots::Signal;
use foxglove::Level;
use mcap::McapResult;
use mcap::records::{MessageHeader, Metadata};
use serde::{Serialize, Serializer};
use serde_json::json;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const FORMAT: u32 = 1;
/// Seconds between poses of the robot and of the movers. Readers interpolate.
const ROBOT_INTERVAL: f64 = 0.02;
const MOVER_INTERVAL: f64 = 0.1;

/// In the order in which [`McapWriter::open_channels`] opens them.
#[derive(Clone, Copy)]
enum Topic {
    Scene,
    Robot,
    Plan,
    Transforms,
    Pose,
    Signals,
    Events,
}

/// `kinobox.Signals`: a row of the trajectory, by name.
struct Signals<'a>(&'a [Signal], &'a Frame<'a>);

impl Serialize for Signals<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let named = self.0.iter().zip(self.1.values).map(|(signal, &value)| (signal.name, value));
        serializer.collect_map(named.chain([("contingency", f64::from(self.1.in_contingency))]))
    }
}

pub struct McapWriter {
    path: PathBuf,
    writer: mcap::Writer<AtomicFile>,
    layout: Layout,
    origin: Vec3,
    /// For each topic, its channel and how many messages it has had.
    channels: Vec<(u16, u32)>,
    frames: u64,
    /// The first failure to write, which is reported at the end.
    written: McapResult<()>,
}

impl McapWriter {
    /// `start` holds the robot's signal values at launch.
    pub fn create(path: &Path, layout: Layout, start: &[f64]) -> Result<Self, Error> {
        let options = mcap::WriteOptions::new().library(concat!("kinobox ", env!("CARGO_PKG_VERSION")));
        let writer = options.create(AtomicFile::create(path)?).map_err(|error| Problem::io("write", path, &error))?;
        let origin = origin(&layout, start);
        let mut file =
            Self { path: path.into(), writer, layout, origin, channels: Vec::new(), frames: 0, written: Ok(()) };
        file.open_channels().map_err(|error| Problem::io("write", path, &error))?;
        file.write(Topic::Scene, 0.0, &scene::world(&file.layout, origin));
        file.write(Topic::Robot, 0.0, &scene::robot(&file.layout));
        Ok(file)
    }

    fn open_channels(&mut self) -> McapResult<()> {
        let (at, scene) = (Pose::identity(), foxglove::specimen_scene());
        let at_rest = Frame { time: 0.0, values: &vec![0.0; self.layout.signals.len()], in_contingency: false };
        let topics = [
            ("/scene", "foxglove.SceneUpdate", &scene),
            ("/robot", "foxglove.SceneUpdate", &scene),
            ("/plan", "foxglove.SceneUpdate", &scene),
            ("/tf", "foxglove.FrameTransforms", &json!(foxglove::transforms(0.0, [(String::new(), at)].into_iter()))),
            ("/pose", "foxglove.PoseInFrame", &json!(foxglove::pose_in_world(0.0, &at))),
            ("/signals", "kinobox.Signals", &json!(Signals(&self.layout.signals, &at_rest))),
            ("/events", "foxglove.Log", &foxglove::log(0.0, Level::Info, "")),
        ];
        for (topic, name, specimen) in topics {
            let schema =
                self.writer.add_schema(name, "jsonschema", foxglove::schema(specimen).to_string().as_bytes())?;
            self.channels.push((self.writer.add_channel(schema, topic, "json", &BTreeMap::new())?, 0));
        }
        Ok(())
    }

    fn write(&mut self, topic: Topic, time: f64, message: &impl Serialize) {
        self.write_json(topic, time, &encode(message));
    }

    fn write_json(&mut self, topic: Topic, time: f64, message: &[u8]) {
        let ((channel_id, count), log_time) = (&mut self.channels[topic as usize], foxglove::nanoseconds(time));
        let header = MessageHeader { channel_id: *channel_id, sequence: *count, log_time, publish_time: log_time };
        *count = count.wrapping_add(1);
        if self.written.is_ok() {
            self.written = self.writer.write_to_known_channel(&header, message);
        }
    }

    fn write_poses(&mut self, frame: &Frame, with_movers: bool) {
        let (time, Layout { figure, course, .. }) = (frame.time, &self.layout);
        let poses = figure.poses(frame.values);
        let facing = poses.first().map(|pose| pose.rotation).unwrap_or_default();
        let reference = Pose::from_parts(figure.position(frame.values).into(), facing);
        let bodies = poses.into_iter().enumerate().map(|(index, pose)| (scene::body_frame(index), pose));
        let movers = course.mapped.movers.iter().filter(|_| with_movers).enumerate();
        let movers = movers.map(|(index, mover)| (scene::mover_frame(index), mover.position(time).push(0.0).into()));
        self.write(Topic::Transforms, time, &foxglove::transforms(time, bodies.chain(movers)));
        self.write(Topic::Pose, time, &foxglove::pose_in_world(time, &reference));
    }

    fn log(&mut self, time: f64, level: Level, text: &str) {
        self.write(Topic::Events, time, &foxglove::log(time, level, text));
    }

    pub fn finish(mut self, summary: &Summary) -> Result<(), Error> {
        let level = if summary.outcome == Outcome::Reached { Level::Info } else { Level::Error };
        self.log(summary.mission_s, level, summary.cause.as_deref().unwrap_or("reached the goal"));
        let facts = [("format", FORMAT.to_string()), ("summary", json!(summary).to_string())];
        let metadata =
            Metadata { name: "kinobox".into(), metadata: facts.map(|(key, text)| (key.into(), text)).into() };
        let finished =
            self.written.and_then(|()| self.writer.write_metadata(&metadata)).and_then(|()| self.writer.finish());
        finished.map_err(|error| Problem::io("write", &self.path, &error))?;
        self.writer.into_inner().commit()
    }
}

fn encode(message: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(message).expect("every key in a message is text")
}

impl Observer for McapWriter {
    fn wants_sketches(&self) -> bool {
        true
    }

    fn frame(&mut self, frame: &Frame) {
        let is_due = |interval| self.frames.is_multiple_of(self.layout.profile.steps(interval));
        let (robot_is_due, movers_are_due) = (is_due(ROBOT_INTERVAL), is_due(MOVER_INTERVAL));
        if robot_is_due || movers_are_due {
            self.write_poses(frame, movers_are_due);
        }
        self.write_json(Topic::Signals, frame.time, &encode(&Signals(&self.layout.signals, frame)));
        self.frames += 1;
    }

    fn period(&mut self, report: &PeriodReport) {
        let time = report.time;
        if report.late {
            self.log(time, Level::Warning, "the plan is late");
        }
        for &index in &report.discovered {
            self.log(time, Level::Info, &format!("discovered {}", self.layout.course.unmapped[index].name));
            self.write(Topic::Scene, time, &scene::discovery(&self.layout, self.origin, time, index));
        }
        if let Some(sketch) = &report.sketch {
            self.write(Topic::Plan, time, &scene::search(sketch, self.origin, time));
        }
    }
}
