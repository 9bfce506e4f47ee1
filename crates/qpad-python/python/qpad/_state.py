"""The fields, lasers and beams at one step."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Complexes, Floats
from ._bunch import Bunch
from ._pulse import Pulse


@dataclass(frozen=True, eq=False, repr=False)
class Field:
    """A real field in SI, at one step.

    Attributes:
        name: As in the deck's `output.quantities`.
        unit: Such as `V/m`.
        s: The distance travelled, in m.
        r: The radii in m. They need not be even.
        xi: ξ = ct − z in m, from the front of the window.
        rows: At [row, r, xi]: harmonic 0, then the real and the imaginary part of each further one.
    """

    name: str
    unit: str
    s: float
    r: Floats
    xi: Floats
    rows: Floats

    @property
    def values(self) -> Floats:
        """The field at [r, xi], on the side of positive x."""
        return self.at(0.0)

    @property
    def harmonics(self) -> Complexes:
        """fᵐ at [m, r, xi], where the field is f⁰ + 2 Re Σ fᵐ e^{imφ}."""
        return np.concatenate([self.rows[:1], self.rows[1::2] + 1j * self.rows[2::2]])

    def at(self, phi: float) -> Floats:
        """The field at [r, xi], at an angle from x."""
        values = self.rows[0]
        for m in range(1, len(self.rows) // 2 + 1):
            values = values + 2 * (
                np.cos(m * phi) * self.rows[2 * m - 1] - np.sin(m * phi) * self.rows[2 * m]
            )
        return values

    def __repr__(self) -> str:
        return f"<Field {self.name} in {self.unit} at s = {self.s:.4g} m, on {len(self.r)} x {len(self.xi)}>"


@dataclass(frozen=True, eq=False, repr=False)
class State:
    """One step of a run.

    Attributes:
        step: Its number, from 0.
        s: The distance travelled, in m.
        beams: The particles that each beam still has, by its name.
        lasers: Each laser's envelope, by its name.
        fields: Those that the deck's `output.quantities` lists, by their names.
    """

    step: int
    s: float
    beams: dict[str, Bunch]
    lasers: dict[str, Pulse]
    fields: dict[str, Field]

    def field(self, name: str) -> Field:
        """A field such as `Ez`, `Bphi`, `rho`, `psi` or `witness.density`."""
        if name not in self.fields:
            kept = ", ".join(self.fields) or "none"
            hint = "list it in `output.quantities`, with `output.every` not 0"
            raise KeyError(f"the field {name!r} was not kept, only: {kept}. To keep a field, {hint}")
        return self.fields[name]

    def __repr__(self) -> str:
        names = ", ".join([*self.lasers, *self.beams, *self.fields])
        return f"<State of step {self.step} at s = {self.s:.4g} m, with {names or 'nothing'}>"


def state_from(parts: dict[str, Any]) -> State:
    """From the native module's."""
    s, r, xi = parts["s"], parts["r"], parts["xi"]
    beams = {own["name"]: Bunch(**own)[np.argsort(own["id"])] for own in parts["beams"]}
    lasers = {own["name"]: Pulse(**own) for own in parts["lasers"]}
    fields = {
        name: Field(name, unit, s, r, xi, rows.transpose(1, 2, 0)) for name, unit, rows in parts["fields"]
    }
    return State(parts["step"], s, beams, lasers, fields)
