"""kinobox pilots a segway that MuJoCo simulates.

python python/examples/mujoco_segway.py building
"""

import math
import sys
from collections.abc import Iterator
from typing import Any

import mujoco
import numpy as np

import kinobox

# The default segway. The world's obstacles are solid here too, so MuJoCo would notice a touch.
MODEL = """
<mujoco>
  <option timestep="0.001" integrator="implicitfast" cone="elliptic" impratio="10"/>
  <default><geom contype="0" conaffinity="0" friction="1 0 0" solref="0.004 1"/></default>
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1" conaffinity="1"/>
    {obstacles}
    <body name="axle" pos="{x} {y} 0.2" euler="0 0 {heading_deg}">
      <freejoint/>
      <inertial pos="0 0 0.45" mass="30" diaginertia="3.5 3 1"/>
      <geom type="box" size="0.2 0.25 0.1" contype="2"/>
      <geom type="capsule" fromto="0 0 0 0 0 1.3" size="0.04" contype="2"/>
      {wheels}
    </body>
  </worldbody>
  <actuator><motor name="torque_left" joint="left"/><motor name="torque_right" joint="right"/></actuator>
</mujoco>"""
WHEEL = """
<body pos="0 {y} 0">
  <joint name="{name}" axis="0 1 0"/>
  <inertial pos="0 0 0" mass="3" diaginertia="0.032 0.06 0.032"/>
  <geom type="sphere" size="0.2" contype="1"/>
  <geom type="cylinder" size="0.2 0.03" zaxis="0 1 0" contype="2"/>
</body>"""


def solid_boxes(world: dict[str, Any]) -> Iterator[str]:
    """The world's boxes and its four walls."""
    (west, east), (south, north), heights = (world["bounds"][axis] for axis in "xyz")
    walls = [{"center": (x, (south + north) / 2), "size": (1, north - south)} for x in (west - 0.5, east + 0.5)]
    walls += [{"center": ((west + east) / 2, y), "size": (east - west, 1)} for y in (south - 0.5, north + 0.5)]
    for box in [obstacle["Box"] for obstacle in world["obstacles"]] + walls:
        (x, y), (length, width), (low, high) = box["center"], box["size"], box.get("z", heights)
        place = f'pos="{x} {y} {(low + high) / 2}" euler="0 0 {box.get("yaw_deg", 0)}"'
        yield f'<geom type="box" {place} size="{length / 2} {width / 2} {(high - low) / 2}" conaffinity="2"/>'


class Segway:
    def __init__(self, world: kinobox.World) -> None:
        fields = world.to_dict()
        wheels = WHEEL.format(name="left", y=0.28) + WHEEL.format(name="right", y=-0.28)
        text = MODEL.format(obstacles="".join(solid_boxes(fields)), wheels=wheels, **fields["robot"]["Segway"]["start"])
        self.model = mujoco.MjModel.from_xml_string(text)
        self.data = mujoco.MjData(self.model)
        self.has_collided = False

    def state(self) -> dict[str, float]:
        """What its sensors would give, by kinobox's column names."""
        mujoco.mj_kinematics(self.model, self.data)
        rotation = self.data.body("axle").xmat.reshape(3, 3)
        left, up, spin = rotation[:, 1], rotation[:, 2], rotation @ self.data.qvel[3:6]
        heading = math.atan2(-left[0], left[1])
        forward = np.array([math.cos(heading), math.sin(heading), 0])
        return {
            "t": self.data.time,
            "x": self.data.qpos[0],
            "y": self.data.qpos[1],
            "heading": heading,
            "tilt": math.atan2(up @ forward, up[2]),
            "roll": math.asin(left[2]),
            "speed": self.data.qvel[:3] @ forward,
            "yaw_rate": spin[2],
            "tilt_rate": spin @ left,
        }

    def drive(self, controls: dict[str, float], seconds: float) -> None:
        for name, torque in controls.items():
            self.data.actuator(name).ctrl = torque
        for _ in range(round(seconds / self.model.opt.timestep)):
            mujoco.mj_step(self.model, self.data)
            self.has_collided |= bool((self.data.contact.geom1 != self.model.geom("floor").id).any())


def fly(name: str, seed: int = 1) -> tuple[Segway, list[dict[str, float]]]:
    """Returns the robot once it has arrived, and its state and controls at each step."""
    world = kinobox.World.load(name)
    robot, pilot, log = Segway(world), world.pilot(seed=seed), []
    while not (pilot.arrived or pilot.failure or robot.has_collided or pilot.time > 120):
        state = robot.state()
        controls = pilot.control(state)
        robot.drive(controls, pilot.time_step)
        log.append(state | controls)
    return robot, log


if __name__ == "__main__":
    last = fly(sys.argv[1] if sys.argv[1:] else "building")[1][-1]
    print(f"at x = {last['x']:.2f}, y = {last['y']:.2f} after {last['t']:.1f} s")
