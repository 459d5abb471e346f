//! World files and the formats that they import: parsed, checked once, and turned into a mission.

mod assets;
mod bays;
mod blame;
pub mod built_in;
mod changes;
mod choices;
#[cfg(test)]
mod conformance;
mod file;
pub mod gains;
mod goal;
mod ground;
mod import;
mod json;
mod load;
mod movers;
mod objects;
mod obstacles;
mod overrides;
mod placement;
mod pose_goal;
pub mod ros_map;
mod sdf;
mod settings;
mod site;
mod solids;
pub mod starter;
mod tour;
mod unfelt;
pub mod urdf;
mod zones;

pub use blame::Blame;
pub use changes::{ChangeFile, Place};
pub use choices::Choices;
pub use load::LoadOptions;
pub use unfelt::gentle_push;

use crate::executive::RunOptions;
use crate::files::{Error, Problem, Source};
use crate::geometry::Footprint;
use crate::mission::{Layout, Observer, PlannedMission, Push, Scenario, Summary};
use crate::planners::PlannerKind;
use crate::robots::{DynRobot, Gains};
use file::{RunFile, WorldFile};
use obstacles::ObstacleFile;
use std::path::PathBuf;
use std::sync::Arc;

/// A checked world: a robot at its start, its surroundings and its goal.
#[derive(Clone)]
pub struct World {
    /// Where it came from, as the user named it.
    pub(crate) path: PathBuf,
    /// With overrides and gains applied.
    file: WorldFile,
    /// For a car park, the file as it was before its bays were drawn, and its text.
    undrawn: Option<(WorldFile, Source)>,
    /// The robot description, meshes and height images that `file` names.
    copies: Vec<(String, Arc<[u8]>)>,
    pub(crate) scenario: Arc<Scenario>,
    /// The gains that its robot has when no file or override changes them.
    pub(crate) default_gains: Option<Gains>,
    /// What is allowed in it but unlikely to be meant.
    pub(crate) warnings: Vec<Problem>,
}

impl std::fmt::Debug for World {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("World").field("path", &self.path).finish_non_exhaustive()
    }
}

impl World {
    /// The file's name without its folder or extension.
    pub(crate) fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The options that these choices come to. What is not chosen is as the world's `run` section says.
    pub(crate) fn options(&self, seed: Option<u64>, planner: Option<PlannerKind>, offline: bool) -> RunOptions {
        let run = &self.file.run;
        let planner = planner.or(run.planner).unwrap_or(PlannerKind::Pdst);
        RunOptions::new(seed.unwrap_or(run.seed), planner, offline || run.offline || planner.is_offline())
    }

    pub(crate) fn wants_solution_yaml(&self) -> bool {
        self.file.run.solution_yaml
    }

    pub(crate) fn layout(&self) -> Layout {
        Layout::new(self.scenario.clone())
    }

    pub(crate) fn robot(&self) -> &dyn DynRobot {
        &*self.scenario.placed.robot
    }

    pub(crate) fn gains(&self) -> Option<&Gains> {
        self.robot().capabilities().tunable.as_ref().map(|tunable| tunable.gains())
    }

    /// Launches the mission. It fails only if the options cannot be used with this world.
    pub(crate) fn start(&self, options: &RunOptions) -> Result<PlannedMission, Error> {
        let drawn = self.drawn_for(options.seed)?;
        let refused = |reason: String| Problem::new(reason).in_file(&self.path).into();
        PlannedMission::launch(&drawn.as_ref().unwrap_or(self).scenario, options).map_err(refused)
    }

    /// Runs the mission to its end.
    pub(crate) fn fly(&self, options: &RunOptions, observer: &mut dyn Observer) -> Result<Summary, Error> {
        Ok(self.start(options)?.finish(observer))
    }

    /// Adds a push that a program gave during the mission, so that the run's files repeat it.
    pub(crate) fn note_push(&mut self, push: Push) {
        Arc::make_mut(&mut self.scenario).disturbance.pushes.push(push.clone());
        self.file.disturbance.pushes.push(push);
    }

    /// Finds out whether the options can be used with this world, by a launch that plans nothing.
    pub(crate) fn preflight(&self, options: &RunOptions) -> Result<(), Error> {
        self.start(&RunOptions { interrupt: Arc::new(true.into()), ..options.clone() }).map(drop)
    }

    /// The world in JSON, with overrides and gains applied. [`World::parse`] reads that too.
    pub fn to_json(&self) -> String {
        serde_json::json!(self.file).to_string()
    }

    /// The files that repeat a run on their own, by name: `world.ron`, and any maps, meshes and images that it uses.
    pub(crate) fn resolved_files(&self, options: &RunOptions) -> Vec<(String, Vec<u8>)> {
        let (mut file, mut files) = (self.file.clone(), Vec::new());
        let profile = self.layout().profile;
        file.run = RunFile { seed: options.seed, planner: Some(options.planner), offline: options.offline, ..file.run };
        file.executive.budget = Some(file.executive.budget(&profile));
        file.navigation.cell.get_or_insert(profile.cell());
        file.navigation.inflation.get_or_insert(profile.radius);
        let mapped = file.obstacles.iter_mut().zip(&self.scenario.mapped.obstacles);
        for (written, obstacle) in mapped.chain(file.unmapped.iter_mut().zip(&self.scenario.unmapped)) {
            if let (ObstacleFile::Map { path, .. }, Footprint::Map(grid)) = (written, &obstacle.footprint) {
                let stem = format!("map_{}", files.len() / 2 + 1);
                *path = format!("{stem}.yaml");
                files.extend(ros_map::export(grid, &stem));
            }
        }
        files.extend(self.copies.iter().map(|(name, bytes)| (name.clone(), bytes.to_vec())));
        files.push(("world.ron".into(), file.to_ron().into_bytes()));
        files
    }
}
