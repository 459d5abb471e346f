"""Loading worlds, and all that starts from one."""

import json
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from . import _native
from ._mission import Mission, Result
from ._native import Error
from ._pilot import Pilot
from ._robot import Bridge, Robot
from ._values import StrPath, as_json, as_override, count

Overrides = Mapping[str, Any] | None


def _loader(overrides: Overrides, gains: StrPath | None, bridge: Bridge) -> _native.Loader:
    if not isinstance(overrides, Mapping | None):
        raise Error(f"`set` must be a dict such as {{'executive.period': 0.25}}, but is {overrides!r}")
    pairs = [(str(path), as_override(path, value)) for path, value in (overrides or {}).items()]
    return _native.Loader(pairs, gains, bridge.native)


def _choices(
    seed: int | None, planner: str | None, offline: bool, realtime: bool, report: bool, out: StrPath | None
) -> dict[str, Any]:
    flags = {"offline": bool(offline), "realtime": bool(realtime), "report": bool(report)}
    return {
        "seed": None if seed is None else count(seed, "seed"),
        "planner": None if planner is None else str(planner),
        "out": out,
        **flags,
    }


class World:
    """A checked world: a robot at its start, its surroundings and its goal. Threads may share one.

    `load`, `parse` and `from_dict` make one, and take the same keywords. `set` overrides fields by their paths, as
    `--set` does: text is read as RON, and anything else as in `from_dict`. `gains` is a gains file. `robot` is a robot
    written in Python, which takes the place of the world's.
    """

    def __init__(
        self,
        read: Callable[[_native.Loader], _native.World],
        set: Overrides,
        gains: StrPath | None,
        robot: Robot | None,
    ) -> None:
        self._recipe = read, dict(set) if isinstance(set, Mapping) else set, gains, robot
        self._load()
        for warning in self._world.warnings():
            warnings.warn(warning, stacklevel=3)

    def _load(self) -> None:
        read, overrides, gains, robot = self._recipe
        bridge = Bridge(robot)
        with bridge.checked():
            self._world = read(_loader(overrides, gains, bridge))
        self._bridge = bridge

    def _recover(self) -> None:
        """What was learnt of a Python robot while its `step` failed is worthless, so the world is read again."""
        if self._bridge.has_failed:
            self._load()

    @classmethod
    def load(
        cls, path: StrPath, *, set: Overrides = None, gains: StrPath | None = None, robot: Robot | None = None
    ) -> "World":
        """Reads a world file, a Dynobench or TPCAP problem, or the built-in world of that name."""
        return cls(lambda loader: loader.load(path), set, gains, robot)

    @classmethod
    def parse(
        cls,
        text: str,
        *,
        path: StrPath = "world.ron",
        set: Overrides = None,
        gains: StrPath | None = None,
        robot: Robot | None = None,
    ) -> "World":
        """Reads the text of a world. `path` names it in messages, and the files that it names are relative to that."""
        return cls(lambda loader: loader.parse(path, text), set, gains, robot)

    @classmethod
    def from_dict(
        cls,
        world: Mapping[str, Any],
        *,
        path: StrPath = "world",
        set: Overrides = None,
        gains: StrPath | None = None,
        robot: Robot | None = None,
    ) -> "World":
        """Reads a dict with a world's fields. `Reach(x: 1, ...)` is written `{"Reach": {"x": 1, ...}}`."""
        if not isinstance(world, Mapping):
            raise Error(f"a world must be a dict of its fields, but this is a {type(world).__name__}")
        text = as_json({"format": 1, **world}, "a world")
        return cls(lambda loader: loader.parse(path, text), set, gains, robot)

    def to_dict(self) -> dict[str, Any]:
        """Its fields, with overrides and gains applied. Other files are named as in a run's folder."""
        return dict(json.loads(self._world.to_json()))

    def __deepcopy__(self, memo: object) -> "World":
        """It never changes."""
        return self

    @property
    def time_step(self) -> float:
        """The seconds of one step of its robot."""
        return self._world.time_step()

    @property
    def state_names(self) -> list[str]:
        """The names of the signals in its robot's state."""
        return self._world.state_names()

    @property
    def controls(self) -> dict[str, tuple[float, float]]:
        """The lowest and the highest value of each of its robot's controls."""
        return dict(self._world.controls())

    def run(
        self,
        seed: int | None = None,
        *,
        planner: str | None = None,
        offline: bool = False,
        realtime: bool = False,
        report: bool = True,
        out: StrPath | None = None,
    ) -> Result:
        """Runs the mission, as `kinobox run` does. It writes a folder only if `out` names one."""
        return self.launch(seed, planner=planner, offline=offline, realtime=realtime, report=report, out=out).finish()

    def launch(
        self,
        seed: int | None = None,
        *,
        planner: str | None = None,
        offline: bool = False,
        realtime: bool = False,
        report: bool = True,
        out: StrPath | None = None,
    ) -> Mission:
        """Starts the mission that `run` would run, for you to step."""
        self._recover()
        with self._bridge.checked():
            mission = self._world.launch(_choices(seed, planner, offline, realtime, report, out))
        return Mission(mission, self._world, self._bridge)

    def pilot(self, seed: int | None = None, *, planner: str | None = None, realtime: bool = False) -> Pilot:
        """A pilot for a robot at this world's start. Unless it is `realtime`, it waits for its planner each period."""
        self._recover()
        with self._bridge.checked():
            pilot = self._world.pilot(_choices(seed, planner, False, realtime, False, None))
        return Pilot(pilot, self._world, self._bridge)

    def tune(
        self,
        seed: int = 1,
        *,
        generations: int = 30,
        seeds: int = 10,
        missions: bool = False,
        evaluate: bool = False,
        out: StrPath | None = None,
    ) -> dict[str, Any]:
        """Searches for better gains, and returns what `kinobox tune --json` prints. `out` names a gains file."""
        counts = count(seed, "seed"), count(generations, "generations", 32), count(seeds, "seeds", 16)
        tuned = self._world.tune(*counts, bool(missions), bool(evaluate))
        if out is not None:
            tuned.save(out)
        return dict(json.loads(tuned.json()))


def regress(
    suite: StrPath,
    *,
    baseline: StrPath | None = None,
    bless: bool = False,
    set: Overrides = None,
    gains: StrPath | None = None,
    robot: Robot | None = None,
) -> dict[str, Any]:
    """Runs a suite, and returns what `kinobox regress --json` prints. With `bless` it writes the `baseline`."""
    if bless and baseline is None:
        raise Error("`bless` needs a `baseline` to write")
    bridge = Bridge(robot)
    with bridge.checked():
        return dict(json.loads(_loader(set, gains, bridge).regress(suite, baseline, bool(bless))))


def replay(folder: StrPath, *, robot: Robot | None = None) -> dict[str, Any]:
    """Simulates a run again from its logged controls, and returns what `kinobox replay --json` prints."""
    bridge = Bridge(robot)
    with bridge.checked():
        return dict(json.loads(_loader(None, None, bridge).replay(folder)))
