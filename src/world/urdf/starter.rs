//! How `kinobox new` sets up a robot from a URDF file, in a room of its own scale.

use crate::files::{Error, Problem};
use crate::geometry::{Vec2, bearing};
use crate::robots::Starter;
use crate::robots::urdf::{Design, Kind};
use crate::world::starter::Setup;
use std::path::Path;

/// The world refers to the file at `path` as `written`.
pub fn setup(path: &Path, written: &str, warnings: &mut Vec<Problem>) -> Result<Setup, Error> {
    let (kind, design) = super::read_alone(path, warnings)?;
    let ((radius, size), own) = (design.size(), format!("path: {}, kind: {kind:?}", serde_json::json!(written)));
    let (room, scale) = (1.3 * size, if kind == Kind::Arm { size / 2.5 } else { (2.0 * size).max(0.25) });
    let mut starter = Starter { radius, room, scale, ..Starter::ROLLING };
    starter.ends = starter.ends.map(|end| end * scale);
    let fields: Box<dyn Fn([Vec2; 2]) -> [String; 2]> = match design {
        Design::Arm(arm) => {
            (starter.travels, starter.ends[0]) = (false, Vec2::new(3.0, 4.5) * scale);
            let (lowest, joints) = arm.example();
            let joints = Vec::from_iter(
                joints.iter().map(|(name, position)| format!("{}: {position:.3}", serde_json::json!(name))),
            );
            let (z, goal) = (radius - lowest, format!("Joints(positions: {{{}}}, tolerance: 0.01)", joints.join(", ")));
            Box::new(move |[base, _]| {
                [format!("{own}, start: (x: {:.2}, y: {:.2}, z: {z:.3})", base.x, base.y), goal.clone()]
            })
        }
        Design::Mobile(_) => Box::new(move |[from, to]| {
            let z = if kind == Kind::Multirotor { format!(" z: {:.2},", 2.0 * scale) } else { String::new() };
            let start = format!(
                "x: {:.2}, y: {:.2},{z} heading_deg: {:.1}",
                from.x,
                from.y,
                bearing(to - from).to_degrees().round()
            );
            [
                format!("{own}, start: ({start})"),
                format!("Reach(x: {:.2}, y: {:.2},{z} radius: {:.2})", to.x, to.y, scale / 2.0),
            ]
        }),
    };
    Ok(Setup { name: "Urdf", starter, height: scale * if kind == Kind::Arm { 6.0 } else { 4.0 }, fields })
}
