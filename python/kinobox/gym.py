"""A Gymnasium environment for any world. It needs the `gym` extra, and importing it registers `kinobox/World-v0`."""

import math
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from ._native import Error
from ._values import StrPath
from ._world import Overrides, World

__all__ = ["Env"]

Observation = NDArray[np.float64]
Action = NDArray[np.float32]

# In the reward's unit, which is metres of progress.
_FINAL_REWARDS = {"reached": 10.0, "collision": -10.0, "fell": -10.0}


class Env(gymnasium.Env[Observation, Action]):
    """The world's robot with no planner.

    An action has each control from -1 to 1 across its range, and is held for `dt` seconds. An observation has the
    state, the way to the goal and the way to each mover. The reward is the progress towards the goal round obstacles,
    with 10 for arriving and -10 for a collision or a fall.

    With `shield`, an action is applied only if the contingency can be proven after it. Otherwise the contingency acts,
    and `info["shielded"]` is true.
    """

    def __init__(
        self, world: World | StrPath, *, shield: bool = False, set: Overrides = None, render_mode: None = None
    ) -> None:
        if isinstance(world, World) and set:
            raise Error("`set` applies to a world that is given by its path; give it to `World.load` instead")
        self.world = world if isinstance(world, World) else World.load(world, set=set)
        self.shield, self.render_mode = bool(shield), render_mode
        self._low, self._high = np.array(list(self.world.controls.values())).T
        self._begin(0, shield=False)
        self._distance = math.inf
        self.dt: float = self._episode.duration()
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, self._low.shape, np.float32)
        self.observation_space = gymnasium.spaces.Box(-np.inf, np.inf, self._observe()[0].shape, np.float64)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        self._begin(int(self.np_random.integers(2**63)), self.shield)
        observation, info = self._observe()
        self._distance = info["distance"]
        return observation, info

    def step(self, action: Action) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if np.shape(action) != self._low.shape:
            raise Error(f"an action has one number for each of {', '.join(self.world.controls)}")
        shares = (np.asarray(action, np.float64) + 1) / 2
        outcome = self._episode.act((self._low + shares * (self._high - self._low)).tolist())
        observation, info = self._observe()
        reward = _FINAL_REWARDS.get(outcome or "", 0.0)
        if math.isfinite(info["distance"]):
            reward += self._distance - info["distance"] if math.isfinite(self._distance) else 0.0
            self._distance = info["distance"]
        return observation, reward, outcome in _FINAL_REWARDS, outcome == "timeout", {**info, "outcome": outcome}

    def _begin(self, seed: int, shield: bool) -> None:
        self.world._recover()
        self._episode, self._bridge = self.world._world.episode(seed, shield), self.world._bridge

    def _observe(self) -> tuple[Observation, dict[str, Any]]:
        values, info = self._episode.observe()
        self._bridge.check()
        return np.nan_to_num(values), info


gymnasium.register("kinobox/World-v0", entry_point="kinobox.gym:Env")
