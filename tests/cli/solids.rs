//! Solids, meshes and Gazebo worlds.

use crate::support::Sandbox;
use serde_json::Value;

/// The corners of a box from (0, 0, 0) to (1, 2, 3) times `unit`, and its faces.
fn block(unit: f64) -> (Vec<[f64; 3]>, [[usize; 4]; 6]) {
    let corners = (0..8).map(|i| [i & 1, i & 2, 3 * (i >> 2)].map(|at| f64::from(at) * unit)).collect();
    (corners, [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]])
}

/// That block in each format.
pub fn meshes() -> Vec<(&'static str, Vec<u8>)> {
    let ((corners, faces), centimetres) = (block(1.0), block(100.0).0);
    let words = |numbers: &[f64]| Vec::from_iter(numbers.iter().map(f64::to_string)).join(" ");
    let triangles =
        || faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).map(|face| face.map(|i| corners[i]));
    let facet = |triangle: [[f64; 3]; 3]| {
        format!(
            "facet normal 0 0 0\r\nouter loop\r\n{}endloop\r\nendfacet\r\n",
            triangle.map(|at| format!("vertex {}\r\n", words(&at))).concat()
        )
    };
    let mut binary = [&b"solid, as binary files also begin"[..], &[0; 47], &12_u32.to_le_bytes()].concat();
    for triangle in triangles() {
        binary.extend(
            [0.0; 3].iter().chain(triangle.as_flattened()).flat_map(|&at| (at as f32).to_le_bytes()).chain([0; 2]),
        );
    }
    let obj = corners.iter().map(|at| format!("v {}\n", words(at))).collect::<String>()
        + &faces
            .map(|[a, b, c, d]| format!("f {}/1/1 {}//2 \\\n {} {} # a side\n", a + 1, b + 1, c + 1, d as i32 - 8))
            .concat();
    // The node turns it a quarter turn and back, and its ids repeat.
    let dae = format!(
        r##"<?xml version="1.0"?><COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema"><asset><unit meter="0,01"/></asset>
<library_geometries><geometry id="a"><mesh><source id="p"><float_array>{}</float_array></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<polylist><input semantic="NORMAL" offset="0"/><input semantic="VERTEX" offset="1" source="#v"/><vcount>4 4 4 4 4 4</vcount><p>{}</p></polylist>
</mesh></geometry></library_geometries>
<library_nodes><node id="a"><translate>0 50 0</translate><rotate>0 0 1 -90</rotate><instance_geometry url="#a"/></node></library_nodes>
<library_visual_scenes><visual_scene id="a"><node><matrix>0 -1 0 50 1 0 0 0 0 0 1 0 0 0 0 1</matrix><instance_node url="#a"/></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#a"/></scene></COLLADA>"##,
        words(centimetres.as_flattened()),
        faces.as_flattened().iter().map(|index| format!("0 {index} ")).collect::<String>()
    );
    let text = format!("solid block\r\n{}endsolid block", triangles().map(facet).collect::<String>());
    vec![("text.stl", text.into()), ("binary.STL", binary), ("block.obj", obj.into()), ("block.DAE", dae.into())]
}

/// A shed whose block stands from (6, 3, 0) to (7, 5, 3), on a slab 3 cm thick.
pub const SHED: &str = r#"
<?xml version="1.0"?><!-- a comment -- with dashes --><sdf version="1.9"><world name="shed"><gz:plugin/>
  <include><uri>model://sun</uri></include>
  <include><uri>https://fuel.example.org/1.0/models/Chair</uri></include>
  <model name="slab"><static>1</static><link name="l"><collision name="c"><geometry><box><size>30 30 0.06</size></box></geometry></collision>
    <collision name="d"><geometry><plane><normal>0 0 1</normal><size>99 99</size></plane></geometry></collision></link></model>
  <model name="hill"><static>true</static><link name="l"><collision name="c"><geometry><heightmap/></geometry></collision></link></model>
  <frame name="corner"><pose degrees="true">6 0 0 0 0 90</pose></frame>
  <model name="stand"><pose relative_to="corner">1 0 0 0 0 0</pose>
    <include><uri>model://block</uri><pose>1 0 0 0 0 -1.5707963267948966</pose></include></model>
</world></sdf>"#;

const BLOCK: &str = r#"<sdf version="1.6"><model name="block"><static>1</static><pose>9 9 9 0 0 0</pose><link name="body"><pose>0 0.5 0 0 0 0</pose>
  <collision name="c"><pose>0 0.5 0 0 0 0</pose><geometry><mesh><uri>model://block/block.DAE</uri><scale>1 1 1</scale></mesh></geometry></collision>
  <visual name="v"><geometry><mesh><uri>model://block/missing.dae</uri></mesh></geometry></visual></link></model></sdf>"#;

pub fn shed() -> Sandbox {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("models/block")).unwrap();
    std::fs::create_dir(sandbox.path("worlds")).unwrap();
    sandbox.write("worlds/shed.world", SHED);
    sandbox.write(
        "models/block/model.config",
        r#"<model><sdf version="1.4">old.sdf</sdf><sdf version="1.10">new.sdf</sdf></model>"#,
    );
    sandbox.write("models/block/new.sdf", BLOCK);
    sandbox.write("models/block/block.DAE", &meshes()[3].1);
    hall(&sandbox, "hall.ron", "Sdf(path: \"worlds/shed.world\")");
    sandbox
}

pub fn hall(sandbox: &Sandbox, name: &str, obstacles: &str) {
    let robot = "robot: Segway(start: (x: 5.2, y: 4)), goal: Reach(x: 10, y: 4, radius: 0.4)";
    sandbox.write(
        name,
        format!("World(format: 1, bounds: (x: (0, 12), y: (0, 8)), {robot}, time_limit: 60, obstacles: [{obstacles}])"),
    );
}

fn run(sandbox: &Sandbox, settings: &[&str]) -> Value {
    sandbox.run("hall.ron", &Vec::from_iter(settings.iter().flat_map(|setting| ["--set", setting])))
}

/// From the front of the standing segway, which is at x = 5.4.
fn clearance(sandbox: &Sandbox) -> f64 {
    run(sandbox, &["time_limit=0.05"])["least_clearance_m"].as_f64().unwrap()
}

#[test]
fn every_format_and_shape_stands_where_it_is_put() {
    let sandbox = Sandbox::new();
    let mut solids = vec![
        ("Box(size: (3, 2, 1)), at: (6.5, 4, 1.5), rpy_deg: (0, 90, 0)".to_string(), 0.6),
        // Roll comes first, so this lies along x.
        ("Cylinder(radius: 0.1, length: 1), at: (6.5, 4, 0.2), rpy_deg: (90, 0, 90)".into(), 0.6),
        ("Ball(radius: 0.5), at: (6.4, 4, 0.3)".into(), 0.5),
        ("Mesh(path: \"block.obj\", scale: (-1.2, 1, 1)), at: (7, 3, 0)".into(), 0.4),
    ];
    for (name, bytes) in meshes() {
        sandbox.write(name, bytes);
        solids.push((format!("Mesh(path: \"{name}\", scale: 0.5), at: (6.5, 4.5, 0), rpy_deg: (0, 0, 180)"), 0.6));
    }
    for (solid, expected) in solids {
        hall(&sandbox, "hall.ron", &format!("Solid(shape: {solid})"));
        assert!((clearance(&sandbox) / expected - 0.975).abs() < 0.03, "{solid}: {}", clearance(&sandbox));
    }
}

#[test]
fn a_gazebo_world_loads_with_a_warning_for_what_is_left_out_and_its_run_stands_alone() {
    let sandbox = shed();
    let warnings = sandbox.kinobox(&["check", "hall.ron"]).stderr;
    assert!(
        warnings.contains("models/Chair") && warnings.contains("the heightmap of hill/l") && !warnings.contains("sun"),
        "{warnings}"
    );
    assert!((clearance(&sandbox) - 0.6).abs() < 1e-3, "{}", clearance(&sandbox));
    assert_eq!(sandbox.kinobox(&["run", "hall.ron", "--out", "whole", "--mcap", "whole.mcap"]).code, 0);
    assert_eq!(run(&sandbox, &[])["outcome"], "reached");
    assert!(sandbox.column("z").iter().all(|z| (z - 0.23).abs() < 0.005));
    assert!(sandbox.column("y").iter().any(|y| (y - 4.0).abs() > 1.2));
    let inside = sandbox.kinobox(&["run", "hall.ron", "--set", "robot.start.x=6.5", "--set", "bounds.z=(0, 4)"]);
    inside.assert_refused(&["starts in collision with stand/block/body"]);
    std::fs::remove_dir_all(sandbox.path("models")).unwrap();
    assert_eq!(sandbox.kinobox(&["replay", "whole"]).code, 0);
}

#[test]
fn every_kind_of_robot_and_sensor_gets_round_a_mesh() {
    let sandbox = shed();
    let unmapped = ["obstacles=[]", "unmapped=[Sdf(path: \"worlds/shed.world\")]"];
    for settings in [
        &["robot=Blimp(start: (x: 3, y: 4, z: 1.5))"][..],
        &["robot=Planar(start: (x: 3, y: 4))", "run.planner=\"dkp\""],
        &["robot=Unicycle(start: (x: 4, y: 4))"],
        &[&unmapped[..], &["lidar=()"]].concat(),
        &[&unmapped[..], &["sensor_range=2", "robot.start.x=2"]].concat(),
    ] {
        assert_eq!(run(&sandbox, settings)["outcome"], "reached", "{settings:?}");
        assert!(sandbox.column("y").iter().any(|y| (y - 4.0).abs() > 1.1), "{settings:?}");
    }
    let arm = |x: f64| {
        format!(
            "robot=Manipulator(base: ({x}, 4), start: (arm_deg: (0, 0, 0), extension: (0, 0, 0), fingers_deg: (0, 0, 0, 0)))"
        )
    };
    let grasp = "goal=Grasp(x: 4, y: 6, radius: 0.07)";
    assert_eq!(run(&sandbox, &[&arm(3.5), grasp])["outcome"], "reached");
    sandbox
        .kinobox(&["run", "hall.ron", "--set", &arm(4.0), "--set", grasp])
        .assert_refused(&["in collision with stand/block/body"]);
}

#[test]
fn a_segway_rolls_up_a_solid_ducks_under_one_and_does_not_pass_through_a_sheet() {
    let sandbox = Sandbox::new();
    let plank = "Solid(shape: Box(size: (2.5, 1.6, 0.1)), at: (7.26, 4, 0.1), rpy_deg: (0, -6.9, 0))";
    hall(&sandbox, "hall.ron", &format!("{plank}, Solid(shape: Box(size: (3.5, 8, 0.3)), at: (10.25, 4, 0.15))"));
    assert_eq!(run(&sandbox, &[])["outcome"], "reached");
    assert!((sandbox.column("z").last().unwrap() - 0.5).abs() < 0.01);

    hall(&sandbox, "hall.ron", "Solid(shape: Box(size: (0.2, 8, 1)), at: (8, 4, 2))");
    assert_eq!(run(&sandbox, &[])["outcome"], "reached");

    sandbox.write("sheet.obj", "v 0 0 0.5\nv 0 8 0.5\nv 0 4 0.6\nf 1 2 3\n");
    hall(&sandbox, "hall.ron", "Solid(shape: Mesh(path: \"sheet.obj\"), at: (5.6, 0, 0))");
    let summary = run(&sandbox, &["robot.start.speed=2.8", "run.planner=\"none\""]);
    assert_eq!(summary["cause"], "the segway hit obstacles[0]");
}

#[test]
fn missing_damaged_and_endless_files_are_refused_with_the_file_and_the_cause() {
    let model = |inside: &str| format!("<sdf><model name=\"m\">{inside}</model></sdf>");
    let (stl, dae) = (meshes().swap_remove(1).1, String::from_utf8(meshes().swap_remove(3).1).unwrap());
    let tenfold = |name: &str| model(&format!("<include><uri>{name}</uri></include>").repeat(10));
    let (block, mesh) = ("models/block/new.sdf", "models/block/block.DAE");
    for (file, content, parts) in [
        (block, tenfold("model://block"), ["new.sdf", "the includes form a loop"]),
        (block, tenfold("model://chair"), ["new.sdf", "`model://chair` is not on this disk"]),
        (block, tenfold("1.sdf"), ["with its includes", "more than 100000"]),
        (block, BLOCK.replace("block.DAE", "gone.dae"), ["new.sdf", "gone.dae` is not on this disk"]),
        (block, BLOCK.replace("0 0.5 0 0 0 0", "0 0.5"), ["new.sdf", "needs six numbers"]),
        (block, model(&"<model>".repeat(100_000)), ["new.sdf", "nested more than 100 deep"]),
        (block, "<!DOCTYPE a [<!ENTITY a \"aa\">]><sdf>&a;</sdf>".into(), ["new.sdf", "entities are refused"]),
        (mesh, dae[..dae.len() / 2].into(), ["block.DAE", "XML is cut off or damaged"]),
        (mesh, dae.replace("<p>0 0 ", "<p>0 8 "), ["block.DAE", "names a vertex that there is not"]),
        (mesh, dae.replace("<instance_geometry", "<instance_node"), ["block.DAE", "holds itself"]),
    ] {
        let sandbox = shed();
        (1..=5).for_each(|level| sandbox.write(&format!("{level}.sdf"), tenfold(&format!("{}.sdf", level + 1))));
        sandbox.write("6.sdf", model(&"<link/>".repeat(50)));
        sandbox.write(file, content);
        sandbox.kinobox(&["check", "hall.ron"]).assert_refused(&parts);
    }
    let sandbox = Sandbox::new();
    for (name, content, cause) in [
        ("cut.stl", &stl[..300], "claims 12 triangles and has 4"),
        ("a.obj", b"v 0 0 0\nf 1 2 3", "no such vertex"),
        ("b.obj", b"# nothing", "no triangles"),
        ("a.ply", b"ply", "cannot be read"),
    ] {
        sandbox.write(name, content);
        hall(&sandbox, "hall.ron", &format!("Solid(shape: Mesh(path: \"{name}\"))"));
        sandbox.kinobox(&["check", "hall.ron"]).assert_refused(&[name, cause]);
    }
}
