//! `run --mcap`: the scene, poses and signals of a mission, streamed to a file that Foxglove opens.
//!
//! After a seek a viewer reloads only each topic's last message, so no message relies on an earlier one.

mod discoveries;
mod foxglove;
mod scene;

use super::facets::Facets;
use super::shapes::origin;
use crate::executive::{Order, Outcome, PeriodReport};
use crate::files::{AtomicFile, Error, Problem};
use crate::geometry::{Pose, Vec3};
use crate::mission::{Change, Frame, Layout, Observer, Summary};
use crate::robots::{Column, Goal};
use discoveries::Discoveries;
use foxglove::Level;
use mcap::McapResult;
use mcap::records::{MessageHeader, Metadata};
use serde::{Serialize, Serializer};
use serde_json::json;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const FORMAT: u32 = 1;
/// Seconds between poses. Readers interpolate.
const POSE_INTERVAL: f64 = 0.02;
/// More movers than this would swell the file, so all frames then come at the longer interval.
const CROWD: usize = 20;
const CROWD_INTERVAL: f64 = 0.1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Topic {
    Scene,
    Robot,
    Plan,
    Transforms,
    Pose,
    Signals,
    Events,
    /// One page of the discoveries.
    Discovered(usize),
}

/// `kinobox.Signals`: a row of the trajectory, by name.
struct Signals<'a>(&'a [Column], &'a Frame<'a>);

impl Serialize for Signals<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let named = self.0.iter().zip(self.1.values).map(|(signal, &value)| (signal.name.as_str(), value));
        serializer.collect_map(named.chain([("contingency", f64::from(self.1.in_contingency))]))
    }
}

pub struct McapWriter {
    path: PathBuf,
    writer: mcap::Writer<AtomicFile>,
    layout: Layout,
    facets: Facets,
    origin: Vec3,
    /// For each topic, its channel and how many messages it has had.
    channels: BTreeMap<Topic, (u16, u32)>,
    discoveries: Discoveries,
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
        let mut file = Self {
            path: path.into(),
            writer,
            facets: scene::facets(&layout),
            layout,
            origin,
            channels: BTreeMap::new(),
            discoveries: Discoveries::default(),
            frames: 0,
            written: Ok(()),
        };
        let topics =
            [Topic::Scene, Topic::Robot, Topic::Plan, Topic::Transforms, Topic::Pose, Topic::Signals, Topic::Events];
        topics
            .into_iter()
            .try_for_each(|topic| file.open(topic))
            .map_err(|error| Problem::io("write", path, &error))?;
        file.write(Topic::Scene, 0.0, &scene::world(&file.layout, &file.facets, origin));
        file.write(Topic::Robot, 0.0, &scene::robot(&file.layout));
        Ok(file)
    }

    fn open(&mut self, topic: Topic) -> McapResult<()> {
        let (at, scene) =
            (Pose::identity(), |name: &str| (name.to_string(), "foxglove.SceneUpdate", foxglove::specimen_scene()));
        let at_rest = Frame { time: 0.0, values: &vec![0.0; self.layout.names().count()], in_contingency: false };
        let (name, kind, specimen) = match topic {
            Topic::Scene => scene("/scene"),
            Topic::Robot => scene("/robot"),
            Topic::Plan => scene("/plan"),
            Topic::Discovered(0) => scene("/discovered"),
            Topic::Discovered(page) => scene(&format!("/discovered_{}", page + 1)),
            Topic::Transforms => (
                "/tf".into(),
                "foxglove.FrameTransforms",
                json!(foxglove::transforms(0.0, [(String::new(), at)].into_iter())),
            ),
            Topic::Pose => ("/pose".into(), "foxglove.PoseInFrame", json!(foxglove::pose_in_world(0.0, &at))),
            Topic::Signals => ("/signals".into(), "kinobox.Signals", json!(Signals(&self.layout.signals, &at_rest))),
            Topic::Events => ("/events".into(), "foxglove.Log", foxglove::log(0.0, Level::Info, "")),
        };
        let schema = self.writer.add_schema(kind, "jsonschema", foxglove::schema(&specimen).to_string().as_bytes())?;
        self.channels.insert(topic, (self.writer.add_channel(schema, &name, "json", &BTreeMap::new())?, 0));
        Ok(())
    }

    fn write(&mut self, topic: Topic, time: f64, message: &impl Serialize) {
        self.write_json(topic, time, &encode(message));
    }

    fn write_json(&mut self, topic: Topic, time: f64, message: &[u8]) {
        if self.written.is_ok() && !self.channels.contains_key(&topic) {
            self.written = self.open(topic);
        }
        let Some((channel_id, count)) = self.channels.get_mut(&topic) else { return };
        let log_time = foxglove::nanoseconds(time);
        let header = MessageHeader { channel_id: *channel_id, sequence: *count, log_time, publish_time: log_time };
        *count = count.wrapping_add(1);
        if self.written.is_ok() {
            self.written = self.writer.write_to_known_channel(&header, message);
        }
    }

    fn write_poses(&mut self, frame: &Frame, with_transforms: bool) {
        let (time, Layout { figure, .. }) = (frame.time, &self.layout);
        let poses = figure.poses(frame.values);
        let facing = poses.first().map(|pose| pose.rotation).unwrap_or_default();
        let reference = Pose::from_parts(figure.position(frame.values).into(), facing);
        let bodies = poses.into_iter().enumerate().map(|(index, pose)| (scene::body_frame(index), pose));
        let movers = Vec::from_iter(self.layout.movers(time, frame.values).map(|(_, at)| at)).into_iter().enumerate();
        let movers = movers.map(|(index, at)| (scene::mover_frame(index), at.push(0.0).into()));
        if with_transforms {
            self.write(Topic::Transforms, time, &foxglove::transforms(time, bodies.chain(movers)));
        }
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
    fn change(&mut self, time: f64, change: &Change) {
        match change {
            Change::Order(Order::Goal(Goal { position, .. })) => {
                self.log(time, Level::Info, &format!("the goal is now at x: {}, y: {}", position.x, position.y))
            }
            Change::Order(Order::Obstacle(obstacle)) => {
                self.log(time, Level::Info, &format!("{} is not drawn", obstacle.name))
            }
            _ => {}
        }
    }

    fn frame(&mut self, frame: &Frame) {
        let steps = self.layout.profile.steps(POSE_INTERVAL);
        if self.frames.is_multiple_of(steps) {
            let is_crowded = self.layout.scenario.mapped.movers.len() > CROWD;
            let poses_apart = if is_crowded { self.layout.profile.steps(CROWD_INTERVAL).div_ceil(steps) } else { 1 };
            self.write_poses(frame, self.frames.is_multiple_of(steps * poses_apart));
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
            self.log(time, Level::Info, &format!("discovered {}", self.layout.scenario.unmapped[index].name));
        }
        let found = report
            .discovered
            .iter()
            .map(|&index| scene::discovery(&self.layout, &self.facets, self.origin, time, index));
        if let Some((page, update)) = self.discoveries.add(found) {
            self.write(Topic::Discovered(page), time, &update);
        }
        if let Some(trace) = &report.trace {
            self.write(Topic::Plan, time, &scene::search(trace, self.origin, time));
        }
    }
}
