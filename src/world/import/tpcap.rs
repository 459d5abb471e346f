//! A case of TPCAP, the parking competition of Li and colleagues: one row of numbers that holds the
//! start, the goal, the number of obstacles, each one's number of vertices, and then the vertices.

use super::{Import, bounds_round, world};
use crate::files::{Error, Places, Problem, Source, decimal_comma, limits};
use crate::planners::PlannerKind;
use crate::robots::RobotFile;
use crate::robots::car::{CarBuild, CarRates, CarStart, Region, oblong};
use crate::world::goal::GoalFile;
use crate::world::obstacles::ObstacleFile;
use crate::world::pose_goal::PoseGoal;
use std::ops::Range;

const LAYOUT: &str = "a TPCAP case is one row: start x, y, heading; goal x, y, heading; the number of obstacles; \
    each one's number of vertices; the vertices";

/// How far beyond the start and the goal the car may go, in metres.
const BEYOND: f64 = 8.0;

pub fn read(source: &Source) -> Result<Import, Error> {
    let (mut cells, mut places) = (Cells::new(source), Places::new());
    let [start, goal] = ["robot", "goal"].map(|field| {
        let (pose, span) = cells.numbers(3, "the start and the goal")?;
        places.push((field.into(), span));
        Ok::<_, Problem>([pose[0], pose[1], pose[2].to_degrees()])
    });
    let ([x, y, heading_deg], goal) = (start?, goal?);
    places.push(("bounds".into(), places[0].1.start..places[1].1.end));
    let count = cells.count(0..=limits::OBSTACLES, "the number of obstacles")?;
    let vertices = |index| cells.count(3..=limits::POLYGON_VERTICES, &format!("obstacle {index}'s number of vertices"));
    let sizes = (1..=count).map(vertices).collect::<Result<Vec<_>, _>>()?;
    if sizes.iter().sum::<usize>() > limits::WORLD_VERTICES {
        let message = format!("the obstacles have more vertices than the limit of {}", limits::WORLD_VERTICES);
        return Err(Problem::new(message).in_file(source.path()).into());
    }
    let mut obstacles = Vec::new();
    for (index, size) in sizes.into_iter().enumerate() {
        let (numbers, span) = cells.numbers(2 * size, &format!("the vertices of obstacle {}", index + 1))?;
        places.push((format!("obstacles[{index}]"), span));
        obstacles.push(ObstacleFile::Polygon { points: numbers.as_chunks().0.to_vec(), z: None });
    }
    if let Some(span) = cells.next() {
        return Err(Problem::new("there are more numbers than the counts call for")
            .at(source, span)
            .help(LAYOUT)
            .into());
    }

    let range = |a: f64, b: f64| (a.min(b) - BEYOND, a.max(b) + BEYOND);
    let region = Region { x: range(x, goal[0]), y: range(y, goal[1]) };
    // The competition's own car.
    let car = CarBuild {
        start: Some(CarStart { x, y, heading_deg, ..CarStart::default() }),
        body: oblong(0.929, 3.76, 1.942),
        height: 1.4,
        wheelbase: 2.8,
        max_steer_deg: 0.75_f64.to_degrees(),
        speed: (-2.5, 2.5),
        second_order: Some(CarRates { accel: 1.0, steer_rate_deg: 0.5_f64.to_degrees(), ..CarRates::default() }),
        region: Some(region),
        ..CarBuild::default()
    };
    let goal = GoalFile::Pose(PoseGoal { speed_tolerance: 0.001, ..PoseGoal::new(goal, 0.01, 0.25) });
    let bounds = bounds_round(region, 4.0, 1.5);
    Ok(Import { file: world(bounds, RobotFile::Car(car.into()), goal, obstacles, PlannerKind::BrRrt), places })
}

/// The cells of the row, as spreadsheets save it: with commas, semicolons, tabs or spaces between them,
/// perhaps in quotes, and perhaps over several lines.
struct Cells<'a> {
    source: &'a Source,
    offset: usize,
    /// Where there are semicolons or tabs a comma can only be a decimal mark.
    commas_separate: bool,
}

impl<'a> Cells<'a> {
    fn new(source: &'a Source) -> Self {
        let text = source.text().trim();
        let offset = source.text().strip_prefix("sep=").and_then(|rest| rest.find('\n')).map_or(0, |end| end + 4);
        let tabs_alone = text.split(',').any(|cell| cell.trim().contains('\t'));
        Self { source, offset, commas_separate: !text.contains(';') && !tabs_alone }
    }

    fn next(&mut self) -> Option<Range<usize>> {
        let text = self.source.text();
        let separates = |c: char| c.is_whitespace() || c == ';' || c == '"' || c == ',' && self.commas_separate;
        let start = self.offset + text[self.offset..].find(|c| !separates(c))?;
        self.offset = text[start..].find(separates).map_or(text.len(), |length| start + length);
        Some(start..self.offset)
    }

    fn numbers(&mut self, count: usize, what: &str) -> Result<(Vec<f64>, Range<usize>), Problem> {
        let (source, mut numbers, mut first) = (self.source, Vec::new(), None);
        while numbers.len() < count {
            let Some(span) = self.next() else {
                let problem = Problem::new(format!("the file ends within {what}"));
                return Err(problem.at(source, self.offset..self.offset).help(LAYOUT));
            };
            let cell = &source.text()[span.clone()];
            let Some(number) = cell.parse().ok().filter(|number: &f64| number.abs() <= limits::COORDINATE) else {
                let message = format!("expected a number within {:e} of zero for {what}", limits::COORDINATE);
                return Err(Problem::new(message).at(source, span).help(if cell.contains(',') {
                    decimal_comma::HELP
                } else {
                    LAYOUT
                }));
            };
            first.get_or_insert(span.start);
            numbers.push(number);
        }
        Ok((numbers, first.unwrap_or(self.offset)..self.offset))
    }

    fn count(&mut self, allowed: std::ops::RangeInclusive<usize>, what: &str) -> Result<usize, Problem> {
        let (numbers, span) = self.numbers(1, what)?;
        let count = numbers[0] as usize;
        if count as f64 == numbers[0] && allowed.contains(&count) {
            return Ok(count);
        }
        let message =
            format!("{what} must be a whole number from {} to the limit of {}", allowed.start(), allowed.end());
        Err(Problem::new(message).at(self.source, span).help(format!("{LAYOUT}; {}", decimal_comma::HELP)))
    }
}
