//! The tree of links and joints in a URDF file, with their inertias.

use crate::files::element::Element;
use crate::files::{Problem, limits};
use crate::geometry::{Pose, Vec3};
use crate::physics::mechanism::{Inertia, Mimic};
use crate::robots::urdf::model::{Joint, Link, Model};
use nalgebra::{Matrix3, UnitQuaternion};
use std::collections::BTreeSet;

/// The links have no shapes yet.
pub fn tree(root: &Element, warnings: &mut Vec<Problem>) -> Result<Model, Problem> {
    let (links, joints) = (Vec::from_iter(root.all("link")), Vec::from_iter(root.all("joint")));
    if root.name != "robot" || links.is_empty() {
        let help = "a xacro file that only defines macros has to be included by one that calls them";
        return Err(root.mark.fault("this is not a URDF robot: it has no `link` in a `robot`").help(help));
    } else if let Some(extra) = links.get(limits::LINKS).or(joints.get(limits::LINKS)) {
        return Err(extra.mark.fault(format!("the robot has more than {} links or joints", limits::LINKS)));
    }
    let names = unique_names(&links)?;
    unique_names(&joints)?;
    // For each link, its parent and the joint between them.
    let mut above: Vec<Option<(usize, &Element)>> = vec![None; links.len()];
    for &joint in &joints {
        let end = |which: &str| {
            let element = joint.required_child(which)?;
            let name = element.required("link")?;
            let unknown = || element.mark.fault(format!("there is no link `{name}`")).suggest(name, &names);
            names.iter().position(|known| *known == name).ok_or_else(unknown)
        };
        let (parent, child) = (end("parent")?, end("child")?);
        if let Some((_, first)) = above[child].replace((parent, joint)) {
            let (name, first) = (names[child], first.required("name")?);
            return Err(joint
                .mark
                .fault(format!("this joint closes a loop: the link `{name}` is already the child of `{first}`")));
        }
    }
    let mut order = Vec::from_iter((0..links.len()).filter(|&link| above[link].is_none()));
    if let [first, second, ..] = order[..] {
        let cause = format!("the robot has two roots, `{}` and `{}`", names[first], names[second]);
        return Err(links[second].mark.fault(cause).help("every link but one must be the child of a joint"));
    }
    let mut model = Model { links: Vec::new(), ignored_pairs: None };
    let mut placed = vec![None; links.len()];
    // Depth first and in the file's order, so that an arm's joints are listed from its base to its tip.
    while let Some(index) = order.pop() {
        let (element, joint) = (links[index], above[index].map(|(_, joint)| joint));
        placed[index] = Some(model.links.len());
        model.links.push(Link {
            name: names[index].into(),
            mark: element.mark.clone(),
            parent: above[index].and_then(|(parent, _)| placed[parent]).unwrap_or_default(),
            origin: joint.map(origin).transpose()?.unwrap_or_default(),
            joint: joint.map(|joint| read_joint(joint, warnings)).transpose()?.flatten(),
            inertia: element
                .child("inertial")
                .map(|inertial| inertia(inertial, warnings))
                .transpose()?
                .unwrap_or_default(),
            shapes: Vec::new(),
            looks: Vec::new(),
        });
        order.extend((0..links.len()).rev().filter(|&child| above[child].is_some_and(|(parent, _)| parent == index)));
    }
    if let Some(stray) = placed.iter().position(Option::is_none) {
        let in_loop = (0..links.len()).fold(stray, |link, _| above[link].map_or(link, |(parent, _)| parent));
        let cause = format!("the joints form a loop: the link `{}` is its own ancestor", names[in_loop]);
        return Err(above[in_loop].map_or(links[in_loop], |(_, joint)| joint).mark.fault(cause));
    }
    read_mimics(&mut model, &joints)?;
    lock_joints(&mut model, warnings)?;
    review_columns(&model).map(|()| model)
}

fn unique_names<'a>(elements: &[&'a Element]) -> Result<Vec<&'a str>, Problem> {
    let mut names = Vec::new();
    for element in elements {
        let name = element.required("name")?;
        if names.contains(&name) {
            return Err(element.mark.fault(format!("there is already a {} called `{name}`", element.name)));
        }
        names.push(name);
    }
    Ok(names)
}

/// The pose in the `origin` of `element`.
pub fn origin(element: &Element) -> Result<Pose, Problem> {
    let Some(origin) = element.child("origin") else { return Ok(Pose::identity()) };
    let (place, [roll, pitch, yaw]) =
        (origin.numbers::<3>("xyz")?.unwrap_or_default(), origin.numbers("rpy")?.unwrap_or_default());
    if place.iter().any(|at| at.abs() > limits::ROBOT_LENGTH) {
        return Err(origin.mark.fault(format!("`xyz` must be within {} m", limits::ROBOT_LENGTH)));
    }
    Ok(Pose::from_parts(place.into(), UnitQuaternion::from_euler_angles(roll, pitch, yaw)))
}

fn not_negative(element: Option<&Element>, attribute: &str) -> Result<f64, Problem> {
    let Some(element) = element else { return Ok(0.0) };
    match element.number(attribute)?.unwrap_or_default() {
        value if value < 0.0 => Err(element.mark.fault(format!("`{attribute}` cannot be negative, but is {value}"))),
        value => Ok(value),
    }
}

fn inertia(element: &Element, warnings: &mut Vec<Problem>) -> Result<Inertia, Problem> {
    /// Exporters round each term, so a thin body's least moment may be this share of the sum below zero.
    const ROUNDING: f64 = 1e-2;
    let (mass, given) = (not_negative(element.child("mass"), "value")?, element.child("inertia"));
    let term =
        |name: &str| Ok::<_, Problem>(given.map(|given| given.number(name)).transpose()?.flatten().unwrap_or_default());
    let (xy, xz, yz) = (term("ixy")?, term("ixz")?, term("iyz")?);
    let moments = Matrix3::new(term("ixx")?, xy, xz, xy, term("iyy")?, yz, xz, yz, term("izz")?);
    let mut principal = moments.symmetric_eigen();
    if principal.eigenvalues.min() < -ROUNDING * moments.trace().abs() {
        let warning =
            Problem::warning("no body has this inertia: it is negative about some axis, and is taken to be zero there");
        warnings.push(given.unwrap_or(element).mark.on(warning));
    }
    principal.eigenvalues = principal.eigenvalues.sup(&Vec3::zeros());
    Ok(Inertia { mass, center: Vec3::zeros(), moments: principal.recompose() }.moved(&origin(element)?))
}

/// Absent if it is fixed.
fn read_joint(element: &Element, warnings: &mut Vec<Problem>) -> Result<Option<Joint>, Problem> {
    /// In radians: limits this far apart stand for none.
    const ENDLESS: f64 = 100.0;
    const TYPES: [&str; 6] = ["revolute", "continuous", "prismatic", "fixed", "floating", "planar"];
    let (name, kind, limit) = (element.required("name")?, element.required("type")?, element.child("limit"));
    match kind {
        "fixed" => return Ok(None),
        "floating" | "planar" => {
            warnings.push(element.mark.on(Problem::warning(format!("the {kind} joint `{name}` is taken to be fixed"))));
            return Ok(None);
        }
        _ if !TYPES.contains(&kind) => {
            return Err(element.mark.fault(format!("there is no type of joint `{kind}`")).suggest(kind, &TYPES));
        }
        _ => {}
    }
    let given = element.child("axis").map(|axis| axis.numbers::<3>("xyz")).transpose()?.flatten();
    let no_axis = || element.mark.fault(format!("the axis of `{name}` has no length"));
    let axis = given.map_or(Vec3::x(), Vec3::from).try_normalize(1e-9).ok_or_else(no_axis)?;
    let end =
        |name: &str| Ok::<_, Problem>(limit.map(|limit| limit.number(name)).transpose()?.flatten().unwrap_or_default());
    let (low, high, slides) = (end("lower")?, end("upper")?, kind == "prismatic");
    let is_stated = limit.is_some_and(|limit| limit.get("lower").or(limit.get("upper")).is_some());
    let range = match kind {
        "continuous" => None,
        "revolute" if low == 0.0 && high == 0.0 || high - low > ENDLESS => None,
        _ if is_stated && low <= high && high - low < limits::ROBOT_LENGTH => Some((low, high)),
        _ => {
            let cause = format!(
                "`{name}` needs a `limit` with `lower` below `upper` or equal to it, and less than {} apart",
                limits::ROBOT_LENGTH
            );
            return Err(limit.unwrap_or(element).mark.fault(cause));
        }
    };
    // Exporters write zero, or less, for a limit that they do not know.
    let [max_speed, max_effort] = [end("velocity")?, end("effort")?].map(|most| Some(most).filter(|most| *most > 0.0));
    let dynamics = element.child("dynamics");
    let (damping, friction) = (not_negative(dynamics, "damping")?, not_negative(dynamics, "friction")?);
    let (name, mark) = (name.into(), element.mark.clone());
    Ok(Some(Joint { name, mark, axis, slides, range, max_speed, max_effort, damping, friction, mimic: None }))
}

/// A joint that mimics a mimic joint is made to follow that one's leader.
fn read_mimics(model: &mut Model, joints: &[&Element]) -> Result<(), Problem> {
    let mut direct = vec![None; model.links.len()];
    for (joint, mimic) in joints.iter().filter_map(|joint| Some((joint, joint.child("mimic")?))) {
        let Ok(link) = model.find_joint(joint.required("name")?) else { continue };
        let leader = model.find_joint(mimic.required("joint")?).map_err(|problem| mimic.mark.on(problem))?;
        let (ratio, offset) = (mimic.number("multiplier")?.unwrap_or(1.0), mimic.number("offset")?.unwrap_or_default());
        direct[link] = locked_at(model.joint(link)).is_none().then_some(Mimic { leader, ratio, offset });
    }
    let further = |near: &Mimic| {
        direct[near.leader].map(|far| Mimic {
            leader: far.leader,
            ratio: near.ratio * far.ratio,
            offset: near.ratio * far.offset + near.offset,
        })
    };
    for (joint, first) in
        model.links.iter_mut().zip(&direct).filter_map(|(link, first)| Some((link.joint.as_mut()?, *first)))
    {
        joint.mimic = std::iter::successors(first, further).take(direct.len()).last();
        if joint.mimic.is_some_and(|mimic| direct[mimic.leader].is_some()) {
            return Err(joint.mark.fault(format!("`{}` mimics joints that mimic each other", joint.name)));
        }
    }
    Ok(())
}

/// The one position that equal limits leave it.
fn locked_at(joint: &Joint) -> Option<f64> {
    joint.range.filter(|(low, high)| low == high).map(|(low, _)| low)
}

/// Makes fixed joints of those with equal limits, and of those that mimic them.
fn lock_joints(model: &mut Model, warnings: &mut Vec<Problem>) -> Result<(), Problem> {
    let positions = model.with_mimics(model.neutral_positions());
    let mut locked = Vec::new();
    for (link, joint) in model.joints() {
        if locked_at(joint.mimic.map_or(joint, |mimic| model.joint(mimic.leader))).is_none() {
            continue;
        }
        let what = format!("the joint `{}` is locked at {}", joint.name, positions[link]);
        if !(-limits::ROBOT_LENGTH..=limits::ROBOT_LENGTH).contains(&positions[link]) {
            return Err(joint.mark.fault(format!("{what}, which is not within {} of zero", limits::ROBOT_LENGTH)));
        }
        let cause = if joint.mimic.is_some() { "it mimics a locked one" } else { "its limits are equal" };
        warnings.push(joint.mark.on(Problem::warning(format!("{what}, as {cause}"))));
        locked.push(link);
    }
    let poses = model.poses(Pose::identity(), &positions);
    for index in locked {
        let link = &mut model.links[index];
        (link.origin, link.joint) = (poses[link.parent].inverse() * poses[index], None);
    }
    Ok(())
}

/// Joints give their names to the columns of a trajectory.
fn review_columns(model: &Model) -> Result<(), Problem> {
    let mut taken = BTreeSet::from(["t", "contingency", "tip_x", "tip_y", "tip_z"].map(String::from));
    for (_, joint) in model.joints() {
        if let Some(name) = joint.column_names().into_iter().find(|name| !taken.insert(name.clone())) {
            return Err(joint
                .mark
                .fault(format!("the trajectory already has a column `{name}`"))
                .help("rename this joint"));
        } else if joint.name.trim() != joint.name
            || joint.name.is_empty()
            || joint.name.starts_with(['=', '+', '-', '@'])
        {
            return Err(joint
                .mark
                .fault("a joint's name cannot be blank, have spaces round it, or start as a formula does"));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::Source;

    /// A hinge about z, and beyond it a slide along x that mimics it.
    fn hinge_and_slide(limits: &str) -> Result<Model, Problem> {
        let text = format!(
            "<robot><link name='a'/><link name='b'/><link name='c'/>
            <joint name='hinge' type='revolute'><parent link='a'/><child link='b'/>
                <origin xyz='0 0 1'/><axis xyz='0 0 1'/><limit {limits}/></joint>
            <joint name='slide' type='prismatic'><parent link='b'/><child link='c'/>
                <limit lower='0' upper='3'/><mimic joint='hinge' multiplier='2' offset='1'/></joint></robot>"
        );
        tree(&Element::read(&Source::new("test.urdf", &text))?, &mut Vec::new())
    }

    #[test]
    fn equal_limits_lock_a_joint_and_its_mimics() {
        let model = hinge_and_slide("lower='0.5' upper='0.5'").unwrap();
        assert_eq!(model.joints().count(), 0);
        let tip = model.poses(Pose::identity(), &[0.0; 3])[2].translation.vector;
        assert!((tip - Vec3::new(2.0 * 0.5_f64.cos(), 2.0 * 0.5_f64.sin(), 1.0)).norm() < 1e-12, "{tip}");
        // Exporters write this for a hinge whose limits they do not know.
        assert_eq!(hinge_and_slide("lower='0' upper='0'").unwrap().joints().count(), 2);
        assert!(hinge_and_slide("lower='0.6' upper='0.5'").is_err());
    }
}
