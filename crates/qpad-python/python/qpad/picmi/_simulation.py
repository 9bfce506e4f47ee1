"""A PICMI simulation as a deck, and running it."""

import math
import tempfile
from typing import Any

from picmistandard import PICMI_ElectromagneticSolver, PICMI_Simulation
from pydantic import Field, PrivateAttr

from .._constants import c, e, epsilon_0, m_e
from .._result import Result
from .._run import run
from .._units import metres, per_cubic_metre
from ._arguments import refusal, take_only
from ._diagnostics import folder_of, output_keys
from ._grid import grid_keys
from ._laser import laser_keys
from ._species import entries

# The window is this many c/ωp long at the reference density, which sets only the deck's units.
_WINDOW = 10


class Simulation(PICMI_Simulation):
    """A step is a quasi-static one: `time_step_size` may be many times the window's length over c."""

    threads: int | None = Field(default=None, alias="qpad_threads", description="As for qpad.run")
    settings: dict[str, Any] | None = Field(default=None, alias="qpad_set", description="`set` of qpad.run")

    _steps: int = PrivateAttr(default=0)
    _result: Result | None = PrivateAttr(default=None)
    _scratch: tempfile.TemporaryDirectory[str] | None = PrivateAttr(default=None)

    @property
    def result(self) -> Result | None:
        """The `qpad.Result` of all steps so far."""
        return self._result

    def step(self, nsteps: int = 1) -> None:
        """Take `nsteps` more steps. Each call goes on from the checkpoint that the last one left."""
        if self.time_step_size is None:
            raise refusal(
                self, "time_step_size", "is needed to count steps; or give `max_time`, and call run()"
            )
        if nsteps < 0:
            raise ValueError(f"cannot take {nsteps} steps")
        self._run_to((self._steps + nsteps) * self.time_step_size)

    def run(self) -> None:
        """Go on to `max_steps` or `max_time`. With no `time_step_size`, the steps are chosen."""
        if self.max_steps is not None and self.time_step_size is None:
            raise refusal(self, "time_step_size", "is needed to count `max_steps`")
        ends = [self.max_time] if self.max_time is not None else []
        ends += [self.max_steps * self.time_step_size] if self.max_steps is not None else []
        if not ends:
            raise refusal(self, "max_steps", "is needed, or `max_time`")
        self._run_to(min(ends))

    def deck(self, time: float) -> dict[str, Any]:
        """The deck that runs this simulation for `time` seconds, as `qpad.run` takes it."""
        grid = self._checked_grid()
        keys = grid_keys(grid)
        frequency = _WINDOW * c / (grid.upper_bound[1] - grid.lower_bound[1])
        reference = epsilon_0 * m_e * (frequency / e) ** 2
        step = "auto" if self.time_step_size is None else metres(c * self.time_step_size)
        seeds = [layout.seed for layout in self.layouts if getattr(layout, "seed", None) is not None]
        simulation = {"density": per_cubic_metre(reference), "length": metres(c * time), "step": step}
        lasers = zip(self.lasers, self.laser_injection_methods, strict=True)
        deck: dict[str, Any] = {
            "simulation": simulation | {"seed": 1 + sum(seeds)},
            "grid": keys,
            "laser": [laser_keys(laser, antenna, grid) for laser, antenna in lasers],
        }
        found = list(entries(self))
        drivers = [laser.centroid_position[2] for laser in self.lasers]
        for entry in (entry for entry in found if entry.section == "beam"):
            deck.setdefault("beam", []).append(entry.keys | entry.source.beam_keys(grid, reference))
            drivers.append(entry.source.centroid(grid))
        driver = max(drivers, default=grid.upper_bound[1])
        for entry in (entry for entry in found if entry.section != "beam"):
            own = entry.source.plasma_keys(grid, reference, driver, entry.section == "gas")
            deck.setdefault(entry.section, []).append(entry.keys | own)
        return deck | {"output": output_keys(self.diagnostics, found)}

    def _checked_grid(self) -> Any:
        take_only(
            self,
            "solver time_step_size max_steps max_time verbose species layouts initialize_self_fields lasers "
            "injection_plane_positions injection_plane_normal_vectors laser_injection_methods diagnostics "
            "interactions threads settings",
            "particle_shape load_balancing",
        )
        if any(plane is not None for plane in self.injection_plane_positions):
            raise refusal(self, "add_species_through_plane", "is not supported")
        if not isinstance(self.solver, PICMI_ElectromagneticSolver):
            raise refusal(self, "solver", "must be an ElectromagneticSolver")
        take_only(self.solver, "grid", " ".join(type(self.solver).model_fields))
        return self.solver.grid

    def _run_to(self, time: float) -> None:
        if not 0 <= time < math.inf:
            raise refusal(self, "time_step_size", "must be positive")
        deck, folder = self.deck(time), folder_of(self.diagnostics)
        if folder is None:
            self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="qpad-")
            folder = self._scratch.name
        is_first = self._result is None
        self._result = run(
            deck,
            set=self.settings,
            threads=self.threads,
            output=folder,
            overwrite=is_first,
            resume=not is_first,
            progress=None if self.verbose is None else self.verbose > 0,
        )
        self._steps = int(self._result.history["step"][-1])
