"""A mission that is stepped from Python, and its result."""

import html
import json
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._changes import Changeable
from ._native import Change, Error
from ._robot import Bridge
from ._values import number, vector

_TO_THE_END = 2**64 - 1


class Result:
    """How a mission went. As the last value of a notebook's cell, it shows its 3D report."""

    summary: dict[str, Any]
    """What `summary.json` has."""
    trajectory: dict[str, NDArray[np.float64]]
    """The columns of `trajectory.csv`."""

    def __init__(self, mission: _native.Mission) -> None:
        summary, columns, self._report = mission.result()
        self.summary = json.loads(summary)
        self.trajectory = {name: np.frombuffer(column) for name, column in columns}

    def _pictures(self) -> _native.Report:
        if self._report is None:
            raise Error("this run kept no pictures; leave out `report=False`")
        return self._report

    @cached_property
    def tree(self) -> dict[str, NDArray[np.float64]]:
        """Every period's search tree, in straight pieces from `start` to `end`. `t` is when that plan was due."""
        rows = np.frombuffer(self._pictures().tree()).reshape(-1, 7)
        return {"t": rows[:, 0], "start": rows[:, 1:4], "end": rows[:, 4:]}

    def html(self) -> str:
        """The text of `report.html`."""
        return self._pictures().html()

    def svg(self) -> str:
        """The text of `mission.svg`."""
        return self._pictures().svg()

    def _repr_html_(self) -> str | None:
        if self._report is None:
            return None
        style = "width: 100%; height: 640px; border: 0"
        page = html.escape(self.html())
        return f'<iframe title="The mission in 3D" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def __getstate__(self) -> dict[str, Any]:
        """A pickled result has its numbers, but no pictures."""
        return {**self.__dict__, "_report": None}

    def __repr__(self) -> str:
        return f"<kinobox.Result: {self.summary['outcome']} at {self.summary['mission_s']:.2f} s>"


class Mission(Changeable):
    """A running mission. `World.launch` starts one."""

    def __init__(self, mission: _native.Mission, world: _native.World, bridge: Bridge) -> None:
        self._mission, self._bridge, self._names = mission, bridge, world.state_names()
        self.time_step: float = world.time_step()
        self._result: Result | None = None
        self._last_state: list[float] | None = None
        self._steps_owed = 0.0

    def step(self, seconds: float | None = None) -> str | None:
        """Goes on by one time step, or by so many seconds. Returns the outcome once the mission has ended.

        Seconds are rounded to whole steps, and the difference is carried over to the next call.
        """
        if seconds is not None and not 0 <= number(seconds, "seconds") < 1e12:
            raise Error(f"`seconds` must be a finite number from 0 up, but is {seconds}")
        if self._result is not None:
            return str(self._result.summary["outcome"])
        self._steps_owed += 1 if seconds is None else float(seconds) / self.time_step
        steps = 1 if seconds is None else max(round(self._steps_owed), 0)
        self._steps_owed -= steps
        outcome = self._mission.step(steps)
        self._bridge.check()
        return outcome

    @property
    def time(self) -> float:
        """The simulated seconds since launch."""
        return self._mission.time() if self._result is None else float(self._result.trajectory["t"][-1])

    @property
    def state(self) -> dict[str, float]:
        """The robot's true state, by column name."""
        return dict(zip(self._names, self._last_state or self._mission.state(), strict=True))

    def push(self, x: float = 0.0, y: float = 0.0, z: float = 0.0) -> None:
        """Pushes the robot, with an impulse in N s in the world frame. The planner is not told."""
        self._change(Change.push(vector(x, y, z)))

    def set_wind(self, x: float = 0.0, y: float = 0.0, z: float = 0.0) -> None:
        """Sets the velocity of the air. The planner is not told."""
        self._change(Change.wind(vector(x, y, z)))

    def set_delay(self, seconds: float) -> None:
        """Sets the time from computing a control to its acting. The planner is not told."""
        self._change(Change.delay(number(seconds, "seconds")))

    def _change(self, change: Change) -> None:
        self._mission.change(change)

    def result(self) -> Result:
        """The mission so far. Until it ends, its outcome is `interrupted`."""
        return self._result or Result(self._mission)

    def finish(self) -> Result:
        """Steps the mission to its end, and writes its folder if it has one."""
        if self._result is None:
            self._mission.step(_TO_THE_END)
            self._bridge.check()
            self._result, self._last_state = Result(self._mission), self._mission.state()
            self._mission.close()
        return self._result
