//! A planar problem of Dynobench, the benchmark of Ortiz de Haro and Hoenig.

use super::{Import, bounds_round, world};
use crate::files::{Error, Places, Problem, Source, decimal_comma, limits, yaml};
use crate::geometry::wrap_angle;
use crate::planners::PlannerKind;
use crate::robots::RobotFile;
use crate::robots::car::{CarBuild, CarStart, Integrator, Region, TrailerFile, UnicycleBuild, UnicycleStart};
use crate::world::obstacles::ObstacleFile;
use crate::world::pose_goal::PoseGoal;
use crate::world::ros_map;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_saphyr::Spanned;
use std::ops::Range;

/// Each model with the numbers of its state.
const MODELS: [(&str, &str); 5] = [
    ("unicycle1_v0", "x, y, heading"),
    ("unicycle1_v1", "x, y, heading"),
    ("unicycle1_v2", "x, y, heading"),
    ("unicycle2_v0", "x, y, heading, speed, yaw rate"),
    ("car1_v0", "x, y, heading, trailer heading"),
];

/// Read first, so that an unsupported model is refused by name whatever else its file holds.
#[derive(Deserialize)]
struct Header {
    robots: Spanned<Vec<Named>>,
}

#[derive(Deserialize)]
struct Named {
    #[serde(rename = "type")]
    model: Spanned<String>,
}

/// Files carry fields for other tools, so only `environment` refuses unknown ones: there a misspelt
/// or misplaced `obstacles` would silently empty the world.
#[derive(Deserialize)]
struct ProblemFile {
    environment: Environment,
    robots: [Robot; 1],
    obstacles: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Environment {
    min: Numbers,
    max: Numbers,
    obstacles: Option<Vec<Obstacle>>,
    #[serde(rename = "name")]
    _name: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Obstacle {
    #[serde(rename = "type")]
    kind: Spanned<String>,
    center: Numbers,
    size: Numbers,
}

#[derive(Deserialize)]
struct Robot {
    start: Numbers,
    goal: Numbers,
}

type Numbers = Spanned<Vec<f64>>;

pub fn read(source: &Source) -> Result<Import, Error> {
    if ros_map::is_map(source) {
        let problem = Problem::new("this is a ROS map, but a world or a Dynobench problem was expected");
        return Err(problem
            .in_file(source.path())
            .help("name it in a world: `obstacles: [Map(path: \"...\")]`")
            .into());
    }
    let mut reader = Reader::new(source);
    let (model, state) = reader.model(yaml::read(source)?)?;
    let ProblemFile { environment, robots: [robot], obstacles: misplaced } = yaml::read(source)?;
    if misplaced.is_some() {
        let problem = Problem::new("`obstacles` is outside `environment`").help("indent it as far as `min` and `max`");
        return Err(yaml::at_key(source, "obstacles", problem).into());
    }
    let (low, high) =
        (reader.numbers(&environment.min, "min", "x, y")?, reader.numbers(&environment.max, "max", "x, y")?);
    if low[0] >= high[0] || low[1] >= high[1] {
        let problem = Problem::new("`max` must be above `min` in both x and y").help("swap them");
        return Err(problem.at(source, reader.span(&environment.max)).into());
    }
    let (start, goal) = (reader.numbers(&robot.start, "start", state)?, reader.numbers(&robot.goal, "goal", state)?);
    for (field, value) in [("bounds", &environment.max), ("robot", &robot.start), ("goal", &robot.goal)] {
        reader.places.push((field.into(), reader.span(value)));
    }
    let boxes = environment.obstacles.iter().flatten().enumerate();
    let obstacles = boxes.map(|(index, obstacle)| reader.obstacle(index, obstacle)).collect::<Result<_, _>>()?;

    let region = Region { x: (low[0], high[0]), y: (low[1], high[1]) };
    let bounds = bounds_round(region, if model == "car1_v0" { 0.7 } else { 0.3 }, 0.3);
    let (robot, goal) = (robot_file(model, &start, region), goal_file(model, &goal));
    let mut file = world(bounds, robot, goal, obstacles, PlannerKind::Ilqr);
    file.run.solution_yaml = true;
    Ok(Import { file, places: reader.places })
}

fn robot_file(model: &str, start: &[f64; 5], region: Region) -> RobotFile {
    let (x, y, heading_deg) = (start[0], start[1], start[2].to_degrees());
    let (region, integrator, time_step) = (Some(region), Integrator::Euler, 0.1);
    let mut unicycle = UnicycleBuild { region, integrator, time_step, ..UnicycleBuild::default() };
    match model {
        "car1_v0" => {
            let hitch_deg = wrap_angle(start[2] - start[3]).to_degrees();
            return RobotFile::Car(Box::new(CarBuild {
                start: Some(CarStart { x, y, heading_deg, hitch_deg, ..CarStart::default() }),
                body: unicycle.body,
                height: unicycle.height,
                wheelbase: 0.25,
                max_steer_deg: 60.0,
                speed: (-0.1, 0.5),
                second_order: None,
                trailer: Some(TrailerFile { distance: 0.5, size: [0.3, 0.25], max_hitch_deg: 45.0 }),
                region,
                integrator,
                time_step,
            }));
        }
        "unicycle1_v1" => unicycle.speed.0 = 0.25,
        "unicycle1_v2" => (unicycle.speed.0, unicycle.yaw_rate_deg.0) = (0.25, -0.25_f64.to_degrees()),
        "unicycle2_v0" => unicycle.second_order = Some(Default::default()),
        _ => {}
    }
    let start = UnicycleStart { x, y, heading_deg, speed: start[3], yaw_rate_deg: start[4].to_degrees() };
    RobotFile::Unicycle(Box::new(UnicycleBuild { start: Some(start), ..unicycle }))
}

/// Dynobench wants the distance, plus half of each angle's error, plus a quarter of each speed's, to be
/// under 0.03. These tolerances add up to 0.028 at most.
fn goal_file(model: &str, goal: &[f64; 5]) -> PoseGoal {
    let pose = PoseGoal::new([goal[0], goal[1], goal[2].to_degrees()], 0.013, 0.01_f64.to_degrees());
    if model == "car1_v0" {
        PoseGoal { hitch_deg: wrap_angle(goal[2] - goal[3]).to_degrees(), ..pose }
    } else {
        PoseGoal { speed: goal[3], yaw_rate_deg: goal[4].to_degrees(), speed_tolerance: 0.02, ..pose }
    }
}

struct Reader<'a> {
    source: &'a Source,
    line_starts: Vec<usize>,
    places: Places,
}

impl<'a> Reader<'a> {
    fn new(source: &'a Source) -> Self {
        let line_starts = [0].into_iter().chain(source.text().match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { source, line_starts, places: Places::new() }
    }

    /// From a value to the end of its line.
    fn span<T>(&self, value: &Spanned<T>) -> Range<usize> {
        let (text, line) = (self.source.text(), value.referenced.line() as usize);
        let [start, end] =
            [line.saturating_sub(1), line].map(|line| self.line_starts.get(line).copied().unwrap_or(text.len()));
        end.min(start + (value.referenced.column() as usize).saturating_sub(1))..end
    }

    fn model(&self, Header { robots }: Header) -> Result<(&'static str, &'static str), Problem> {
        let [Named { model }] = &robots.value[..] else {
            let problem = Problem::new(format!("kinobox plans for one robot, but there are {}", robots.value.len()));
            return Err(problem.at(self.source, self.span(&robots)).help("list exactly one under `robots`"));
        };
        MODELS.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(&model.value)).ok_or_else(|| {
            Problem::new(format!("the Dynobench model `{}` is not supported", model.value))
                .at(self.source, self.span(model))
                .help(format!("the supported models are {}", MODELS.map(|(name, _)| name).join(", ")))
        })
    }

    /// The numbers of a list that should hold those that `meaning` names, and then zeros.
    fn numbers(&self, list: &Numbers, field: &str, meaning: &str) -> Result<[f64; 5], Problem> {
        let (found, count) = (list.value.len(), meaning.split(',').count());
        let problem = if found != count {
            let comma = if found > count { format!("; {}", decimal_comma::HELP) } else { String::new() };
            Problem::new(format!("`{field}` must have {count} numbers, but has {found}"))
                .help(format!("write [{meaning}]{comma}"))
        } else if !list.value.iter().all(|number| number.abs() <= limits::COORDINATE) {
            Problem::new(format!("`{field}` must hold finite numbers within {:e} of zero", limits::COORDINATE))
        } else {
            return Ok(std::array::from_fn(|i| list.value.get(i).copied().unwrap_or_default()));
        };
        Err(problem.at(self.source, self.span(list)))
    }

    fn obstacle(&mut self, index: usize, Obstacle { kind, center, size }: &Obstacle) -> Result<ObstacleFile, Problem> {
        if !kind.value.eq_ignore_ascii_case("box") {
            let problem = Problem::new(format!("the obstacle type `{}` is not supported", kind.value));
            return Err(problem.at(self.source, self.span(kind)).suggest(&kind.value, &["box"]));
        }
        self.places.push((format!("obstacles[{index}]"), self.span(size)));
        let ([x, y, ..], [length, width, ..]) =
            (self.numbers(center, "center", "x, y")?, self.numbers(size, "size", "x, y")?);
        Ok(ObstacleFile::Box { center: [x, y], size: [length, width], yaw_deg: 0.0, z: None })
    }
}
