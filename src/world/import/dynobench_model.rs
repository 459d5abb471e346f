//! The robot of a Dynobench problem: one of the benchmark's models, with whatever a model file changes.

use crate::files::{Error, Problem, Source, yaml};
use crate::geometry::wrap_angle;
use crate::robots::RobotFile;
use crate::robots::car::{CarBuild, CarStart, Integrator, Region, TrailerFile, UnicycleBuild, UnicycleStart, oblong};
use crate::robots::dynamics::{Acrobot, Extent, Pole, Quadrotor, Rotor, Rotors};
use crate::world::goal::GoalFile;
use crate::world::pose_goal::PoseGoal;
use serde::Deserialize;
use std::path::{Path, PathBuf};

/// As a model file's `dynamics` names them.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Family {
    Unicycle1,
    Unicycle2,
    CarWithTrailers,
    Quad2d,
    Quad2dpole,
    Quad3d,
    Acrobot,
}

pub const MODELS: [(&str, Family); 10] = [
    ("unicycle1_v0", Family::Unicycle1),
    ("unicycle1_v1", Family::Unicycle1),
    ("unicycle1_v2", Family::Unicycle1),
    ("unicycle2_v0", Family::Unicycle2),
    ("car1_v0", Family::CarWithTrailers),
    ("quad2d_v0", Family::Quad2d),
    ("quad2dpole_v0", Family::Quad2dpole),
    ("quad3d_v0", Family::Quad3d),
    ("quad3d_omplapp", Family::Quad3d),
    ("acrobot_v0", Family::Acrobot),
];

/// A model file, under the benchmark's own names. Others in it serve its planners, and are ignored.
#[derive(Default, Deserialize)]
#[serde(default)]
#[allow(non_snake_case)]
struct Parameters {
    dynamics: Option<Family>,
    dt: Option<f64>,
    size: Option<Vec<f64>>,
    shape: Option<String>,
    min_vel: Option<f64>,
    max_vel: Option<f64>,
    min_angular_vel: Option<f64>,
    max_angular_vel: Option<f64>,
    max_acc_abs: Option<f64>,
    max_angular_acc: Option<f64>,
    l: Option<f64>,
    max_steering_abs: Option<f64>,
    num_trailers: Option<u32>,
    size_trailer: Option<[f64; 2]>,
    hitch_lengths: Option<Vec<f64>>,
    m: Option<f64>,
    I: Option<f64>,
    max_f: Option<f64>,
    drag_against_vel: bool,
    m_p: Option<f64>,
    r: Option<f64>,
    yaw_max: Option<f64>,
    motor_control: Option<bool>,
    J_v: Option<[f64; 3]>,
    arm_length: Option<f64>,
    t2t: Option<f64>,
    u_lb: Option<[f64; 4]>,
    u_ub: Option<[f64; 4]>,
    l1: Option<f64>,
    l2: Option<f64>,
    lc1: Option<f64>,
    lc2: Option<f64>,
    m1: Option<f64>,
    m2: Option<f64>,
    I1: Option<f64>,
    I2: Option<f64>,
    max_torque: Option<f64>,
}

pub struct Model {
    family: Family,
    name: String,
    given: Parameters,
}

/// The benchmark keeps `models/NAME.yaml` two folders above a problem.
fn file_near(problem: &Path, name: &str) -> Option<PathBuf> {
    let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || "_-".contains(letter));
    let candidates = ["models", "../models", "../../models"]
        .map(|folder| problem.with_file_name(folder).join(format!("{name}.yaml")));
    candidates.into_iter().find(|path| is_plain && path.is_file())
}

impl Model {
    /// The model of this `name`, if it is known or has a file. That is `file`, or else one near the `problem`.
    pub fn find(name: &str, file: Option<&Path>, problem: &Path) -> Result<Option<Self>, Error> {
        let known = MODELS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, family)| *family);
        let (file, name) = (file.map(PathBuf::from).or_else(|| file_near(problem, name)), name.to_lowercase());
        let Some(file) = file else {
            return Ok(known.map(|family| Self { family, name, given: Parameters::default() }));
        };
        let source = Source::read(&file)?;
        let given: Parameters = yaml::read(&source)?;
        let refuse = |key, reason: &str| Err(yaml::at_key(&source, key, Problem::new(reason)).into());
        let Some(family) = given.dynamics else { return refuse("dynamics", "a model file needs the field `dynamics`") };
        let (shape, sizes) = if family == Family::Quad3d { ("sphere", 1) } else { ("box", 2) };
        if known.is_some_and(|known| known != family) {
            refuse("dynamics", &format!("these are not the dynamics of `{name}`"))
        } else if given.shape.as_ref().is_some_and(|given| given != shape) {
            refuse("shape", &format!("the shape of this model must be `{shape}`"))
        } else if given.size.as_ref().is_some_and(|size| size.len() != sizes) {
            refuse("size", &format!("the `size` of a {shape} has {sizes} numbers"))
        } else if given.drag_against_vel {
            refuse("drag_against_vel", "drag is not supported")
        } else if given.num_trailers.is_some_and(|count| count != 1) {
            refuse("num_trailers", "only one trailer is supported")
        } else {
            Ok(Some(Self { family, name, given }))
        }
    }

    /// The names of a place's numbers.
    pub fn axes(&self) -> &'static str {
        if self.family == Family::Quad3d { "x, y, z" } else { "x, y" }
    }

    /// The same for a state.
    pub fn state(&self) -> &'static str {
        match self.family {
            Family::Unicycle1 => "x, y, heading",
            Family::Unicycle2 => "x, y, heading, speed, yaw rate",
            Family::CarWithTrailers => "x, y, heading, trailer heading",
            Family::Quad2d => "x, y, heading, vx, vy, yaw rate",
            Family::Quad2dpole => "x, y, heading, pole, vx, vy, yaw rate, pole rate",
            Family::Quad3d => "x, y, z, qx, qy, qz, qw, vx, vy, vz, wx, wy, wz",
            Family::Acrobot => "shoulder, elbow, shoulder rate, elbow rate",
        }
    }

    /// The robot, and how far its outline can be beyond the `region`.
    pub fn robot(&self, start: &[f64], region: Extent) -> (RobotFile, f64) {
        let (given, region, start) = (&self.given, Some(region), Some(start.to_vec()));
        let time_step = given.dt.unwrap_or(0.01);
        match self.family {
            Family::Quad2d | Family::Quad2dpole => {
                let pole = (self.family == Family::Quad2dpole).then(|| Pole {
                    mass: given.m_p.unwrap_or(Pole::default().mass),
                    length: given.r.unwrap_or(Pole::default().length),
                    max_heading_deg: given.yaw_max.map_or(90.0, f64::to_degrees),
                });
                let usual = Rotor::usual(pole);
                let rotor = Rotor {
                    mass: given.m.unwrap_or(usual.mass),
                    inertia: given.I.unwrap_or(usual.inertia),
                    arm: given.l.unwrap_or(usual.arm),
                    max_thrust: given.max_f.unwrap_or(usual.max_thrust),
                    max_speed: given.max_vel.unwrap_or(usual.max_speed),
                    max_rate: given.max_angular_vel.unwrap_or(usual.max_rate),
                    size: self.size(usual.size),
                    start,
                    pole,
                    region,
                    time_step,
                };
                let reach = rotor.size[0].hypot(rotor.size[1]).max(pole.map_or(0.0, |pole| 1.2 * pole.length));
                (RobotFile::Rotor(rotor.into()), reach)
            }
            Family::Quad3d => {
                let (usual, has_motors) =
                    (Quadrotor::default(), given.motor_control.unwrap_or(self.name != "quad3d_omplapp"));
                let rotors = match has_motors {
                    true => Rotors::Motors {
                        max_thrust: given.max_f.unwrap_or(1.3),
                        arm: given.arm_length.unwrap_or(0.046),
                        drag_arm: given.t2t.unwrap_or(0.006),
                    },
                    false => Rotors::Wrench {
                        low: given.u_lb.unwrap_or([0.0, -2.0, -2.0, -2.0]),
                        high: given.u_ub.unwrap_or([1.5, 2.0, 2.0, 2.0]),
                    },
                };
                let [radius] = self.size([usual.radius]);
                let quadrotor = Quadrotor {
                    mass: given.m.unwrap_or(if has_motors { usual.mass } else { 1.0 }),
                    inertia: given.J_v.unwrap_or(if has_motors { usual.inertia } else { [1.0; 3] }),
                    max_speed: given.max_vel.unwrap_or(usual.max_speed),
                    max_rate: given.max_angular_vel.unwrap_or(usual.max_rate),
                    start,
                    radius,
                    rotors,
                    region,
                    time_step,
                };
                (RobotFile::Quadrotor(quadrotor.into()), 2.0 * radius)
            }
            Family::Acrobot => {
                let usual = Acrobot::default();
                let pair =
                    |given: [Option<f64>; 2], usual: [f64; 2]| [0, 1].map(|link| given[link].unwrap_or(usual[link]));
                let acrobot = Acrobot {
                    lengths: pair([given.l1, given.l2], usual.lengths),
                    centers: pair([given.lc1, given.lc2], usual.centers),
                    masses: pair([given.m1, given.m2], usual.masses),
                    inertias: pair([given.I1, given.I2], usual.inertias),
                    max_torque: given.max_torque.unwrap_or(usual.max_torque),
                    max_rate: given.max_angular_vel.unwrap_or(usual.max_rate),
                    start,
                    time_step,
                };
                // The benchmark's region does not limit the acrobot, so the walls have to stand beyond its links.
                let room =
                    region.map_or(0.0, |it| [-it.x.0, it.x.1, -it.y.0, it.y.1].into_iter().fold(f64::MAX, f64::min));
                let reach = (1.2 * acrobot.lengths.iter().sum::<f64>() - room).max(0.0);
                (RobotFile::Acrobot(acrobot.into()), reach)
            }
            _ => self.wheeled(&start.unwrap_or_default(), region.map(|Extent { x, y, .. }| Region { x, y })),
        }
    }

    fn size<const N: usize>(&self, usual: [f64; N]) -> [f64; N] {
        self.given.size.clone().and_then(|size| size.try_into().ok()).unwrap_or(usual)
    }

    fn wheeled(&self, start: &[f64], region: Option<Region>) -> (RobotFile, f64) {
        let (given, [length, width]) = (&self.given, self.size([0.5, 0.25]));
        let (x, y, heading_deg, body) =
            (start[0], start[1], start[2].to_degrees(), oblong(length / 2.0, length / 2.0, width));
        let (usual, integrator, time_step) = (UnicycleBuild::default(), Integrator::Euler, given.dt.unwrap_or(0.1));
        let (top_speed, reach) = (given.max_vel.unwrap_or(0.5), 0.7 * length.max(width));
        if self.family == Family::CarWithTrailers {
            let distance = given.hitch_lengths.iter().flatten().next().copied().unwrap_or(0.5);
            let size = given.size_trailer.unwrap_or([0.3, 0.25]);
            let car = CarBuild {
                start: Some(CarStart { x, y, heading_deg, hitch_deg: hitch_deg(start), ..CarStart::default() }),
                height: usual.height,
                wheelbase: given.l.unwrap_or(0.25),
                max_steer_deg: given.max_steering_abs.map_or(60.0, f64::to_degrees),
                speed: (given.min_vel.unwrap_or(-0.1), top_speed),
                second_order: None,
                trailer: Some(TrailerFile { distance, size, max_hitch_deg: 45.0 }),
                body,
                region,
                integrator,
                time_step,
            };
            return (RobotFile::Car(car.into()), reach.max(distance + size[0].max(size[1])));
        }
        let (lowest_speed, lowest_rate) = match &*self.name {
            "unicycle1_v1" => (0.25, -0.5),
            "unicycle1_v2" => (0.25, -0.25),
            _ => (-0.5, -0.5),
        };
        let rates =
            [given.min_angular_vel.unwrap_or(lowest_rate), given.max_angular_vel.unwrap_or(0.5)].map(f64::to_degrees);
        let [speed, yaw_rate] = [3, 4].map(|index| start.get(index).copied().unwrap_or_default());
        let mut unicycle = UnicycleBuild {
            start: Some(UnicycleStart { x, y, heading_deg, speed, yaw_rate_deg: yaw_rate.to_degrees() }),
            speed: (given.min_vel.unwrap_or(lowest_speed), top_speed),
            yaw_rate_deg: rates.into(),
            body,
            region,
            integrator,
            time_step,
            ..usual
        };
        if self.family == Family::Unicycle2 {
            let rates = unicycle.second_order.insert(Default::default());
            rates.accel = given.max_acc_abs.unwrap_or(rates.accel);
            rates.yaw_accel_deg = given.max_angular_acc.map_or(rates.yaw_accel_deg, f64::to_degrees);
        }
        (RobotFile::Unicycle(unicycle.into()), reach)
    }

    /// Dynobench wants a weighted distance under 0.03. The tolerances of a `Pose` add up to 0.028 at most, and a
    /// `State` is met as closely as by the best of the published solutions.
    pub fn goal(&self, goal: &[f64]) -> GoalFile {
        let pose = PoseGoal::new([goal[0], goal[1], goal[2].to_degrees()], 0.013, 0.01_f64.to_degrees());
        let [speed, yaw_rate] = [3, 4].map(|index| goal.get(index).copied().unwrap_or_default());
        match self.family {
            Family::CarWithTrailers => GoalFile::Pose(PoseGoal { hitch_deg: hitch_deg(goal), ..pose }),
            Family::Unicycle1 | Family::Unicycle2 => {
                GoalFile::Pose(PoseGoal { speed, yaw_rate_deg: yaw_rate.to_degrees(), speed_tolerance: 0.02, ..pose })
            }
            _ => GoalFile::State { values: goal.into(), tolerance: 1e-4 },
        }
    }
}

fn hitch_deg(state: &[f64]) -> f64 {
    wrap_angle(state[2] - state[3]).to_degrees()
}
