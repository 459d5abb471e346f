//! A problem of Dynobench, the benchmark of Ortiz de Haro and Hoenig.

use super::dynobench_model::{MODELS, Model};
use super::{Import, bounds_round, world};
use crate::files::{Error, Places, Problem, Source, decimal_comma, limits, yaml};
use crate::planners::PlannerKind;
use crate::robots::car::Region;
use crate::robots::dynamics::Extent;
use crate::world::obstacles::ObstacleFile;
use crate::world::ros_map;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_saphyr::Spanned;
use std::ops::Range;
use std::path::Path;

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

pub fn read(source: &Source, model_file: Option<&Path>) -> Result<Import, Error> {
    if ros_map::is_map(source) {
        let problem = Problem::new("this is a ROS map, but a world or a Dynobench problem was expected");
        return Err(problem
            .in_file(source.path())
            .help("name it in a world: `obstacles: [Map(path: \"...\")]`")
            .into());
    }
    let mut reader = Reader::new(source);
    let model = reader.model(yaml::read(source)?, model_file)?;
    let (axes, state) = (model.axes(), model.state());
    let ProblemFile { environment, robots: [robot], obstacles: misplaced } = yaml::read(source)?;
    if misplaced.is_some() {
        let problem = Problem::new("`obstacles` is outside `environment`").help("indent it as far as `min` and `max`");
        return Err(yaml::at_key(source, "obstacles", problem).into());
    }
    let (low, high) = (reader.numbers(&environment.min, "min", axes)?, reader.numbers(&environment.max, "max", axes)?);
    if low.iter().zip(&high).any(|(low, high)| low >= high) {
        let problem = Problem::new("`max` must be above `min` on every axis").help("swap them");
        return Err(problem.at(source, reader.span(&environment.max)).into());
    }
    let (start, goal) = (reader.numbers(&robot.start, "start", state)?, reader.numbers(&robot.goal, "goal", state)?);
    for (field, value) in [("bounds", &environment.max), ("robot", &robot.start), ("goal", &robot.goal)] {
        reader.places.push((field.into(), reader.span(value)));
    }
    let boxes = environment.obstacles.iter().flatten().enumerate();
    let obstacles = boxes.map(|(index, obstacle)| reader.obstacle(index, obstacle, axes)).collect::<Result<_, _>>()?;

    let (x, y, z) = ((low[0], high[0]), (low[1], high[1]), low.get(2).copied().zip(high.get(2).copied()));
    let (robot, reach) = model.robot(&start, Extent { x, y, z });
    let mut bounds = bounds_round(Region { x, y }, reach, 0.3);
    bounds.z = z.map_or(bounds.z, |(low, high)| (low - reach, high + reach));
    let mut file = world(bounds, robot, model.goal(&goal), obstacles, PlannerKind::Ilqr);
    file.run.solution_yaml = true;
    Ok(Import { file, places: reader.places })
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

    fn model(&self, Header { robots }: Header, file: Option<&Path>) -> Result<Model, Error> {
        let [Named { model }] = &robots.value[..] else {
            let problem = Problem::new(format!("kinobox plans for one robot, but there are {}", robots.value.len()));
            return Err(problem.at(self.source, self.span(&robots)).help("list exactly one under `robots`").into());
        };
        Model::find(&model.value, file, self.source.path())?.ok_or_else(|| {
            Problem::new(format!("the Dynobench model `{}` is not supported", model.value))
                .at(self.source, self.span(model))
                .help(format!("the supported models are {}", MODELS.map(|(name, _)| name).join(", ")))
                .into()
        })
    }

    /// The numbers of a list that should hold those that `meaning` names.
    fn numbers(&self, list: &Numbers, field: &str, meaning: &str) -> Result<Vec<f64>, Problem> {
        let (found, count) = (list.value.len(), meaning.split(',').count());
        let problem = if found != count {
            let comma = if found > count { format!("; {}", decimal_comma::HELP) } else { String::new() };
            Problem::new(format!("`{field}` must have {count} numbers, but has {found}"))
                .help(format!("write [{meaning}]{comma}"))
        } else if !list.value.iter().all(|number| number.abs() <= limits::COORDINATE) {
            Problem::new(format!("`{field}` must hold finite numbers within {:e} of zero", limits::COORDINATE))
        } else {
            return Ok(list.value.clone());
        };
        Err(problem.at(self.source, self.span(list)))
    }

    fn obstacle(
        &mut self,
        index: usize,
        Obstacle { kind, center, size }: &Obstacle,
        axes: &str,
    ) -> Result<ObstacleFile, Problem> {
        if !kind.value.eq_ignore_ascii_case("box") {
            let problem = Problem::new(format!("the obstacle type `{}` is not supported", kind.value));
            return Err(problem.at(self.source, self.span(kind)).suggest(&kind.value, &["box"]));
        }
        self.places.push((format!("obstacles[{index}]"), self.span(size)));
        let (center, size) = (self.numbers(center, "center", axes)?, self.numbers(size, "size", axes)?);
        let z = center.get(2).map(|z| (z - size[2] / 2.0, z + size[2] / 2.0));
        Ok(ObstacleFile::Box { center: [center[0], center[1]], size: [size[0], size[1]], yaw_deg: 0.0, z })
    }
}
