//! Loose objects, as they are written.

use crate::files::{Problem, Review, limits};
use crate::geometry::planar::convex_distance;
use crate::geometry::{Form, Object, Part, Scene, Slide, radians};
use crate::robots::{DynRobot, GoalKind, Objects, Placed};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum ObjectFile {
    Crate {
        name: String,
        center: [f64; 2],
        size: [f64; 3],
        #[serde(default)]
        yaw_deg: f64,
        mass: f64,
        #[serde(default = "usual_friction")]
        friction: f64,
    },
    Puck {
        name: String,
        center: [f64; 2],
        radius: f64,
        mass: f64,
        #[serde(default = "usual_friction")]
        friction: f64,
    },
}

fn usual_friction() -> f64 {
    0.4
}

impl ObjectFile {
    pub fn name(&self) -> &str {
        let (Self::Crate { name, .. } | Self::Puck { name, .. }) = self;
        name
    }
}

/// The objects are of use only if no mistake is reported. `height` is a puck's, and `columns` are the names already
/// taken in the trajectory.
pub fn review_all(list: &[ObjectFile], height: f64, mut columns: Vec<String>, review: &mut Review) -> Vec<Object> {
    review.at_most("objects", list.len(), limits::OBJECTS, "objects");
    let object = |(index, file): (usize, &ObjectFile)| {
        let (&ObjectFile::Crate { center, mass, friction, .. } | &ObjectFile::Puck { center, mass, friction, .. }) =
            file;
        let (path, name) = (format!("objects[{index}]"), file.name().to_string());
        let (form, height, yaw_deg) = match *file {
            ObjectFile::Crate { size, yaw_deg, .. } => {
                (0..3).for_each(|axis| review.within(format_args!("{path}.size[{axis}]"), size[axis], 1e-3, 100.0));
                review.finite(format_args!("{path}.yaw_deg"), &[yaw_deg]);
                (Form::Crate { length: size[0], width: size[1] }, size[2], yaw_deg)
            }
            ObjectFile::Puck { radius, .. } => {
                review.within(format_args!("{path}.radius"), radius, 1e-3, 100.0);
                (Form::Puck { radius }, height, 0.0)
            }
        };
        review.finite(format_args!("{path}.center"), &center);
        review.within(format_args!("{path}.mass"), mass, 1e-3, 1e6);
        review.within(format_args!("{path}.friction"), friction, 0.01, 10.0);
        let is_plain = (1..=64).contains(&name.len())
            && name.starts_with(char::is_alphabetic)
            && name.chars().all(|letter| letter.is_alphanumeric() || "_- ".contains(letter));
        review.require(
            is_plain,
            format_args!("{path}.name"),
            "a letter and then up to 63 letters, digits, spaces, `_` and `-`",
            format_args!("`{}`", name.escape_debug()),
        );
        if let Some(taken) = Objects::column_names(&name).into_iter().find(|column| columns.contains(column)) {
            review.report(
                format_args!("{path}.name"),
                Problem::new(format!("the trajectory already has a column `{taken}`"))
                    .help("give each object a name of its own"),
            );
        }
        columns.extend(Objects::column_names(&name));
        Object {
            name,
            form,
            height,
            mass,
            friction,
            start: Slide { position: center.into(), heading: radians(yaw_deg), ..Slide::default() },
        }
    };
    list.iter().take(limits::OBJECTS).enumerate().map(object).collect()
}

/// Checks that each starts in free space, and that the robot can deliver the one that it has to.
pub fn review_places(Placed { robot, start, .. }: &Placed, goals: &[GoalKind], scene: &Scene, review: &mut Review) {
    /// In metres: they may touch, and overlap by this much.
    const OVERLAP: f64 = 2e-3;
    let Some(objects) = robot.objects().map(|all| &all.site.objects) else { return };
    let shrunk = |object: &Object| {
        let form = match object.form {
            Form::Crate { length, width } => {
                Form::Crate { length: (length - 2.0 * OVERLAP).max(0.0), width: (width - 2.0 * OVERLAP).max(0.0) }
            }
            Form::Puck { radius } => Form::Puck { radius: (radius - OVERLAP).max(0.0) },
        };
        Object { form, ..object.clone() }.part(&object.start).rolling_on(object.start.bottom + object.height / 2.0)
    };
    let (parts, own) = (Vec::from_iter(objects.iter().map(shrunk)), robot.parts(start));
    for (index, part) in parts.iter().enumerate() {
        let overlaps = |other: &Part| {
            convex_distance(part.core(), other.core()) <= part.radius + other.radius
                && other.height_range().0 < part.z.1
        };
        let (nearest, inside) = (
            scene.nearest(&[*part], OVERLAP),
            scene.enclosing(objects[index].start.position.push((part.z.0 + part.z.1) / 2.0)),
        );
        let what = (nearest.distance <= 0.0)
            .then(|| scene.name_of(nearest.blocker))
            .or(inside.map(|obstacle| scene.obstacles[obstacle].name.clone()))
            .or(parts[..index].iter().position(overlaps).map(|other| format!("`{}`", objects[other].name)))
            .or(own.iter().any(overlaps).then(|| format!("the {}", robot.name())));
        if let Some(what) = what {
            review.report(
                format_args!("objects[{index}].center"),
                Problem::new(format!("`{}` starts in {what}", objects[index].name)),
            );
        }
    }
    for goal in goals {
        if let GoalKind::Deliver(index) = goal {
            review_delivery(&**robot, &objects[*index], review);
        }
    }
}

fn review_delivery(robot: &dyn DynRobot, object: &Object, review: &mut Review) {
    let (has, robot) = (robot.capabilities(), robot.name());
    let (name, drag) = (&object.name, object.drag());
    let cannot = match (&has.pusher, &has.hand, object.form) {
        (Some(pusher), ..) if drag > pusher.strength() => {
            format!("pushing it takes {drag:.0} N, and the {robot} has {:.0} N", pusher.strength())
        }
        (_, Some(_), Form::Crate { .. }) => format!("the {robot} holds a `Puck`, and not a `Crate`"),
        (_, Some(hand), Form::Puck { radius }) if !hand.fits(radius) => {
            format!("the fingers cannot close round a puck of radius {radius} m")
        }
        _ => return,
    };
    review.report("goal.object", Problem::new(format!("`{name}` cannot be delivered: {cannot}")));
}
