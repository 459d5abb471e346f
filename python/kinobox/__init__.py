"""A physics-simulated sandbox for planning the motion of dynamic robots.

`World.load` reads a world. From there you can run its mission, step it, tune its robot's gains, or have its pilot
drive a robot that lives elsewhere. `kinobox.gym` has a Gymnasium environment.
"""

from . import _native
from ._mission import Mission, Result
from ._native import Error
from ._pilot import Pilot
from ._robot import Robot, Signal
from ._world import World, regress, replay

__all__ = ["Error", "Mission", "Pilot", "Result", "Robot", "Signal", "World", "regress", "replay"]
__version__: str = _native.VERSION

_native.embed(_native.__file__)
