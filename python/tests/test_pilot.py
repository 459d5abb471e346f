import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import kinobox
from kinobox import World
from mujoco_segway import Segway, fly

LIMITS = {"tilt": math.radians(25), "roll": math.radians(1), "speed": 3, "torque_left": 40, "torque_right": 40}


@pytest.mark.parametrize("name", ["building", "door_2"])
def test_mujocos_segway_arrives_within_its_limits(name):
    goal = World.load(name).to_dict()["goal"]["Reach"]
    with ThreadPoolExecutor(2) as pool:
        for seed, (robot, log) in enumerate(pool.map(lambda seed: fly(name, seed), range(1, 21)), 1):
            assert not robot.has_collided, seed
            assert math.hypot(log[-1]["x"] - goal["x"], log[-1]["y"] - goal["y"]) <= goal["radius"], seed
            assert all(abs(row[column]) <= most for row in log for column, most in LIMITS.items()), seed


def drive(robot, pilot, seconds, every=1):
    """Asks for controls at every so many steps, and returns whether each came from the contingency."""
    stops = []
    for _ in range(round(seconds / pilot.time_step / every)):
        robot.drive(pilot.control(robot.state()), every * pilot.time_step)
        stops.append(pilot.in_contingency)
    assert not robot.has_collided and abs(robot.state()["tilt"]) < LIMITS["tilt"]
    return stops


def start(name="building", **choices):
    world = World.load(name)
    return Segway(world), world.pilot(**choices)


def test_a_few_missed_steps_are_bridged():
    robot, pilot = start()
    assert not any(drive(robot, pilot, 6, every=2)[-100:])
    assert pilot.time == pytest.approx(6, abs=2 * pilot.time_step)


def test_the_contingency_takes_over_from_a_caller_that_falls_behind():
    robot, pilot = start()
    assert not drive(robot, pilot, 2.2)[-1]
    drive(robot, pilot, 0.1, every=round(0.1 / pilot.time_step))
    assert all(drive(robot, pilot, 0.6))
    drive(robot, pilot, 25)
    assert pilot.arrived and pilot.in_contingency and abs(robot.state()["speed"]) < 0.05


def test_it_goes_round_a_new_obstacle_and_on_to_a_new_goal():
    post = {"Box": {"center": (11, 5), "size": (1, 1)}}
    world = World.load("door_1")
    robot = Segway(World.load("door_1", set={"obstacles": [*world.to_dict()["obstacles"], post]}))
    pilot = world.pilot()
    drive(robot, pilot, 2)
    pilot.add_obstacle(post)
    drive(robot, pilot, 10)
    assert pilot.arrived
    pilot.move_goal(14, 2)
    assert not pilot.arrived
    drive(robot, pilot, 8)
    assert pilot.arrived


def test_it_stops_short_of_a_door_that_is_shut():
    door = {"Box": {"center": (8, 4), "size": (0.2, 2)}}
    world = World.load("door_1")
    robot = Segway(World.load("door_1", set={"obstacles": [*world.to_dict()["obstacles"], door]}))
    pilot = world.pilot()
    drive(robot, pilot, 0.9)
    pilot.add_obstacle(door)
    drive(robot, pilot, 8)
    assert pilot.failure and not pilot.arrived and abs(robot.state()["speed"]) < 0.05


def test_a_real_time_pilot_keeps_the_robot_safe_however_late_its_plans_are():
    robot, pilot = start(realtime=True)
    assert drive(robot, pilot, 10)[0]


def test_it_says_when_an_offline_plan_has_missed():
    world = World.load("car_park")
    pilot, stalled = world.pilot(), world.launch(planner="none").state
    pilot.control(stalled)
    assert pilot.failure is None
    for _ in range(round(90 / pilot.time_step)):
        pilot.control(stalled)
    assert "missed the goal" in pilot.failure and not pilot.arrived


def test_a_bad_state_is_refused():
    robot, pilot = start()
    for state, message in [({"x": 1}, "has no 'y'"), (robot.state() | {"tilt": math.nan}, "`tilt` must be a finite")]:
        with pytest.raises(kinobox.Error, match=message):
            pilot.control(state)
    assert list(pilot.control(robot.state())) == ["torque_left", "torque_right"]
