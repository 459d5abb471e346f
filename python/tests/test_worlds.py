import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import kinobox
from kinobox import World

HALL = {
    "bounds": {"x": (0, 10), "y": [0, 5]},
    "robot": {"Segway": {"start": {"x": 1, "y": 2.5}}},
    "goal": {"Reach": {"x": np.float32(9), "y": 2.5, "radius": 0.5}},
    "obstacles": [{"Box": {"center": np.array([5, 2.5]), "size": (1, 1)}}],
    "gains": {"k_a": 150},
}
HALL_TEXT = """World(format: 1, bounds: (x: (0, 10), y: (0, 5)), robot: Segway(start: (x: 1, y: 2.5)),
    gains: (k_a: 150), goal: Reach(x: 9, y: 2.5, radius: 0.5),
    obstacles: [Box(center: (5, 2.5), size: (1, 1))])"""


def untimed(fields):
    return {name: value for name, value in fields.items() if name != "cpu_s"}


def test_a_run_equals_the_commands(command):
    result = World.load("door_3", set={"executive.period": 0.25}).run(seed=7, out="mine")
    summary = command("run", "door_3", "--set", "executive.period=0.25", "--seed", "7", "--out", "its", "--json")
    assert untimed(result.summary) == untimed(summary) and summary["outcome"] == "reached"
    table = np.genfromtxt("its/trajectory.csv", delimiter=",", names=True)
    assert list(result.trajectory) == list(table.dtype.names)
    assert all(np.array_equal(table[name], column) for name, column in result.trajectory.items())
    assert Path("mine/trajectory.csv").read_bytes() == Path("its/trajectory.csv").read_bytes()
    assert kinobox.replay("mine") == command("replay", "its", "--json")


def test_a_file_a_text_and_a_dict_give_one_world():
    Path("hall.ron").write_text(HALL_TEXT)
    bare = {**HALL, "obstacles": [], "gains": {}}
    worlds = [
        World.load(Path("hall.ron")),
        World.parse(HALL_TEXT),
        World.from_dict(HALL),
        World.from_dict(bare, set={"obstacles": HALL["obstacles"], "gains": {"k_a": 150}}),
        World.from_dict(bare, set={"obstacles": "[Box(center: (5, 2.5), size: (1, 1))]", "gains.k_a": np.int64(150)}),
    ]
    assert all(world.to_dict() == worlds[0].to_dict() for world in worlds)
    assert worlds[2].to_dict()["gains"]["k_a"] == 150


@pytest.mark.parametrize("name", ["office", "blimp_windy", "arm_grasp", "car_yard", "crate_delivery", "patrol"])
def test_a_world_comes_back_from_its_dict(name):
    fields = World.load(name).to_dict()
    assert World.from_dict(fields).to_dict() == fields


def test_the_tree_and_the_report():
    result = World.load("door_1").run()
    tree, path = result.tree, np.c_[result.trajectory["x"], result.trajectory["y"]]
    assert tree["start"].shape == tree["end"].shape == (len(tree["t"]), 3)
    assert tree["t"][0] == 0.5 and np.allclose(tree["start"][0, :2], path[0], atol=1e-3)
    assert np.linalg.norm(tree["end"][:, :2] - path[-1], axis=1).min() < 1e-6
    frame = result._repr_html_()
    assert frame.startswith("<iframe") and frame.count("<") == 2 and "&lt;canvas" in frame
    assert pickle.loads(pickle.dumps(result)).summary == result.summary
    with pytest.raises(kinobox.Error, match="report=False"):
        World.load("door_1").run(report=False).html()


def test_tuning_and_regression_equal_the_commands(command):
    mine = World.load("blimp_window").tune(3, generations=1, seeds=0, out="mine.ron")
    its = command("tune", "blimp", "--seed", "3", "--generations", "1", "--seeds", "0", "--out", "its.ron", "--json")
    assert (mine["before"], mine["after"]) == (its["before"], its["after"])
    assert World.load("blimp_window", gains="mine.ron").to_dict()["gains"] == mine["after"]["gains"]

    Path("suite.ron").write_text('Suite(format: 1, cases: [(world: "door_1", seeds: 3)])')
    mine, its = kinobox.regress("suite.ron", baseline="base.ron", bless=True), command("regress", "suite.ron", "--json")
    assert mine["passed"] and mine["cases"][0]["median_mission_s"] == its["cases"][0]["median_mission_s"]
    assert not kinobox.regress("suite.ron", baseline="base.ron", set={"time_limit": 2})["passed"]


def test_bad_input_has_the_commands_message(command):
    with pytest.raises(kinobox.Error) as raised:
        World.load("door_1", set={"goal.radius": -1})
    assert (2, str(raised.value)) == command("run", "door_1", "--set", "goal.radius=-1")
    with pytest.warns(UserWarning, match="no effect"):
        World.load("door_1", set={"disturbance.wind": (1, 0, 0)})


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: World.load("door_9"), "no file or built-in world"),
        (lambda: World.load("door_1", set=["a=1"]), "must be a dict"),
        (lambda: World.load("door_1", set={"goal.x": float("nan")}), "finite"),
        (lambda: World.load("door_1", set={"obstacles[9].size": (1, 1)}), "has no"),
        (lambda: World.load("door_1", set={"goal": {"Reach": {"x": 1, "y": 1, "radus": 1}}}), "did you mean `radius`"),
        (lambda: World.parse("World(" * 10_000), "nest|deep|bracket|closed"),
        (lambda: World.from_dict({**HALL, "obstacle": []}), "did you mean `obstacles`"),
        (lambda: World.from_dict({**HALL, "gains": {"k_z": 1}}), "no gain `k_z`"),
        (lambda: World.from_dict({**HALL, "time_limit": object()}), "may hold only"),
        (lambda: World.from_dict({**HALL, "format": 2}), "upgrade"),
        (lambda: World.load("door_1").run(seed=-1), "whole number"),
        (lambda: World.load("door_1").run(planner="astar"), "no planner"),
        (lambda: World.load("door_1").run(planner="ilqr"), "cannot plan"),
        (lambda: World.load("car_yard").tune(), "no gains"),
        (lambda: kinobox.regress("none.ron"), "none.ron"),
        (lambda: kinobox.replay("."), "not the folder"),
    ],
)
def test_bad_input_raises_an_error(mistake, message):
    with pytest.raises(kinobox.Error, match=message):
        mistake()


def test_threads_share_a_world():
    world = World.load("door_1")
    with ThreadPoolExecutor(2) as pool:
        together = [untimed(result.summary) for result in pool.map(world.run, [1, 2])]
    assert together == [untimed(world.run(seed).summary) for seed in (1, 2)]


@pytest.fixture
def ctrl_c_handled():
    """A shell starts a background job with Ctrl-C ignored, and Python then leaves it so."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("ctrl_c_handled")
@pytest.mark.parametrize("work", ["run", "offline", "tune", "regress"])
def test_long_work_leaves_the_gil_free_and_stops_on_ctrl_c(work):
    """Each would take hours. The thread that sends Ctrl-C can run only while the GIL is free."""
    endless = {"time_limit": 80_000, "movers": "[(radius: 0.9, height: 2, speed: 0, path: [(14, 6)])]"}
    world = World.load("door_1", set={**endless, "executive.offline_budget": 10**12, "executive.memory_limit_mb": 9999})
    Path("suite.ron").write_text('Suite(format: 1, cases: [(world: "door_1", seeds: 100)])')
    jobs = {
        "run": world.run,
        "offline": lambda: world.run(offline=True),
        "tune": lambda: world.tune(generations=10**6, missions=True),
        "regress": lambda: kinobox.regress("suite.ron", set=endless),
    }
    begun = threading.Event()

    def press_ctrl_c():
        begun.wait()
        World.load("door_1").run()
        signal.raise_signal(signal.SIGINT)

    thread = threading.Thread(target=press_ctrl_c)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        begun.set()
        jobs[work]()
    thread.join()
