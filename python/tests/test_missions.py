import numpy as np
import pytest

import kinobox
from kinobox import World


def test_stepping_gives_the_run():
    world = World.load("door_2")
    mission, tilts = world.launch(4), []
    while not tilts or mission.step() is None:
        tilts.append(mission.state["tilt"])
    assert tilts == list(world.run(4).trajectory["tilt"])
    assert mission.finish().summary["outcome"] == "reached"
    with pytest.raises(kinobox.Error, match="finished"):
        mission.push(1)


def test_every_change_takes_effect_and_is_repeated_by_the_folder():
    mission = World.load("door_1").launch(out="run")
    assert mission.step(1.0) is None and mission.time == 1.0
    mission.move_goal(14, 2)
    mission.add_obstacle({"Cylinder": {"center": (11, 3), "radius": 0.8}})
    mission.set_gains(k_a=150)
    mission.step(1.0)
    mission.push(3, 0)
    mission.set_delay(0.01)
    assert mission.result().summary["outcome"] == "interrupted"
    result = mission.finish()
    x, y = result.trajectory["x"], result.trajectory["y"]
    assert result.summary["outcome"] == "reached" and np.hypot(x[-1] - 14, y[-1] - 2) <= 0.5
    assert np.hypot(x - 11, y - 3).min() > 1.0
    assert result.summary["estimates"]["delay_s"] == 0.01
    assert kinobox.replay("run")["identical"]
    assert np.array_equal(World.load("run/world.ron").run().trajectory["x"], x)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda mission: mission.move_goal(99, 0), "out of bounds"),
        (lambda mission: mission.move_goal("far", 0), "must be a number"),
        (lambda mission: mission.push(float("nan")), "push"),
        (lambda mission: mission.add_obstacle("Box(center: (5, 5), size: (-1, 1))"), "above zero"),
        (lambda mission: mission.add_obstacle("Bocks()"), "Box"),
        (lambda mission: mission.add_obstacle('Map(path: "map.yaml")'), "only a `Box`"),
        (lambda mission: mission.set_gains(k_aa=1), "did you mean"),
        (lambda mission: mission.set_gains(k_a=0.001), "cannot stop"),
        (lambda mission: mission.step(-1), "seconds"),
    ],
)
def test_a_refused_change_changes_nothing(change, message):
    world = World.load("door_1")
    mission = world.launch()
    with pytest.raises(kinobox.Error, match=message):
        change(mission)
    assert mission.finish().summary["path_m"] == world.run().summary["path_m"]


def test_an_offline_plan_takes_no_new_goal_or_obstacle():
    mission = World.load("door_1").launch(offline=True)
    with pytest.raises(kinobox.Error, match="replans"):
        mission.move_goal(3, 3)
    with pytest.raises(kinobox.Error, match="replans"):
        mission.add_obstacle("Cylinder(center: (5, 3), radius: 0.2)")


def test_seconds_that_are_no_whole_steps_add_up_and_the_end_stays_readable():
    mission = World.load("door_1").launch()
    for seconds in [1 / 60] * 60 + [0.004] * 250:
        mission.step(seconds)
    assert mission.time == pytest.approx(2)
    result = mission.finish()
    assert (mission.step(), mission.time) == ("reached", result.summary["mission_s"])
    assert mission.state["x"] == result.trajectory["x"][-1]
