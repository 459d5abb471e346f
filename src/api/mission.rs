//! A mission that a program steps, and the trajectory that it leaves.

use super::{Change, Report};
use crate::executive::{Outcome, RunOptions};
use crate::files::Error;
use crate::mission::{Frame, Observer, PlannedMission, Summary};
use crate::record::{Recorder, Recording, RunFolder};
use crate::world::World;

/// A running mission. [`World::launch`] starts one.
///
/// ```
/// use kinobox::{Outcome, Run, World};
///
/// let mut mission = World::load("door_1")?.launch(&Run::new())?;
/// while mission.time() < 2.0 && mission.step().is_none() {}
/// assert!(mission.value("speed").unwrap() > 0.0);
/// let (summary, trajectory) = mission.finish()?;
/// assert_eq!(summary.outcome, Outcome::Reached);
/// assert_eq!(trajectory.column("t").unwrap().last(), Some(&summary.mission_s));
/// # Ok::<(), kinobox::Error>(())
/// ```
pub struct Mission {
    mission: PlannedMission,
    trajectory: Trajectory,
    world: World,
    options: RunOptions,
    folder: Option<(RunFolder, Recorder)>,
    /// For a report without a folder.
    recording: Option<Recording>,
}

impl Mission {
    pub(super) fn new(world: &World, options: RunOptions, folder: Option<RunFolder>) -> Result<Self, Error> {
        let world = world.for_run(&options)?;
        let (mission, folder) = match folder {
            Some(folder) => {
                folder.launch(&world, &options).map(|(mission, recorder)| (mission, Some((folder, recorder))))?
            }
            None => (world.start(&options)?, None),
        };
        let layout = world.layout();
        let columns = ["t".into()]
            .into_iter()
            .chain(layout.names())
            .chain(["contingency".into()])
            .map(|name| (name, Vec::new()))
            .collect();
        let recording = (options.tracing && folder.is_none()).then(|| Recording::new(world.name(), world.layout()));
        Ok(Self { mission, trajectory: Trajectory(columns), world, options, folder, recording })
    }

    /// Takes one time step. Once the mission has ended, it returns the outcome and does nothing more.
    pub fn step(&mut self) -> Option<Outcome> {
        let mut observers: Vec<&mut dyn Observer> = vec![&mut self.trajectory, &mut self.recording];
        observers.extend(self.folder.as_mut().map(|(_, recorder)| recorder as &mut dyn Observer));
        self.mission.step(&mut observers)
    }

    /// The simulated seconds since launch.
    pub fn time(&self) -> f64 {
        self.mission.plant().time()
    }

    /// The present value of one of the state's signals, such as `x` or `tilt`.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.mission.plant().state.values.get(self.world.robot().column_of(name)?).copied()
    }

    /// The present value of each of [`World::state_names`].
    pub fn state(&self) -> &[f64] {
        &self.mission.plant().state.values
    }

    /// Makes a change at the next step. One that is refused changes nothing.
    pub fn change(&mut self, change: &Change) -> Result<(), Error> {
        self.world.change(change.at(self.time()), |change| self.mission.change(change))
    }

    /// The pictures of the mission so far, if [`Run::report`](crate::Run::report) or a folder asked for them.
    pub fn report(&self) -> Option<Report> {
        let recording = self.folder.as_ref().map_or(&self.recording, |(_, recorder)| &recorder.recording).clone()?;
        let mut report = Report { recording, summary: self.summary() };
        // The world has the pushes that were given since launch.
        report.recording.layout = self.world.layout();
        if report.recording.all_rows().next().is_none() {
            let values = &report.recording.layout.start();
            report.recording.frame(&Frame { time: 0.0, values, in_contingency: false });
        }
        Some(report)
    }

    /// The motion so far.
    pub fn trajectory(&self) -> &Trajectory {
        &self.trajectory
    }

    /// How the mission has gone so far. Until it ends, its outcome is [`Outcome::Interrupted`].
    pub fn summary(&self) -> Summary {
        self.mission.summary()
    }

    /// Steps the mission to its end, and writes its folder if it has one.
    pub fn finish(mut self) -> Result<(Summary, Trajectory), Error> {
        while self.step().is_none() {}
        let summary = self.summary();
        if let Some((folder, mut recorder)) = self.folder {
            recorder.recording.iter_mut().for_each(|recording| recording.layout = self.world.layout());
            folder.write(recorder, &self.world, &self.options, &summary)?;
        }
        Ok((summary, self.trajectory))
    }
}

impl std::fmt::Debug for Mission {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Mission")
            .field("world", &self.world)
            .field("time", &self.time())
            .finish_non_exhaustive()
    }
}

/// The time `t`, the state and the controls at each time step, as in `trajectory.csv`.
#[derive(Clone, Debug, PartialEq)]
pub struct Trajectory(Vec<(String, Vec<f64>)>);

impl Trajectory {
    /// The names of its columns.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    /// The column of this name.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.0.iter().find(|(known, _)| known == name).map(|(_, values)| values.as_slice())
    }
}

impl Observer for Trajectory {
    fn frame(&mut self, frame: &Frame) {
        self.0
            .iter_mut()
            .zip([frame.time].iter().chain(frame.values).chain(&[frame.in_contingency.into()]))
            .for_each(|((_, column), value)| column.push(*value));
    }
}
