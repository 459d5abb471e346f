"""What can be changed while a robot is under way."""

from collections.abc import Mapping
from typing import Any

from ._native import Change
from ._values import as_json, number


class Changeable:
    """The planner hears of a change at the next period boundary, and its answer takes over a period later."""

    def _change(self, change: Change) -> None:
        raise NotImplementedError

    def move_goal(self, x: float, y: float, z: float | None = None) -> None:
        """Moves the goal. Without `z` it keeps its height."""
        self._change(Change.goal(number(x, "x"), number(y, "y"), None if z is None else number(z, "z")))

    def add_obstacle(self, obstacle: str | Mapping[str, Any]) -> None:
        """Adds a `Box`, a `Cylinder` or a `Polygon`, as RON text or as a dict."""
        self._change(Change.obstacle(obstacle if isinstance(obstacle, str) else as_json(obstacle, "an obstacle")))

    def set_gains(self, gains: Mapping[str, float] | None = None, /, **named: float) -> None:
        """Sets these gains and leaves the others. They take over with the first plan that is proven for them."""
        self._change(Change.gains([(name, number(value, name)) for name, value in {**(gains or {}), **named}.items()]))
