"""What a run gives."""

import io
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Floats
from ._bunch import Bunch
from ._errors import PhysicsWarning, doubt
from ._pulse import Pulse
from ._state import Field, State


def warnings_of(record: _native.Record) -> list[PhysicsWarning]:
    """The first warning of each kind, those about the deck first."""
    return [doubt(*parts) for parts in record.doubts()]


class Result:
    """What a run has computed. It pickles, and a notebook shows it as its summary.

    Attributes:
        history: An array for each column of `history.csv`, in the unit that its name states.
        slices: By the name of each beam, an array with a row for each of its slices at each step, and
            named columns such as `step`, `xi_um` and `centroid_x_um`.
        tracks: By the name of each beam that has `track`, an array for each column of its tracks.
        radiation: An array for each column of `radiation.csv`, or none if no beam radiates.
        beams: Each beam at the end, by its name.
        lasers: Each laser at the end, by its name.
        wake: The last step in the plasma, whose fields `field` gives.
        states: The state at each distance that `at` asked for.
        warnings: Each reason not to trust the run.
        notes: What was chosen for the deck, and remarks on it.
        deck: The deck in plasma units, with every choice filled in.
    """

    def __init__(
        self, record: _native.Record, notes: list[str], last: State, wake: State, states: list[State]
    ) -> None:
        self.history: dict[str, Floats] = record.history()
        self.slices: dict[str, NDArray[np.void]] = {
            beam: np.load(io.BytesIO(table)) for beam, table in record.slices()
        }
        self.tracks: dict[str, dict[str, Floats]] = dict(record.tracks())
        self.radiation: dict[str, Floats] = record.radiation()
        self.beams: dict[str, Bunch] = last.beams
        self.lasers: dict[str, Pulse] = last.lasers
        self.wake, self.states = wake, states
        self.warnings, self.notes = warnings_of(record), notes
        self.deck: dict[str, Any] = json.loads(record.deck())
        self._verdict = record.verdict()
        self._picture: _native.Record | bytes = record

    def field(self, name: str) -> Field:
        """A field such as `Ez`, `Bphi`, `rho` or `psi`, at the last step in the plasma."""
        return self.wake.field(name)

    def summary_png(self) -> bytes:
        """The picture that the command writes as `summary.png`."""
        picture = self._picture
        self._picture = png = picture if isinstance(picture, bytes) else picture.png()
        return png

    def _repr_png_(self) -> bytes:
        return self.summary_png()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_picture": self.summary_png()}

    def __repr__(self) -> str:
        steps, length = self.history["step"][-1], self.history["distance_mm"][-1]
        return f"<Result of {steps:.0f} steps over {length:.4g} mm. {self._verdict or 'Not yet finished'}>"
