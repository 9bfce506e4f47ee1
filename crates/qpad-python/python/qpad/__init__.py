"""Quasi-static simulation of laser- and beam-driven plasma accelerators.

`run` takes a deck, as a file or a dict, and gives a `Result` in SI. `Simulation` takes it a step
at a time. `qpad.wake_t` and `qpad.picmi` have the interfaces of Wake-T and of PICMI.
"""

from . import _native
from ._bunch import Bunch
from ._errors import DeckError, PhysicsWarning, RunError
from ._inputs import example
from ._pulse import Pulse
from ._result import Result
from ._run import run
from ._simulation import Simulation
from ._state import Field, State

__version__: str = _native.VERSION
__all__ = [
    "Bunch",
    "DeckError",
    "Field",
    "PhysicsWarning",
    "Pulse",
    "Result",
    "RunError",
    "Simulation",
    "State",
    "example",
    "run",
]
