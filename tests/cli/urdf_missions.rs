//! Missions of robots from URDF files.

use crate::support::{Sandbox, shipped, urdf};
use kinobox::{Loader, Outcome, Run};
use nalgebra::Vector3;

const KINDS: [(&str, &str); 4] =
    [("arm", "Arm"), ("rover", "Wheeled"), ("balancer", "Balancer"), ("multirotor", "Multirotor")];

/// Runs the shipped world of `name` with another file for its robot, and expects a clean arrival.
#[track_caller]
fn arrives(sandbox: &Sandbox, name: &str, text: &str, flags: &[&str]) -> serde_json::Value {
    sandbox.write(&format!("robots/{name}.urdf"), text);
    sandbox.write("world.ron", std::fs::read(shipped(&format!("worlds/urdf_{name}.ron"))).unwrap());
    let summary = sandbox.run("world.ron", flags);
    assert!(summary["outcome"] == "reached" && summary["steps_past_limits"] == 0, "{summary}");
    summary
}

fn peak(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).fold(0.0, f64::max)
}

#[test]
fn new_guesses_each_kind_and_writes_a_world_that_runs_and_replays_on_its_own() {
    for (name, kind) in KINDS {
        let (sandbox, file, world) = (Sandbox::new(), format!("my robots/{name}.urdf.xacro"), format!("{name}.ron"));
        sandbox.write(&file, urdf(name));
        assert!(sandbox.kinobox(&["check", &file]).stdout.contains(&format!("kind: {kind}")));
        assert_eq!(sandbox.kinobox(&["new", "--robot", &file]).code, 0);
        let summary = sandbox.run(&world, &[]);
        assert!(summary["outcome"] == "reached" && summary["path_m"].as_f64().unwrap() > 0.1, "{summary}");
        std::fs::remove_file(sandbox.path(file)).unwrap();
        let trajectory = sandbox.read("run/trajectory.csv");
        assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
        assert_eq!(sandbox.kinobox(&["run", "run/world.ron", "--out", "again", "--mcap", "again.mcap"]).code, 0);
        assert_eq!(sandbox.read("again/trajectory.csv"), trajectory);
    }
}

#[test]
fn an_arm_puts_a_link_at_a_pose_within_its_limits() {
    let sandbox = Sandbox::new();
    arrives(&sandbox, "arm", &urdf("arm"), &[]);
    let last = |name: &str| *sandbox.column(name).last().unwrap();
    // Its three middle joints bend in one upright plane.
    let (mut lean, mut radius, mut height) = (0.0, 0.0, 0.22);
    for (joint, length) in [("shoulder", 0.4), ("elbow", 0.35), ("wrist", 0.13)] {
        lean += last(joint);
        (radius, height) = (radius + length * lean.sin(), height + length * lean.cos());
    }
    let tool = Vector3::new(radius * last("turn").cos(), radius * last("turn").sin(), height);
    assert!(
        (tool - Vector3::new(0.0, 0.72, 0.42)).norm() <= 0.01 && (lean.abs().to_degrees() - 90.0).abs() <= 2.0,
        "{tool}"
    );
    for (joint, speed, effort) in
        [("turn", 2.0, 40.0), ("shoulder", 2.0, 50.0), ("elbow", 2.5, 25.0), ("wrist", 3.0, 8.0)]
    {
        let rates = sandbox.column(&format!("{joint}_rate"));
        assert!(peak(rates.windows(2).map(|pair| pair[1] - pair[0])) <= 0.06 * speed && peak(rates) <= speed);
        assert!(peak(sandbox.column(&format!("{joint}_effort"))) <= effort);
    }
    assert!(sandbox.column("grip_mirror").iter().all(|position| (position - 0.03).abs() < 1e-3));
}

#[test]
fn an_arm_with_weak_slow_or_sticky_joints_arrives_too() {
    let (sandbox, arm) = (Sandbox::new(), urdf("arm"));
    let seconds = |text: String| arrives(&sandbox, "arm", &text, &[])["mission_s"].as_f64().unwrap();
    let usual = seconds(arm.clone());
    seconds(arm.replace("<mass value=\"0.3\"/>", "<mass value=\"3\"/>"));
    seconds(arm.replace("<limit", "<dynamics damping=\"1\" friction=\"1\"/><limit"));
    assert!(seconds(arm.replace("velocity=\"2\"", "velocity=\"0.4\"")) > 2.0 * usual);
}

#[test]
fn an_arm_goes_round_itself_unless_an_srdf_lets_it_through() {
    let sandbox = Sandbox::new();
    // A post on its own base stands in the way of its forearm.
    let post = r#"<link name="post"><collision><origin xyz="0.55 0 0.3"/><geometry><box size="0.1 0.1 0.6"/></geometry></collision></link>
        <joint name="stand" type="fixed"><parent link="base"/><child link="post"/></joint></robot>"#;
    sandbox.write("arm.urdf", urdf("arm").replace("</robot>", post));
    let pairs = ["upper_arm", "forearm", "cuff", "hand", "not_fitted"]
        .map(|link| format!("<disable_collisions link1='post' link2='{link}'/>"));
    sandbox.write("arm.srdf", format!("<robot name='arm'>{}</robot>", pairs.concat()));
    sandbox.write(
        "swing.ron",
        r#"World(format: 1, bounds: (x: (-2, 2), y: (-2, 2)), goal: Joints(positions: {"turn": 0.6, "shoulder": 1.2, "elbow": 0.4}),
            robot: Urdf(path: "arm.urdf", kind: Arm, start: (joints: {"turn": -0.6, "shoulder": 1.2, "elbow": 0.4})))"#,
    );
    let rise = |flags: &[&str]| {
        assert_eq!(sandbox.run("swing.ron", flags)["outcome"], "reached");
        let heights = sandbox.column("tip_z");
        peak(heights.iter().map(|height| height - heights[0]))
    };
    assert!(rise(&[]) > 0.2 && rise(&["--set", "robot.srdf=\"arm.srdf\""]) < 0.03);
}

#[test]
fn a_slow_heavy_rover_from_xacro_arguments_logs_its_root_and_wheels() {
    let sandbox = Sandbox::new();
    arrives(
        &sandbox,
        "rover",
        &urdf("rover"),
        &["--set", "robot.args={\"mass\": \"40\"}", "--set", "robot.max_speed=0.4"],
    );
    assert!(sandbox.read("run/robot.urdf").contains("<mass value=\"40\"/>"));
    let [x, y, left, right] = ["x", "y", "left_wheel", "right_wheel"].map(|name| sandbox.column(name));
    let steps = || (1..x.len()).map(|row| (x[row] - x[row - 1]).hypot(y[row] - y[row - 1]));
    let rolled = 0.08 * left.last().unwrap().midpoint(*right.last().unwrap());
    assert!(peak(steps()) <= 0.4 * 0.01 && (steps().sum::<f64>() / rolled - 1.0).abs() < 0.03);
    assert!(peak(sandbox.column("left_wheel_effort")) <= 2.0 && (sandbox.column("z")[0] - 0.08).abs() < 0.002);
}

/// With a second axle in place of its caster.
fn four_wheeled() -> String {
    let rear = r#"<xacro:wheel name="rear_left" side="1" x="-0.2"/><xacro:wheel name="rear_right" side="-1" x="-0.2"/></robot>"#;
    let rover = urdf("rover").replace("name side", "name side x:=0").replace("\"0 ${side", "\"${x} ${side");
    rover.replace("radius=\"0.03\"", "radius=\"0.01\"").replace("</robot>", rear)
}

#[test]
fn a_rover_with_two_axles_skids_round_bends_without_racing_its_wheels() {
    let sandbox = Sandbox::new();
    assert!(arrives(&sandbox, "rover", &four_wheeled(), &[])["mission_s"].as_f64().unwrap() < 14.0);
    assert!(peak(sandbox.column("base_yaw_rate")) > 1.0 && peak(sandbox.column("rear_left_wheel_rate")) < 20.0);
}

/// At the top of its flight it is still, but not at rest.
#[test]
fn a_rover_that_is_thrown_up_is_not_settled_until_it_has_landed() {
    let sandbox = Sandbox::new();
    sandbox.write("robots/rover.urdf", four_wheeled());
    sandbox.write("world.ron", std::fs::read(shipped("worlds/urdf_rover.ron")).unwrap());
    let push = "disturbance.pushes=[(at: 0.05, impulse: (0, 0, 12))]";
    let summary = sandbox.run("world.ron", &["--planner", "none", "--set", "time_limit=3", "--set", push]);
    let (heights, times) = (sandbox.column("z"), sandbox.column("t"));
    let landed = times[heights.iter().rposition(|height| *height > heights[0] + 0.005).unwrap()];
    assert!(summary["settled_s"].as_f64().unwrap() > landed, "{summary}");
}

#[test]
fn each_kind_bears_flaws_and_can_be_tuned() {
    let sandbox = Sandbox::new();
    for (name, _) in KINDS {
        let (world, flaws) = (
            format!("urdf_{name}"),
            "(delay: 0.02, mass_scale: 1.15, noise: (position: 0.002, angle_deg: 0.1, speed: 0.01))",
        );
        let summary = Loader::new().set("disturbance", flaws).load(&world).unwrap().run(&Run::new()).unwrap();
        assert_eq!(summary.outcome, Outcome::Reached, "{summary:?}");
        let gains = &format!("{name}_gains.ron");
        let tuned =
            sandbox.kinobox(&["tune", name, "--generations", "1", "--seeds", "0", "--out", gains, "--json"]).json();
        let cost = |when: &str| tuned[when]["cost"].as_f64().unwrap();
        assert!(cost("after") <= cost("before") && cost("before") < 3.0, "{tuned}");
        assert_eq!(sandbox.run(&world, &["--gains", gains])["outcome"], "reached");
    }
}

#[test]
fn what_a_robot_cannot_have_is_refused_with_its_cause() {
    let sandbox = Sandbox::new();
    for (world, change, cause) in [
        ("urdf_arm", "goal.at=(0, 1.15, 1.3)", "out of the arm's reach"),
        ("urdf_arm", "goal.at=(0, 0.72, 0.3)", "obstacles[2]"),
        ("urdf_arm", "goal.name=\"tol\"", "did you mean `tool`"),
        ("urdf_arm", "goal=Joints(positions: {\"elbow\": 90})", "radians"),
        ("urdf_rover", "goal=Joints(positions: {\"left_wheel\": 1})", "cannot have such a goal"),
        ("door_1", "goal=Joints(positions: {\"left_wheel\": 1})", "cannot have such a goal"),
        ("urdf_multirotor", "robot.rotors=[\"rotor_0\", \"rotor_9\"]", "no link `rotor_9`"),
        ("urdf_multirotor", "robot.rotors=[\"rotor_0\", \"rotor_0\"]", "`rotor_0` is listed twice"),
        ("urdf_rover", "robot.wheels=[\"left_wheel\", \"left_wheel\"]", "`left_wheel` is listed twice"),
        ("urdf_arm", "lidar=(range: 3, fov_deg: 270, beams: 360)", "use `sensor_range`"),
        ("urdf_rover", "robot.kind=Multirotor", "four or more rotors"),
        ("urdf_balancer", "robot.kind=Wheeled", "tips over"),
        ("urdf_multirotor", "robot.max_thrust=2", "hovering takes 2.45"),
        ("urdf_rover", "ground=[Platform(center: (4, 1), size: (1, 1), height: 0.1)]", "needs a level floor"),
    ] {
        sandbox.kinobox(&["run", world, "--set", change]).assert_refused(&[cause]);
    }
}

/// A box on two wheels and four casters that are level with them. It is `size` long, and weighs 100 kg at one metre.
fn trolley(size: f64) -> String {
    let link = |name: &str, mass: f64, shape: String| {
        let (mass, inertia) = (mass * size.powi(3), mass * mass / 1e3 * size.powi(5));
        format!(
            "<link name='{name}'><collision><geometry>{shape}</geometry></collision><inertial><mass value='{mass}'/>
            <inertia ixx='{inertia}' iyy='{inertia}' izz='{inertia}' ixy='0' ixz='0' iyz='0'/></inertial></link>"
        )
    };
    let ball = |name: String, kind: &str, [x, y, radius]: [f64; 3]| {
        // Rounded figures often leave casters a hair lower than the wheels.
        let depth = if kind == "fixed" { 0.2001 } else { 0.2 };
        let at = [x, y, radius - depth].map(|length| (length * size).to_string()).join(" ");
        link(&name, 3.0, format!("<sphere radius='{}'/>", radius * size))
            + &format!(
                "<joint name='{name}_joint' type='{kind}'><parent link='body'/><child link='{name}'/>
                <origin xyz='{at}'/><axis xyz='0 1 0'/></joint>"
            )
    };
    let wheels = [1.0, -1.0].map(|side| ball(format!("wheel{side}"), "continuous", [0.0, 0.4 * side, 0.125]));
    let casters = [[0.4, 0.2], [0.4, -0.2], [-0.4, 0.2], [-0.4, -0.2]]
        .map(|[x, y]| ball(format!("caster{x}{y}"), "fixed", [x, y, 0.05]));
    let body = link("body", 100.0, format!("<box size='{size} {} {}'/>", 0.5 * size, 0.2 * size));
    format!("<robot name='trolley'>{body}{}{}</robot>", wheels.concat(), casters.concat())
}

#[test]
fn a_robot_on_level_casters_turns_and_arrives_however_small_or_heavy() {
    let sandbox = Sandbox::new();
    let robot = "robot: Urdf(path: \"trolley.urdf\", start: (x: 2, y: 2)), goal: Reach(x: 2, y: 3, radius: 0.1)";
    sandbox.write("turn.ron", format!("World(format: 1, bounds: (x: (0, 5), y: (0, 5)), {robot}, time_limit: 8)"));
    for (size, seconds) in [(0.08, 6.0), (1.0, 3.0)] {
        sandbox.write("trolley.urdf", trolley(size));
        let summary = sandbox.run("turn.ron", &[]);
        assert!(summary["outcome"] == "reached" && summary["mission_s"].as_f64() < Some(seconds), "{size}: {summary}");
    }
}
