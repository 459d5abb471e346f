"""The planner and the controllers, for a robot that lives elsewhere."""

import json
from collections.abc import Mapping
from typing import Any

from . import _native
from ._changes import Changeable
from ._native import Change, Error
from ._robot import Bridge
from ._values import number


class Pilot(Changeable):
    """Takes a robot's state and returns its controls. It plans in a thread of its own. `World.pilot` makes one."""

    time_step: float
    """The seconds from one call of `control` to the next."""
    inputs: list[str]
    """The names that `control` needs in a state."""

    def __init__(self, pilot: _native.Pilot, world: _native.World, bridge: Bridge) -> None:
        self._pilot, self._bridge, self._outputs = pilot, bridge, [name for name, _ in world.controls()]
        self.time_step, self.inputs = world.time_step(), pilot.inputs()

    def control(self, state: Mapping[str, float]) -> dict[str, float]:
        """The controls to hold until the next call. Both dicts go by the trajectory's column names.

        With a time `t` in the state, on any clock in seconds, the pilot knows of steps that were missed. A real-time
        pilot otherwise goes by the wall clock. A few missed steps are bridged; after more, the contingency takes over.
        """
        try:
            values = [number(state[name], name) for name in self.inputs]
        except KeyError as missing:
            raise Error(f"the state has no {missing}; it needs {', '.join(self.inputs)}") from None
        controls = self._pilot.control(values, number(state["t"], "t") if "t" in state else None)
        self._bridge.check()
        return dict(zip(self._outputs, controls, strict=True))

    def _change(self, change: Change) -> None:
        self._pilot.change(change)

    @property
    def time(self) -> float:
        """The seconds from the first call of `control` to the next."""
        return self._pilot.time()

    @property
    def arrived(self) -> bool:
        """Whether the robot has been in its goal. The pilot then brings it to rest."""
        return self._pilot.arrived()

    @property
    def in_contingency(self) -> bool:
        """Whether the last controls came from the contingency."""
        return self._pilot.in_contingency()

    @property
    def failure(self) -> str | None:
        """Why the robot will not arrive, if the planner has given up or an offline plan has missed the goal."""
        return self._pilot.failure()

    @property
    def estimates(self) -> dict[str, Any]:
        """How the robot seems to differ from its model: `delay_s`, `mass_scale` and `wind`."""
        return dict(json.loads(self._pilot.estimates()))
