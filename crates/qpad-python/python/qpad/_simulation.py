"""A deck a step at a time."""

import threading
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Floats
from ._bunch import Bunch
from ._errors import PhysicsWarning, RunError, warn
from ._inputs import Deck, count_threads, resolve
from ._pulse import Pulse
from ._result import Result, warnings_of
from ._state import Field, State, state_from
from ._waiting import wait


class Simulation:
    """A run that is taken a step at a time, with the same bits as `run`, whose arguments these are.

    Looking at a step computes its wake, which the next `step` then need not do. After an exception
    or Ctrl-C it stands at the last step that it completed, and can go on.

    Attributes:
        positions: The distance in m at the start and after each step.
        notes: What was chosen for the deck, and remarks on it.
    """

    def __init__(
        self, deck: Deck, *, set: Mapping[str, Any] | None = None, threads: int | None = None
    ) -> None:
        count, checked = count_threads(threads), resolve(deck, set)
        self._stepper = wait(lambda _: _native.Stepper(checked, count))
        self.positions: Floats = np.array(checked.positions())
        self.notes: list[str] = checked.notes()
        self._state: State
        self._looking = threading.Lock()
        self._warned = len(checked.warnings())

    @property
    def steps_done(self) -> int:
        """The number of the present step."""
        return self._stepper.step()

    @property
    def s(self) -> float:
        """The distance travelled, in m."""
        return float(self.positions[self.steps_done])

    @property
    def finished(self) -> bool:
        """Whether the deck's length has been reached."""
        return self.steps_done == len(self.positions) - 1

    def step(self, count: int = 1) -> None:
        """Take `count` of the deck's steps."""
        left = len(self.positions) - 1 - self.steps_done
        if count < 0:
            raise ValueError(f"cannot take {count} steps")
        if count > left:
            raise RunError(f"cannot take {count} steps: `simulation.length` is reached in {left}")
        wait(lambda control: self._stepper.advance(count, control))
        self._warn()

    @property
    def state(self) -> State:
        """The fields, lasers and beams at the present step. Later steps do not change it."""

        def look(control: _native.Control) -> State:
            with self._looking:
                if parts := self._stepper.look(control):
                    self._state = state_from(parts)
                return self._state

        state = wait(look)
        self._warn()
        return state

    @property
    def beams(self) -> dict[str, Bunch]:
        """Each beam at the present step, by its name."""
        return self.state.beams

    @property
    def lasers(self) -> dict[str, Pulse]:
        """Each laser at the present step, by its name."""
        return self.state.lasers

    def field(self, name: str) -> Field:
        """A field such as `Ez`, `Bphi`, `rho` or `psi`, at the present step."""
        return self.state.field(name)

    @property
    def history(self) -> dict[str, Floats]:
        """An array for each column of `history.csv`, up to the present step."""
        return self.result().history

    @property
    def slices(self) -> dict[str, NDArray[np.void]]:
        """Each beam's slices up to the present step, as in `Result`."""
        return self.result().slices

    @property
    def tracks(self) -> dict[str, dict[str, Floats]]:
        """Each tracked beam's tracks up to the present step, as in `Result`."""
        return self.result().tracks

    @property
    def radiation(self) -> dict[str, Floats]:
        """The beams' spectra, as in `Result`. It is empty until the run has finished."""
        return self.result().radiation

    @property
    def warnings(self) -> list[PhysicsWarning]:
        """Each reason not to trust the run, up to the present step."""
        return self.result().warnings

    def result(self) -> Result:
        """The run so far, with the fields of the present step."""
        state = self.state
        return Result(self._stepper.record(), self.notes, state, state, [])

    def __iter__(self) -> Iterator[State]:
        """Give the present state, and then step to the end and give each."""
        yield self.state
        while not self.finished:
            self.step()
            yield self.state

    def _repr_png_(self) -> bytes:
        return self.result().summary_png()

    def __repr__(self) -> str:
        return f"<Simulation at step {self.steps_done} of {len(self.positions) - 1}, s = {self.s:.4g} m>"

    def _warn(self) -> None:
        if self._stepper.count_doubts() > self._warned:
            for warning in warnings_of(self._stepper.record())[self._warned :]:
                self._warned += 1
                warn(warning)
