"""A robot that is written in Python."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from . import _native
from ._native import Error
from ._values import number


@dataclass(frozen=True)
class Signal:
    """One number of a robot's state or controls.

    In the state, `x`, `y` and `z` are the robot's position and `heading` is an angle that wraps round. They need only
    their names. Any other signal needs a unit and its usual range, from `low` to `high`. That range is a limit for a
    control, or with `limited`. `rest` is its value when the robot is at rest.
    """

    name: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    rest: float = 0.0
    limited: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Robot:
    """A step function and a resting state. kinobox derives its controllers, its contingency and its steering.

    `step(state, controls)` takes two lists and returns the state one `time_step` later. It must give the same answer
    to the same question. `start` has the signals that do not start at rest. `radius` is half the robot's width, and
    `speed` its usual speed. With a `z` it is a ball that flies, and otherwise a cylinder of `height`.
    """

    step: Callable[[list[float], list[float]], Iterable[float]]
    state: Sequence[Signal]
    controls: Sequence[Signal]
    start: Mapping[str, float] = field(default_factory=dict)
    time_step: float
    radius: float
    speed: float
    height: float | None = None
    response_time: float = 0.25
    settling_time: float = 10.0
    name: str = "robot"


class Bridge:
    """Lets planning threads call a robot's `step`, and hands what it raises to the thread that is waiting for them."""

    def __init__(self, robot: Robot | None) -> None:
        # The compiled half holds this list and not the bridge, so that there is no cycle for the collector to miss.
        self._failures: list[BaseException] = []
        self.native = None if robot is None else self._compile(robot)

    def _compile(self, robot: Robot) -> _native.Robot:
        names = [signal.name for signal in robot.state]
        everything = ["t", *names, *(signal.name for signal in robot.controls)]
        if twice := [name for name in everything if everything.count(name) > 1]:
            raise Error(f"the name `{twice[0]}` is taken by another column of the trajectory")
        if unknown := [name for name in robot.start if name not in names]:
            raise Error(f"`start` has `{unknown[0]}`, but the state has only {', '.join(names)}")
        users_step = robot.step

        def step(state: list[float], controls: list[float]) -> list[float]:
            after = list(map(float, users_step(state, controls)))
            if len(after) != len(names):
                raise Error(f"`step` returned {len(after)} numbers, but the state has {len(names)}")
            return after

        start = [number(robot.start.get(signal.name, signal.rest), signal.name) for signal in robot.state]
        with self.checked():
            return _native.Robot(robot, start, step, self._failures)

    @property
    def has_failed(self) -> bool:
        return bool(self._failures)

    def check(self) -> None:
        if self._failures:
            raise self._failures[0]

    @contextmanager
    def checked(self) -> Iterator[None]:
        """A failure in `step` is the cause of any error that follows from it."""
        try:
            yield
        finally:
            self.check()
