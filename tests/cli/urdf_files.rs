//! URDF files as people have them, and bad ones.

use crate::support::{Sandbox, urdf};

const TETRAHEDRON: &str = "v 0 0 0\nv 50 0 0\nv 0 50 0\nv 0 0 50\nf 1 2 3\nf 1 2 4\nf 1 3 4\nf 2 3 4\n";
const FOREARM: &str = "<box size=\"0.06 0.05 0.34\"/>";

#[test]
fn packages_includes_and_meshes_are_found_drawn_and_copied() {
    let sandbox = Sandbox::new();
    let mesh = "<mesh filename=\"package://parts/meshes/tip.obj\" scale=\"0.001 0.001 0.001\"/>";
    sandbox.write("src/parts/meshes/tip.obj", TETRAHEDRON);
    sandbox.write("src/parts/urdf/body.xacro", urdf("arm").replace(FOREARM, mesh).replace('\n', "\r\n"));
    sandbox.write(
        "src/my_arm-main/urdf/arm.xacro",
        "\u{feff}<!DOCTYPE robot>\n<robot name='a' xmlns:xacro='x'><xacro:include filename='$(find parts)/urdf/body.xacro'/>
        <gazebo><plugin filename='$(find absent)/a.so'/></gazebo></robot>",
    );
    let output = sandbox.kinobox(&["new", "--robot", "src/my_arm-main/urdf/arm.xacro"]);
    assert_eq!((output.code, &*output.stderr), (0, ""));
    assert_eq!(sandbox.kinobox(&["run", "arm.ron", "--out", "run"]).code, 0);
    assert!(sandbox.read("run/report.html").contains(r#""kind":"mesh","facets""#));
    std::fs::remove_dir_all(sandbox.path("src")).unwrap();
    assert_eq!(sandbox.kinobox(&["replay", "run"]).code, 0);
}

#[test]
fn a_missing_visual_mesh_is_a_warning_and_a_missing_collision_mesh_an_error() {
    let (sandbox, mesh) = (Sandbox::new(), "<mesh filename=\"package://parts/gone.stl\"/>");
    sandbox.write("visual.urdf", urdf("arm").replacen(FOREARM, mesh, 1));
    let output = sandbox.kinobox(&["check", "visual.urdf"]);
    assert!(output.code == 0 && output.stderr.starts_with("warning") && output.stderr.contains("gone.stl"));
    sandbox.write("both.urdf", urdf("arm").replace(FOREARM, mesh));
    sandbox.kinobox(&["check", "both.urdf"]).assert_refused(&["both.urdf:", "gone.stl", "ROS_PACKAGE_PATH"]);
}

#[test]
fn bad_files_are_refused_with_the_place_and_the_cause() {
    let (sandbox, arm) = (Sandbox::new(), urdf("arm"));
    let with = |more: &str| arm.replace("</robot>", &format!("{more}</robot>"));
    let macros = |more: &str| with(more).replace("<robot ", "<robot xmlns:xacro='x' ");
    let joint = |parent: &str, child: &str| {
        format!("<joint name='{child}_on' type='fixed'><parent link='{parent}'/><child link='{child}'/></joint>")
    };
    let mesh = |name: &str| arm.replace(FOREARM, &format!("<mesh filename='{name}'/>"));
    let doubling: String =
        (0..40).map(|n| format!("<xacro:macro name='m{}'><xacro:m{n}/><xacro:m{n}/></xacro:macro>", n + 1)).collect();
    sandbox.write("millimetres.obj", TETRAHEDRON.replace("50", "500"));
    std::fs::File::create(sandbox.path("huge.stl")).unwrap().set_len(1 << 28).unwrap();
    for (text, cause) in [
        (with(&joint("hand", "turret")), "closes a loop"),
        (with(&joint("hand", "base")), "its own ancestor"),
        (with("<link name='stray'/>"), "two roots"),
        (with("<link name='hand'/>"), "already a link"),
        (with(&joint("hand", "tol")), "did you mean `tool`"),
        (arm.replace("inertial>", "unread>"), "no inertia"),
        (arm.replace("value=\"1.2\"", "value=\"-1.2\""), "cannot be negative"),
        (arm.replace("value=\"1.2\"", "value=\"nan\""), "must be a number"),
        (arm.replace("lower=\"-3\"", "lower=\"4\""), "`lower` below `upper`"),
        (arm.replace("xyz=\"0 -1 0\"", "xyz=\"0 0 0\""), "has no length"),
        (arm.replace("joint=\"grip\"", "joint=\"grip_mirror\""), "mimic each other"),
        (arm.replace("name=\"twist\"", "name=\"turn_rate\""), "already has a column"),
        (arm.replace("name=\"twist\"", "name=\"=1+1\""), "formula"),
        (arm[..arm.len() / 2].into(), "cut off"),
        (arm.replace("<robot ", "<!DOCTYPE a [<!ENTITY b 'bb'>]><robot "), "entities"),
        (macros("<xacro:macro name='m'><xacro:m/></xacro:macro><xacro:m/>"), "without end"),
        (macros("<xacro:include filename='bad.urdf'/>"), "without end"),
        (macros(&format!("<xacro:macro name='m0'/>{doubling}<xacro:m40/>")), "grows without end"),
        (macros("<link name=\"${__import__('os').system('touch run')}\"/>"), "__import__"),
        (arm.replace("effort=\"25\"", "effort=\"0.01\"").replace("-2.4", "1"), "`elbow` has too little effort"),
        (urdf("multirotor").replace("0.004", "1e9"), "to stop"),
        (mesh("millimetres.obj"), "millimetres"),
        (mesh("huge.stl"), "larger than the limit"),
    ] {
        sandbox.write("bad.urdf", text);
        sandbox.kinobox(&["check", "bad.urdf"]).assert_refused(&["bad.urdf", cause]);
    }
}

#[test]
fn no_number_in_a_file_makes_the_program_panic() {
    let (sandbox, random) = (Sandbox::new(), &mut kinobox::Random::new(1));
    for round in 0..80 {
        let text = urdf(["arm", "rover", "balancer", "multirotor"][round % 4]);
        let numbers = Vec::from_iter(text.match_indices("\"0.").map(|(at, _)| at + 1));
        let at = numbers[random.below(numbers.len())];
        let (end, odd) =
            (at + text[at..].find([' ', '"']).unwrap(), ["0", "-1", "1e-300", "1e300", "99"][random.below(5)]);
        sandbox.write("odd.urdf", [&text[..at], odd, &text[end..]].concat());
        let output = sandbox.kinobox(&["check", "odd.urdf"]);
        assert!(
            output.code == 0 || output.code == 2 && output.stderr.contains("odd.urdf"),
            "round {round}: {}",
            output.stderr
        );
    }
}
