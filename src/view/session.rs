//! What the user has chosen in a live view, and the mission that follows from it.
//!
//! A moved goal, a gain, the wind and the delay are overrides, as `--set` gives them. So they are checked as the
//! world file is, and last when the mission restarts. Pushes and dropped obstacles belong to one mission.

use super::live::LiveMission;
use crate::files::{Error, Problem, Source, write_atomically};
use crate::mission::Change;
use crate::planners::PlannerKind;
use crate::record::RunFolder;
use crate::robots::GoalKind;
use crate::world::gains::{self, GainValues};
use crate::world::{ChangeFile, Choices, Place, World, built_in, gentle_push};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

/// Mirrors `Command` in `viewer/src/protocol.ts`.
#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "snake_case", deny_unknown_fields)]
pub enum Command {
    Play,
    Pause,
    Step,
    Speed {
        speed: f64,
    },
    /// The seed is text, because JavaScript's numbers cannot hold every seed.
    Restart {
        seed: Option<String>,
        planner: Option<PlannerKind>,
    },
    MoveGoal {
        x: f64,
        y: f64,
    },
    SetGain {
        name: String,
        value: f64,
    },
    ResetGoal,
    Push {
        impulse: [f64; 3],
    },
    AddObstacle {
        x: f64,
        y: f64,
        radius: f64,
    },
    Disturb {
        wind: [f64; 3],
        delay: f64,
    },
    SaveRun,
    ResetGains,
    SaveGains {
        name: String,
    },
}

/// What has been changed in the page.
#[derive(Clone, Default)]
struct Edits {
    goal: Option<[f64; 2]>,
    gains: BTreeMap<&'static str, f64>,
    /// The wind and the delay.
    disturbance: Option<([f64; 3], f64)>,
}

pub struct Session {
    path: PathBuf,
    /// The last version of the file that loaded.
    source: Source,
    /// When the file was last written and its length, as last seen.
    stamp: Option<(SystemTime, u64)>,
    file_error: Option<Error>,
    choices: Choices,
    edits: Edits,
    world: Arc<World>,
    live: LiveMission,
    /// Tells missions apart, even those of an earlier server on the same port.
    mission: String,
    speed: f64,
    /// The mission waits for its first watcher.
    plays_when_watched: bool,
    saved: Vec<PathBuf>,
}

impl Edits {
    /// The world in `source`, with the overrides in `choices` and then these edits.
    fn world(&self, source: &Source, choices: &Choices) -> Result<Arc<World>, Error> {
        let mut choices = choices.clone();
        let overrides = &mut choices.load.overrides;
        overrides.extend(self.goal.iter().flat_map(|[x, y]| [format!("goal.x={x:?}"), format!("goal.y={y:?}")]));
        overrides.extend(self.gains.iter().map(|(name, value)| format!("gains.{name}={value:?}")));
        if let Some(([x, y, z], delay)) = self.disturbance {
            overrides
                .extend([format!("disturbance.wind=({x:?}, {y:?}, {z:?})"), format!("disturbance.delay={delay:?}")]);
        }
        choices.world(source).map(Arc::new)
    }
}

impl Session {
    pub fn open(path: &Path, choices: Choices, paused: bool) -> Result<Self, Error> {
        let (stamp, source, edits) = (stamp(path), built_in::read(path)?, Edits::default());
        let world = edits.world(&source, &choices)?;
        Ok(Self {
            live: LiveMission::launch(&world, choices.options(&world), 1.0)?,
            path: path.into(),
            file_error: None,
            mission: new_mission_name(),
            speed: 1.0,
            plays_when_watched: !paused,
            saved: Vec::new(),
            source,
            stamp,
            choices,
            edits,
            world,
        })
    }

    pub fn warnings(&self) -> &[Problem] {
        &self.world.warnings
    }

    /// Mirrors `Update` in `viewer/src/protocol.ts`, for a page that has `mission` up to the time `since`.
    pub fn update(&mut self, mission: Option<&str>, since: Option<f64>) -> Value {
        self.reload_if_saved();
        if std::mem::take(&mut self.plays_when_watched) {
            self.live.pace.play();
        }
        let (is_known, placed) = (mission == Some(&self.mission), &self.world.scenario.placed);
        let gains = self.world.gains().into_iter().flat_map(|gains| gains.iter()).map(|(gain, value)| {
            json!({ "name": gain.name, "unit": gain.unit, "meaning": gain.meaning, "range": gain.range, "value": value })
        });
        json!({
            "mission": self.mission,
            "stage": (!is_known).then(|| self.live.static_scene()),
            "progress": self.live.progress(since.filter(|_| is_known)),
            "paused": self.live.pace.is_paused(),
            "speed": self.speed,
            "seed": self.live.options.seed.to_string(),
            "planner": self.live.options.planner,
            "planners": PlannerKind::suited_to(self.world.robot()).collect::<Vec<_>>(),
            "gains": gains.collect::<Value>(),
            "goal_is_fixed": (!is_known).then(|| self.goal_is_fixed()),
            "goal_is_moved": self.edits.goal.is_some(),
            "wind": self.world.scenario.disturbance.wind,
            "delay": self.world.scenario.disturbance.delay,
            "usual": (!is_known).then(|| json!({ "push": gentle_push(placed), "radius": placed.robot.profile().radius })),
            "file_error": self.file_error.as_ref().map(Error::to_string),
        })
    }

    /// Returns what to tell the user, if anything. A command that is refused changes nothing.
    pub fn obey(&mut self, command: Command) -> Result<Option<String>, Error> {
        match command {
            Command::Play => self.live.pace.play(),
            Command::Pause => self.live.pace.pause(),
            Command::Step => self.live.pace.step(self.world.layout().period()),
            Command::Speed { speed } if (0.01..=100.0).contains(&speed) => {
                self.speed = speed;
                self.live.pace.set_speed(speed);
            }
            Command::Speed { .. } => return Err(Problem::new("the speed must be from 0.01 to 100").into()),
            Command::Restart { seed, planner } => {
                let unfit = |_| Problem::new(format!("a seed is a whole number from 0 to {}", u64::MAX));
                let seed = seed.map(|text| text.trim().parse().map_err(unfit)).transpose()?.or(self.choices.seed);
                let choices = Choices { seed, planner: planner.or(self.choices.planner), ..self.choices.clone() };
                self.restart(self.edits.world(&self.source, &choices)?, choices)?;
            }
            Command::MoveGoal { .. } if self.draws_its_goal()? => {
                return Err(Problem::new("this world draws its goal from the seed").help("try another seed").into());
            }
            Command::MoveGoal { .. } if !self.world.scenario.stops.is_empty() => {
                return Err(Problem::new("the stops of a tour cannot be moved here")
                    .help("edit the world file")
                    .into());
            }
            Command::MoveGoal { x, y } => self.edit(Edits { goal: Some([x, y]), ..self.edits.clone() })?,
            Command::SetGain { name, value } => {
                let gain =
                    self.world.gains().into_iter().flat_map(|gains| gains.table.gains).find(|gain| gain.name == name);
                let mut edits = self.edits.clone();
                edits.gains.insert(gain.ok_or_else(|| Problem::new(format!("there is no gain `{name}`")))?.name, value);
                self.edit(edits)?;
            }
            Command::ResetGoal => self.edit(Edits { goal: None, ..self.edits.clone() })?,
            Command::Push { impulse } => {
                self.live.change(ChangeFile { push: Some(impulse), ..ChangeFile::default() })?
            }
            Command::AddObstacle { .. } if !self.live.options.replans() => {
                return Err(Problem::new(Change::NEEDS_REPLANNING).into());
            }
            Command::AddObstacle { x, y, radius } => self
                .live
                .change(ChangeFile::adding(&format!("Cylinder(center: ({x:?}, {y:?}), radius: {radius:?})"))?)?,
            Command::Disturb { wind, delay } => {
                self.edit(Edits { disturbance: Some((wind, delay)), ..self.edits.clone() })?;
                return Ok(self
                    .world
                    .warnings
                    .iter()
                    .map(Problem::to_string)
                    .find(|it| it.contains("`disturbance.wind`")));
            }
            Command::SaveRun => {
                let folder = RunFolder::claim_next(&self.world.name())?;
                self.live.save(&folder)?;
                return Ok(Some(format!("Saved to {}", folder.path.display())));
            }
            Command::ResetGains => self.edit(Edits { gains: BTreeMap::new(), ..self.edits.clone() })?,
            Command::SaveGains { name } => return self.save_gains(&name).map(Some),
        }
        Ok(None)
    }

    /// Whether `MoveGoal` is refused wherever it points, so that the page should not offer it.
    fn goal_is_fixed(&self) -> bool {
        match self.world.scenario.goal.kind {
            _ if !self.world.scenario.stops.is_empty() => true,
            // These have no `x` and `y` to override.
            GoalKind::Joints | GoalKind::Link | GoalKind::State => true,
            GoalKind::Pose => self.draws_its_goal().unwrap_or(true),
            GoalKind::Reach | GoalKind::Grasp | GoalKind::Deliver(_) => false,
        }
    }

    fn draws_its_goal(&self) -> Result<bool, Error> {
        Ok(World::from_source(&self.source, &self.choices.load)?.drawn_for(self.live.options.seed)?.is_some())
    }

    /// The new mission plays unless the user had paused the old one.
    fn restart(&mut self, world: Arc<World>, choices: Choices) -> Result<(), Error> {
        let live = LiveMission::launch(&world, choices.options(&world), self.speed)?;
        if !self.live.pace.is_paused() || self.live.has_ended() {
            live.pace.play();
        }
        (self.live, self.world, self.choices, self.mission) = (live, world, choices, new_mission_name());
        Ok(())
    }

    /// Hands the changes to the running mission, or starts a new one if that cannot take them.
    fn edit(&mut self, edits: Edits) -> Result<(), Error> {
        let world = edits.world(&self.source, &self.choices)?;
        let (old, new, options) = (&self.world.scenario, &world.scenario, &self.live.options);
        let (new_goal, new_gains) = (new.goal != old.goal, edits.gains != self.edits.gains);
        // A thing to grasp is an obstacle too, and those stand still during a mission.
        let goal_is_solid = new.mapped.obstacles.iter().any(|obstacle| obstacle.is_target);
        if self.live.has_ended() || !options.replans() && (new_goal || new_gains) || new_goal && goal_is_solid {
            self.restart(world, self.choices.clone())?;
        } else {
            self.live.change(ChangeFile {
                goal: new_goal.then(|| Place { x: new.goal.position.x, y: new.goal.position.y, z: None }),
                gains: world.gains().filter(|_| new_gains).map(GainValues::of).unwrap_or_default(),
                wind: Some(new.disturbance.wind).filter(|wind| *wind != old.disturbance.wind),
                delay: Some(new.disturbance.delay).filter(|delay| *delay != old.disturbance.delay),
                ..ChangeFile::default()
            })?;
            self.world = world;
        }
        self.edits = edits;
        Ok(())
    }

    fn reload_if_saved(&mut self) {
        let stamp = stamp(&self.path);
        if std::mem::replace(&mut self.stamp, stamp) != stamp {
            self.file_error = self.reload().err();
        }
    }

    /// The file's goal takes over again. Gains from the sliders stay, if they suit the new world.
    fn reload(&mut self) -> Result<(), Error> {
        let (source, mut edits) = (Source::read(&self.path)?, Edits { goal: None, ..self.edits.clone() });
        let world = edits.world(&source, &self.choices).or_else(|_| {
            edits = Edits::default();
            edits.world(&source, &self.choices)
        })?;
        self.restart(world, self.choices.clone())?;
        (self.source, self.edits) = (source, edits);
        Ok(())
    }

    /// Writes `controllers/NAME.ron`, but never over a file that it did not write itself.
    fn save_gains(&mut self, name: &str) -> Result<String, Error> {
        let gains = self.world.gains().ok_or_else(|| Problem::new("this robot has no gains"))?;
        let stem = name.strip_suffix(".ron").unwrap_or(name);
        if !(1..=64).contains(&stem.len())
            || !stem.chars().all(|letter| letter.is_alphanumeric() || "_-".contains(letter))
        {
            let problem = Problem::new(format!("`{name}` cannot be the name of a gains file"));
            return Err(problem.help("use up to 64 letters, digits, `_` and `-`").into());
        }
        let path = Path::new("controllers").join(format!("{stem}.ron"));
        if path.symlink_metadata().is_ok() && !self.saved.contains(&path) {
            return Err(Problem::new(format!("{} exists already", path.display())).help("choose another name").into());
        }
        write_atomically(&path, gains::write(gains, "Saved from `kinobox view`."))?;
        self.saved.push(path.clone());
        Ok(format!("Saved. Use it with --gains {}", path.display()))
    }
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

fn new_mission_name() -> String {
    use std::hash::{BuildHasher, RandomState};
    format!("{:016x}", RandomState::new().hash_one(()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_is_told_of_a_goal_that_cannot_be_moved() {
        for (world, is_fixed) in [("door_1", false), ("patrol", true), ("car_park", true)] {
            let mut session = Session::open(world.as_ref(), Choices::default(), true).unwrap();
            assert_eq!(session.update(None, None)["goal_is_fixed"], is_fixed, "{world}");
            assert_eq!(session.obey(Command::MoveGoal { x: 4.0, y: 5.0 }).is_err(), is_fixed, "{world}");
        }
    }
}
