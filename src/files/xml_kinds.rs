//! Says what an XML file is, when it was given in place of some other kind of file.

use super::{Problem, Source};

/// Refuses XML, and names its format. `expected` is a phrase such as "a world file".
pub fn refuse_xml(source: &Source, expected: &str) -> Result<(), Problem> {
    let text = source.text().trim_start();
    if !text.strip_prefix('<').is_some_and(|rest| rest.starts_with(|c: char| c.is_alphabetic() || "?!_".contains(c))) {
        return Ok(());
    }
    const ROBOT: &str = "`kinobox new --robot FILE` writes a world for a URDF robot";
    const SCENE: &str = "a world lists its own `obstacles`; `kinobox new` writes one to start from";
    const SDF: &str =
        "name it in a world, as in `obstacles: [Sdf(path: \"warehouse.world\")]`; `kinobox new` writes one";
    const MESH: &str = "name it in a world, as in `obstacles: [Solid(shape: Mesh(path: \"shelf.dae\"), at: (0, 0, 0))]`; `kinobox new` writes one";
    const OTHER: &str = "kinobox's own files are RON; `kinobox new` writes a world to start from";
    let (what, help) = match root_element(text).unwrap_or_default() {
        "robot" if text.contains("xmlns:xacro") => {
            ("a xacro template for a URDF robot description (XML)".into(), ROBOT)
        }
        "robot" if text.contains("<disable_collisions") || text.contains("<group_state") => {
            ("an SRDF robot description (XML)".into(), ROBOT)
        }
        "robot" => ("a URDF robot description (XML)".into(), ROBOT),
        "sdf" | "gazebo" => ("a Gazebo SDF file (XML)".into(), SDF),
        "mujoco" => ("a MuJoCo MJCF model (XML)".into(), SCENE),
        "COLLADA" => ("a COLLADA mesh (XML)".into(), MESH),
        "launch" => ("a ROS launch file (XML)".into(), OTHER),
        "svg" => ("an SVG picture (XML)".into(), OTHER),
        "html" => ("an HTML page".into(), "if it was downloaded, fetch the raw file and not the page that shows it"),
        "" => ("XML".into(), OTHER),
        root => (format!("XML with the root element `{}`", &root[..root.floor_char_boundary(60)]), OTHER),
    };
    Err(Problem::new(format!("this is {what}, but {expected} was expected")).in_file(source.path()).help(help))
}

fn root_element(mut text: &str) -> Option<&str> {
    loop {
        text = text.split_once('<')?.1;
        if let Some(comment) = text.strip_prefix("!--") {
            text = comment.split_once("-->")?.1;
        } else if !text.starts_with(['?', '!']) {
            return text.split(|c: char| c.is_whitespace() || "/>".contains(c)).next();
        }
    }
}
