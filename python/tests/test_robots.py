import math
from dataclasses import replace

import pytest

import kinobox
from kinobox import Robot, Signal, World

DT = 0.02
WALL = """World(format: 1, bounds: (x: (0, 10), y: (-3, 3), z: (0, 4)), time_limit: 100,
    goal: Reach(x: 9, y: 0, radius: 0.5), obstacles: [Box(center: (5, 0), size: (0.4, 3), z: (0, 2))])"""


def rover(speed=1.0, mass=10.0, radius=0.3):
    def step(state, controls):
        x, y, heading, v, w = state
        left, right = controls
        moved = x + v * math.cos(heading) * DT, y + v * math.sin(heading) * DT, heading + w * DT
        return *moved, v + (left + right) / mass * DT, w + (right - left) / (mass * radius) * DT

    motion = [Signal("speed", "m/s", -speed, speed), Signal("yaw_rate", "rad/s", -2, 2)]
    return Robot(
        step=step,
        state=[Signal("x"), Signal("y"), Signal("heading"), *motion],
        controls=[Signal(side, "N", -10, 10) for side in ("left", "right")],
        start={"x": 1, "heading": 2},
        time_step=DT,
        radius=radius,
        speed=speed,
        settling_time=20,
    )


def rotor():
    def step(state, controls):
        x, z, tilt, vx, vz, rate = state
        lift, spin = sum(controls), 10 * (controls[0] - controls[1])
        vx, vz = vx + lift * math.sin(tilt) * DT, vz + (lift * math.cos(tilt) - 9.81) * DT
        return x + vx * DT, z + vz * DT, tilt + (rate + spin * DT) * DT, vx, vz, rate + spin * DT

    motion = [Signal("vx", "m/s", -3, 3), Signal("vz", "m/s", -3, 3), Signal("tilt_rate", "rad/s", -6, 6)]
    return Robot(
        step=step,
        state=[Signal("x"), Signal("z"), Signal("tilt", "rad", -0.6, 0.6), *motion],
        controls=[Signal(side, "N", 0, 8) for side in ("rear", "front")],
        start={"x": 1, "z": 1},
        time_step=DT,
        radius=0.25,
        speed=2,
    )


@pytest.mark.parametrize(("robot", "seconds"), [(rover(), 20), (rover(0.3, 60, 0.12), 60), (rotor(), 12)])
def test_a_step_function_and_a_resting_state_are_planned_for(robot, seconds):
    summary = World.parse(WALL, robot=robot).run(out="run").summary
    assert summary["outcome"] == "reached" and summary["safe_at_start"] and summary["mission_s"] < seconds
    assert kinobox.replay("run", robot=robot)["identical"]


@pytest.mark.parametrize("failure", [ZeroDivisionError, KeyboardInterrupt])
def test_what_the_step_raises_reaches_the_caller_once(failure):
    pending, usual = [failure("too far")], rover().step

    def step(state, controls):
        if state[0] > 3 and pending:
            raise pending.pop()
        return usual(state, controls)

    world = World.parse(WALL, robot=replace(rover(), step=step), set={"planner.guided": False, "time_limit": 5})
    with pytest.raises(failure, match="too far"):
        world.run()
    assert world.run().summary["outcome"] in ("reached", "timeout")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"step": lambda state, controls: state[:2]}, "returned 2 numbers"),
        ({"step": lambda state, controls: [value + 1 for value in state]}, "cannot be stabilised"),
        ({"controls": [Signal("left", "N")]}, "needs a `low` and a `high`"),
        ({"controls": [Signal("left", "lbf", -1, 1)]}, "one of m, rad"),
        ({"controls": [Signal("x", "N", -1, 1)]}, "taken"),
        ({"state": [Signal("x", "m", 0, 1, limited=True), *rover().state[1:]]}, "`bounds`"),
        ({"controls": []}, "needs a control"),
        ({"start": {"z": 1}}, "`start` has `z`"),
        ({"time_step": 0}, "above zero"),
    ],
)
def test_a_bad_robot_is_refused(changes, message):
    with pytest.raises(kinobox.Error, match=message):
        World.parse(WALL, robot=replace(rover(), **changes))
