//! From a world's text to a checked [`World`].

use super::assets::Assets;
use super::blame::Blame;
use super::file::WorldFile;
use super::gains::{self, GainValues};
use super::goal::GoalFile;
use super::import::{self, Import};
use super::site::Surroundings;
use super::tour::Tour;
use super::{
    World, bays, built_in, changes, ground, json, movers, objects, obstacles, overrides, placement, settings, unfelt,
    urdf, zones,
};
use crate::executive::failure_to_stop;
use crate::files::{Error, Problem, Review, Source};
use crate::mission::{Layout, Scenario, Sensor};
use crate::robots::urdf::Aim;
use crate::robots::{Description, Gains, GoalKind, Identity, Placed, RobotFile, require_goal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What the command line or a program changes in a world.
#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    /// Each as `PATH=VALUE`.
    pub overrides: Vec<String>,
    pub gains: Option<PathBuf>,
    /// A Dynobench model file.
    pub model: Option<PathBuf>,
    /// Whether to accept gains that cannot stop the robot, in order to tune them.
    pub any_gains: bool,
    /// A program's own robot, which takes the place of any that the file names.
    pub robot: Option<Placed>,
}

impl World {
    /// Reads the world at `path`, or the built-in world of that name.
    pub(crate) fn load_with(path: &Path, options: &LoadOptions) -> Result<Self, Error> {
        Self::from_source(&built_in::read(path)?, options)
    }

    pub(crate) fn from_source(source: &Source, options: &LoadOptions) -> Result<Self, Error> {
        let converted = json::to_ron(source)?;
        let source = converted.as_ref().unwrap_or(source);
        let review = &mut Review::new(source, &options.overrides);
        let file = match import::read(source, options.model.as_deref())? {
            Some(Import { file, places }) => {
                review.places = places;
                if options.overrides.is_empty() {
                    file
                } else {
                    overrides::parse(&Source::new(source.path(), &file.to_ron()), &options.overrides)?
                }
            }
            None => overrides::parse(source, &options.overrides)?,
        };
        let undrawn = matches!(file.goal, GoalFile::RandomBay(_)).then(|| (file.clone(), source.clone()));
        Ok(Self { undrawn, ..Self::from_file(file, review, options)? })
    }

    /// The world that `seed` makes of this one, if it depends on the seed.
    pub(crate) fn drawn_for(&self, seed: u64) -> Result<Option<Self>, Error> {
        let Some((mut file, source)) = self.undrawn.clone() else { return Ok(None) };
        file.run.seed = seed;
        Self::from_file(file, &mut Review::new(&source, &[]), &LoadOptions::default()).map(Some)
    }

    fn from_file(mut file: WorldFile, review: &mut Review, options: &LoadOptions) -> Result<Self, Error> {
        if options.robot.is_some() {
            file.robot = None;
        }
        bays::draw(&mut file, review)?;
        let bounds = file.bounds.review(review);
        let bounds_are_sound = review.count() == 0;
        let before = review.count();
        let mut tour = Tour::review(&file.goal, bounds.low.z, &file.objects, review);
        let goal_is_sound = review.count() == before;
        let (before, mut assets) = (review.count(), Assets::default());
        if let Some(RobotFile::Urdf(robot)) = &mut file.robot {
            let aims = if goal_is_sound { tour.aims.clone() } else { vec![Aim::Place; tour.stops.len()] };
            urdf::load(robot, &aims, if bounds_are_sound { bounds.low.z } else { 0.0 }, &mut assets, review);
            robot
                .design
                .iter()
                .for_each(|design| tour.stops.iter_mut().for_each(|stop| stop.goal = design.complete(stop.goal)));
        }
        let description = file.robot.as_ref().map(|robot| robot.description());
        let default_gains = match &options.robot {
            Some(own) => own.robot.capabilities().tunable.as_ref().map(|tunable| tunable.gains().clone()),
            None => description.and_then(|description| description.gain_table()).map(gains::built_in),
        };
        // Which gains a robot has may depend on a file that could not be read.
        let gains = (review.count() == before)
            .then(|| overrides::resolve_gains(default_gains.clone(), &file.gains, options, review))
            .flatten();
        match description {
            Some(description) => tour.review_each(review, |goal, review| description.review(goal, review)),
            None if options.robot.is_some() => tour.review_each(review, |goal, review| {
                let suits = ![GoalKind::Joints, GoalKind::Link, GoalKind::State].contains(&goal.kind);
                require_goal(suits, "Reach(x: 5.0, y: 2.0, radius: 0.5)", review)
            }),
            None => {
                let help = "add, for example, `robot: Segway(start: (x: 1.0, y: 1.0, heading_deg: 0.0)),`";
                review.report("", Problem::new("the field `robot` is missing").help(help));
            }
        }
        let placed = (review.count() == before).then(|| match &options.robot {
            Some(own) => Some(own.with_gains(gains.as_ref())),
            None => description.map(|description| Placed {
                identity: identity(&file),
                ..description.build(bounds.low.z, gains.as_ref())
            }),
        });

        let mut mapped = obstacles::review_all(&mut file.obstacles, "obstacles", &bounds, &mut assets, review);
        let unmapped = obstacles::review_all(&mut file.unmapped, "unmapped", &bounds, &mut assets, review);
        let landscape = ground::review_all(&mut file.ground, bounds.low.z, &mut assets, review);
        let movers = movers::review_all(&file.movers, &bounds, review);
        settings::review(&file, review);
        let Some(placed) = placed.flatten().filter(|_| bounds_are_sound) else {
            return Err(review.finish().expect_err("a robot or bounds that are not sound have been reported"));
        };

        if let Some(Err(reason)) = &placed.robot.capabilities().stabiliser {
            review.report("robot", Problem::new(format!("the {} cannot be stabilised: {reason}", placed.robot.name())));
            review.finish()?;
        }
        tour.fit(&placed);
        mapped.extend(tour.targets(bounds.low.z).filter(|_| goal_is_sound));
        let delivers = tour.stops.iter().any(|stop| matches!(stop.goal.kind, GoalKind::Deliver(_)));
        let (before, axle) = (review.count(), placed.robot.position(&placed.start).z - bounds.low.z);
        let columns = placed.robot.columns().iter().map(|column| column.name.clone()).collect();
        let puck_height = 1.5 * axle;
        let objects = objects::review_all(&file.objects, puck_height, columns, review);
        let surroundings = Surroundings { bounds, mapped, unmapped, movers, landscape, objects };
        surroundings.review_for(&placed, review);
        if review.count() > before || !goal_is_sound && delivers {
            return Err(review.finish().expect_err("a mistake has been reported"));
        }
        let (placed, mut mapped, unmapped) = surroundings.settle(placed);
        mapped.zones = zones::review_all(&file.zones, &placed, &bounds, review).into();
        if goal_is_sound {
            tour.put_on(&mapped, &placed);
        }
        let mut scenario = Arc::new(Scenario {
            mapped,
            placed,
            unmapped,
            sensor: file.lidar.map(Sensor::Lidar).or(file.sensor_range.map(Sensor::Range)),
            goal: tour.stops[0].goal,
            stops: tour.written(),
            laps: tour.laps,
            disturbance: file.disturbance.clone(),
            changes: Vec::new(),
            time_limit: file.time_limit,
            executive: file.executive.clone(),
            planner: file.planner.clone(),
            navigation: file.navigation.clone(),
        });
        let layout = Layout::new(scenario.clone());
        if goal_is_sound {
            tour.review_places(&scenario, review);
        }
        let real_scene = scenario.real_scene();
        placement::review_start(&layout, &layout.start(), &real_scene, review);
        let kinds = Vec::from_iter(tour.stops.iter().map(|stop| stop.goal.kind));
        objects::review_places(&scenario.placed, &kinds, &real_scene, review);
        placement::review_visibility(&scenario, review);
        review_robot(&scenario.placed, description, default_gains.clone(), options, review);
        review.finish()?;
        // The layout shares the scenario, which `make_mut` would then copy.
        drop(layout);
        changes::review_all(&file.changes, Arc::make_mut(&mut scenario), review);
        review.finish()?;
        unfelt::review(&scenario.placed, &scenario.disturbance, review);
        file.gains = gains.as_ref().map(GainValues::of).unwrap_or_default();
        let warnings = std::mem::take(&mut review.warnings);
        Ok(Self {
            path: review.source().path().into(),
            warnings,
            file,
            copies: assets.copies,
            undrawn: None,
            scenario,
            default_gains,
        })
    }
}

/// What tells this robot from others. Of its start only the joints count, as its place on the floor changes nothing.
fn identity(file: &WorldFile) -> Identity {
    let mut robot = serde_json::json!(file.robot);
    let kinds = robot.as_object_mut().into_iter().flat_map(|kinds| kinds.values_mut());
    kinds.filter_map(|parameters| parameters.get_mut("start")).for_each(|start| *start = start["joints"].clone());
    let digest = if let Some(RobotFile::Urdf(robot)) = &file.robot { &*robot.digest } else { "" };
    Identity::Described(format!("{robot}{digest} on {}", file.bounds.z.0))
}

fn review_robot(
    Placed { robot, start, .. }: &Placed,
    description: Option<&dyn Description>,
    default_gains: Option<Gains>,
    options: &LoadOptions,
    review: &mut Review,
) {
    let name = robot.name();
    if let Some(violation) = robot.violation(start) {
        review.report("robot.start", Problem::new(format!("at its start the {name} {}", violation.text())));
    }
    let failure = if options.any_gains { None } else { failure_to_stop(&**robot) };
    let impossibilities = description.map(Description::impossibilities).unwrap_or_default();
    for (path, reason) in &impossibilities {
        let (impossible, help) =
            (format!("`{path}` is impossible: {reason}"), "leave it out, and it follows from the masses and sizes");
        match &failure {
            Some(failure) => review.report(
                path,
                Problem::new(format!("{impossible}; with it the {name} cannot stop: {failure}")).help(help),
            ),
            None => review.warn(path, Problem::warning(impossible).help(help)),
        }
    }
    if let Some((failure, default_gains)) = failure.zip(default_gains).filter(|_| impossibilities.is_empty()) {
        let blame = Blame::find(&**robot, failure, default_gains);
        if !blame.report_weakness(description.and_then(Description::weakness), review) {
            blame.report(&options.overrides, options.gains.as_deref(), review);
        }
    }
}
