//! What is worked out once about a robot that travels: its base, its drive and its limits.

use super::super::model::{Assembly, Joint, Model};
use super::super::{Build, Fault, Kind, field};
use super::base::Base;
use super::controller::Limits;
use super::rolling::Rolling;
use super::rotors::{self, Rotors};
use super::silhouette::Silhouette;
use super::simulator::Posture;
use super::wheels::{self, Wheel};
use crate::files::Problem;
use crate::geometry::{Pose, Vec3, radians};
use crate::physics::mechanism::{Foot, Mechanism};
use crate::robots::{Control, Numbers};

#[derive(Debug)]
pub enum Drive {
    Wheels(Rolling),
    Rotors(Rotors),
}

impl Drive {
    /// Absent for a robot that does not lean.
    pub fn acceleration_per_tilt(&self) -> Option<f64> {
        match self {
            Self::Wheels(rolling) => rolling.pendulum.map(|pendulum| pendulum.acceleration_per_tilt),
            Self::Rotors(_) => Some(Mechanism::GRAVITY),
        }
    }
}

#[derive(Debug)]
pub struct Design {
    pub model: Model,
    pub assembly: Assembly,
    /// For each link, where its joint starts.
    pub positions: Vec<f64>,
    /// For each of the mechanism's joints, the most effort that holds it there; absent for a wheel.
    pub servos: Vec<Option<f64>>,
    pub drive: Drive,
    pub limits: Limits,
    pub silhouette: Silhouette,
    pub start: (Base, Posture),
    pub floor: f64,
    pub friction: f64,
    pub time_step: f64,
}

/// Which kind of robot that travels the model looks like, if any.
pub fn guess(model: &Model) -> Option<Kind> {
    let positions = model.neutral_positions();
    let wheels = wheels::find(model, &model.poses(Pose::identity(), &positions));
    match wheels.len() {
        _ if rotors::find(model).len() >= 4 && model.links[0].name != "world" => Some(Kind::Multirotor),
        0 | 1 => None,
        2 => {
            let skids = wheels::skids(model, &model.poses(wheels::base_frame(&wheels).inverse(), &positions), &wheels);
            Some(if skids.iter().any(|skid| wheels::is_caster(skid, &wheels[0])) {
                Kind::Wheeled
            } else {
                Kind::Balancer
            })
        }
        _ => Some(Kind::Wheeled),
    }
}

/// The longest round time step that is no longer than `longest`.
pub fn round_step(longest: f64) -> f64 {
    [0.01, 0.005, 0.002].into_iter().find(|step| *step <= longest).unwrap_or(0.001)
}

impl Design {
    pub fn new(model: Model, kind: Kind, build: &Build, positions: Vec<f64>, floor: f64) -> Result<Self, Fault> {
        /// In seconds: a robot that takes longer to stop is refused.
        const SLOWEST: f64 = 300.0;
        let poses = model.poses(Pose::identity(), &positions);
        if model.bulk(&poses, |_| true).0.is_empty() {
            return Err(model.links[0].mark.fault("no link has a `collision` shape").into());
        }
        let wheels = if kind == Kind::Multirotor { Vec::new() } else { driven_wheels(&model, &poses, kind, build)? };
        let root = match kind {
            Kind::Multirotor => {
                (-model.assemble(Pose::identity(), &positions, |_| false)?.mechanism.inertias[0].center).into()
            }
            _ => wheels::base_frame(&wheels).inverse(),
        };
        let wheels = Vec::from_iter(wheels.into_iter().map(|wheel| Wheel {
            center: root.transform_point(&wheel.center.into()).coords,
            axis: root * wheel.axis,
            ..wheel
        }));
        let is_wheel = |link: usize| wheels.iter().any(|wheel| wheel.link == link);
        let mut assembly = model.assemble(root, &positions, |link| kind == Kind::Balancer || is_wheel(link))?;
        let (poses, held) =
            (model.poses(root, &positions), Vec::from_iter(assembly.moved.iter().map(|&link| positions[link])));
        let silhouette = Silhouette::new(&model.bulk(&poses, |_| true));
        let (drive, limits, time_step) = if kind == Kind::Multirotor {
            let named = find_each(&build.rotors, |name| model.find_link(name)).map_err(field("robot.rotors"))?;
            let links = if named.is_empty() { rotors::find(&model) } else { named };
            let places = Vec::from_iter(links.iter().map(|&link| model.links[link].inertia.moved(&poses[link]).center));
            let (rotors, limits) =
                Rotors::new(&model, links, &places, (assembly.mechanism.inertias[0], &silhouette), build)?;
            (Drive::Rotors(rotors), limits, build.time_step.unwrap_or(0.01))
        } else {
            let stands = wheels::stands(&wheels);
            let skids =
                if kind == Kind::Wheeled && !stands { wheels::skids(&model, &poses, &wheels) } else { Vec::new() };
            assembly.mechanism.feet = feet(&assembly, &poses, &wheels, &skids);
            let (rolling, limits) =
                Rolling::new((&model, &assembly, &held), (&wheels, (kind == Kind::Wheeled).then_some(&skids)), build);
            if limits.acceleration <= 0.0 || limits.yaw_acceleration <= 0.0 {
                let problem =
                    Problem::new("its wheels' torque cannot overcome their friction, or skid them round a turn");
                return Err(field("robot.max_effort")(
                    problem.help("give it more effort, or a floor with less `friction`"),
                ));
            }
            let time_step = rolling.time_step;
            (Drive::Wheels(rolling), limits, time_step)
        };
        // Enough to bear the whole robot at arm's length.
        let ample = Mechanism::GRAVITY * assembly.mechanism.inertias.iter().map(|inertia| inertia.mass).sum::<f64>();
        let servo = |&link: &usize| {
            let (joint, lever) = (model.joint(link), if model.joint(link).slides { 2.0 } else { silhouette.size });
            (!is_wheel(link)).then(|| joint.max_effort.or(build.max_effort).unwrap_or(ample * lever))
        };
        let servos = assembly.moved.iter().map(servo).collect();
        let start = (Base::default(), Posture { rates: Numbers::zeros(held.len()), positions: held[..].into() });
        let mut design = Self {
            model,
            assembly,
            positions,
            servos,
            drive,
            limits,
            silhouette,
            start,
            floor,
            friction: build.friction,
            time_step,
        };
        if !(..SLOWEST).contains(&design.settling_time()) {
            let problem = Problem::new(format!("the robot would take over {SLOWEST} s to stop"));
            return Err(field("robot")(
                problem.help("its motors are too weak for its masses, or an inertia is far too large"),
            ));
        } else if let Some(wheel) = wheels.first() {
            design.come_to_rest(wheel.radius)?;
        }
        let (base, place) = (&mut design.start.0, &build.start);
        base.angles.z = radians(place.heading_deg);
        let root = base.pose().rotation * root.translation.vector;
        let height = if wheels.is_empty() { place.z.unwrap_or(floor + 1.0) - root.z } else { base.position.z };
        base.position = Vec3::new(place.x - root.x, place.y - root.y, height);
        Ok(design)
    }

    /// The file's joint for the mechanism's joint `index`.
    pub fn joint(&self, index: usize) -> &Joint {
        self.model.joint(self.assembly.moved[index])
    }

    pub fn flies(&self) -> bool {
        matches!(self.drive, Drive::Rotors(_))
    }

    /// The place, the velocity, the acceleration and the jerk that the loops act on. All but the first are in the
    /// level frame.
    pub fn motion(&self, base: &Base) -> [Vec3; 4] {
        match &self.drive {
            Drive::Wheels(Rolling { pendulum: None, .. }) => {
                [base.position, Vec3::x() * base.velocity.x, Vec3::zeros(), Vec3::zeros()]
            }
            Drive::Wheels(Rolling { pendulum: Some(pendulum), .. }) => {
                let (tilt, rate) = (Vec3::x() * (base.angles.y - pendulum.trim), Vec3::x() * base.spin.y);
                let (length, per_tilt) = (pendulum.length, pendulum.acceleration_per_tilt);
                [
                    base.position + base.to_world(tilt * length),
                    Vec3::x() * base.velocity.x + rate * length,
                    tilt * per_tilt,
                    rate * per_tilt,
                ]
            }
            Drive::Rotors(_) => {
                let pull = |turn: Vec3| Vec3::new(turn.y, -turn.x, 0.0) * Mechanism::GRAVITY;
                [base.position, base.velocity, pull(base.angles), pull(base.spin)]
            }
        }
    }

    /// The range of each control.
    fn control_ranges(&self) -> Vec<(f64, f64)> {
        match &self.drive {
            Drive::Wheels(rolling) => {
                rolling.motors.iter().map(|motor| (-motor.max_torque, motor.max_torque)).collect()
            }
            Drive::Rotors(rotors) => vec![(0.0, rotors.max_thrust); rotors.links.len()],
        }
    }

    pub fn within_limits(&self, mut control: Control) -> Control {
        control
            .iter_mut()
            .zip(self.control_ranges())
            .for_each(|(effort, (low, high))| *effort = effort.clamp(low, high));
        control
    }

    pub fn settling_time(&self) -> f64 {
        let Limits { max_speed, acceleration, natural_rate, .. } = self.limits;
        2.0 * max_speed / acceleration + 30.0 / natural_rate
    }

    pub fn describe(&self) -> Vec<String> {
        let names =
            |links: &mut dyn Iterator<Item = &str>| Vec::from_iter(links.map(|name| format!("`{name}`"))).join(", ");
        let mut lines = match &self.drive {
            Drive::Rotors(rotors) => {
                let links = names(&mut rotors.links.iter().map(|&link| &*self.model.links[link].name));
                vec![format!("rotors of {:.3} N each: {links}", rotors.max_thrust)]
            }
            Drive::Wheels(rolling) => Vec::from_iter(rolling.motors.iter().map(|motor| {
                format!(
                    "wheel `{}`: radius {:.3} m, {:.3} N m",
                    self.joint(motor.joint).name,
                    motor.stride.abs(),
                    motor.max_torque
                )
            })),
        };
        let is_wheel = |link: usize| {
            self.assembly.moved.iter().zip(&self.servos).any(|(moved, servo)| *moved == link && servo.is_none())
        };
        let held = names(&mut self.model.joints().filter(|(link, _)| !is_wheel(*link)).map(|(_, joint)| &*joint.name));
        lines.extend((!held.is_empty()).then(|| format!("held at their start: {held}")));
        let (size, Limits { max_speed, acceleration, natural_rate, .. }) =
            (self.silhouette.high - self.silhouette.low, self.limits);
        lines.push(format!("it is {:.3} m long, {:.3} m wide and {:.3} m high", size.x, size.y, size.z));
        lines.push(format!("it keeps within {max_speed:.2} m/s and {acceleration:.2} m/s^2, and its natural rate is {natural_rate:.1} a second"));
        lines
    }
}

fn find_each<T>(names: &[String], find: impl Fn(&str) -> Result<T, Problem>) -> Result<Vec<T>, Problem> {
    let once = |(index, name): (usize, &String)| match names[..index].contains(name) {
        true => Err(Problem::new(format!("`{name}` is listed twice"))),
        false => find(name),
    };
    names.iter().enumerate().map(once).collect()
}

fn driven_wheels(model: &Model, poses: &[Pose], kind: Kind, build: &Build) -> Result<Vec<Wheel>, Fault> {
    let named = |name: &str| {
        let not_round = || Problem::new(format!("`{name}` does not turn a round collision shape about a level axis"));
        wheels::as_wheel(model, poses, model.find_joint(name)?).ok_or_else(not_round)
    };
    let named = find_each(&build.wheels, named).map_err(field("robot.wheels"))?;
    let wheels = if named.is_empty() { wheels::find(model, poses) } else { named };
    let frame = (!wheels.is_empty()).then(|| wheels::base_frame(&wheels).inverse());
    let places = Vec::from_iter(
        wheels.iter().filter_map(|wheel| Some(frame?.transform_point(&wheel.center.into()) / wheel.radius)),
    );
    let (is_sound, needs) = match kind {
        Kind::Balancer => (places.len() == 2 && places[0].x.abs() < 0.2, "a balancer needs two wheels on one axle"),
        _ => (true, "it needs a driven wheel on each side"),
    };
    if is_sound && places.iter().any(|place| place.y.abs() > 0.1) {
        return Ok(wheels);
    }
    let help =
        "a wheel is a continuous joint whose link has a round collision shape; `wheels` can name the driven ones";
    Err(field("robot.kind")(Problem::new(format!("{needs}, but {} were found", wheels.len())).help(help)))
}

/// `poses` are the links', in the frame of the base.
fn feet(assembly: &Assembly, poses: &[Pose], wheels: &[Wheel], skids: &[Vec3]) -> Vec<Foot> {
    /// In wheel radii. Level casters before and behind the axle would take the load off the wheels, which a real
    /// robot's springs prevent, so they are raised by this much.
    const SPRUNG: f64 = 0.002;
    let tyres = wheels.iter().map(|&Wheel { link, center, radius, .. }| {
        let (body, seat) = assembly.seats[link];
        Foot {
            body,
            center: (seat * poses[link].inverse_transform_point(&center.into())).coords,
            radius,
            grips: !wheels::stands(wheels),
        }
    });
    let (radius, level) = (wheels[0].radius / 10.0, -wheels[0].radius);
    let is_level = |skid: &Vec3| (skid.z - level).abs() < SPRUNG * wheels[0].radius;
    let bridges = [1.0, -1.0].into_iter().all(|side| skids.iter().any(|skid| is_level(skid) && side * skid.x > 0.0));
    let skid = |skid: &Vec3| {
        let is_raised = bridges && is_level(skid) && !wheels::stands(wheels);
        let height = if is_raised { level + SPRUNG * wheels[0].radius } else { skid.z };
        Foot { body: 0, center: skid.xy().push(height + radius), radius, grips: false }
    };
    tyres.chain(skids.iter().map(skid)).collect()
}
