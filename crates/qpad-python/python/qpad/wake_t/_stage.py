"""A plasma stage that tracks Wake-T's bunches."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from wake_t import ParticleBunch
from wake_t.diagnostics import OpenPMDDiagnostics

from .._bunch import Bunch
from .._constants import c, e, epsilon_0
from .._errors import PhysicsWarning, at_key, warn
from .._result import Result
from .._run import run
from .._units import metres, per_cubic_metre
from ._laser import carry, laser_keys
from ._model import Density, Model, refuse_unsupported

TimeStep = float | str | None


class PlasmaStage:
    """Wake-T's `PlasmaStage` with its `quasistatic_2d` model, computed by qpad.

    It takes Wake-T's arguments, and refuses by name one that it cannot honour. The box, the cells
    and `dz_fields` may be left out, and are then chosen.

    Args:
        length: In m.
        density: That of the ions, in m⁻³: a number, or a function of z or of (z, r) in m.
        wakefield_model: Must be `"quasistatic_2d"`.
        dt_bunch: The sub-step in s of each bunch as it enters, or `"auto"`.
        n_out: How many times to give the bunches, besides at the start.
        name: The title of the progress bar.
        max_mode: The highest azimuthal harmonic: 1 or more for hosing, or None to have it chosen.
        set: Further changes to the deck, as for `qpad.run`, such as a `gas` to ionize.
        threads: As for `qpad.run`.
        model_params: Those of Wake-T's model, such as `laser`, `r_max` and `n_xi`.

    Attributes:
        result: The `qpad.Result` of the last `track`, with its history, fields and warnings.
    """

    def __init__(
        self,
        length: float,
        density: Density,
        wakefield_model: str = "simple_blowout",
        bunch_pusher: str = "boris",
        dt_bunch: TimeStep | Sequence[TimeStep] = "auto",
        auto_dt_bunch: Callable[[ParticleBunch], float] | None = None,
        push_bunches_before_diags: bool = True,
        n_out: int = 1,
        name: str = "Plasma stage",
        external_fields: Sequence[Any] | None = None,
        *,
        max_mode: int | None = 0,
        set: Mapping[str, Any] | None = None,
        threads: int | None = None,
        **model_params: Any,
    ) -> None:
        refuse_unsupported(
            {
                "wakefield_model": wakefield_model,
                "bunch_pusher": bunch_pusher,
                "auto_dt_bunch": auto_dt_bunch,
                "push_bunches_before_diags": push_bunches_before_diags,
                "external_fields": external_fields,
            }
        )
        if not 0 < length < math.inf:
            raise at_key("length", f"must be positive and finite, but is {length}")
        if not isinstance(n_out, int | np.integer) or n_out < 1:
            raise at_key("n_out", f"must be a whole number from 1, but is {n_out!r}")
        self.length, self.density, self.dt_bunch = length, density, dt_bunch
        self.n_out, self.name = n_out, name
        self.result: Result | None = None
        self._model, self._max_mode, self._set, self._threads = Model.of(model_params), max_mode, set, threads

    def track(
        self,
        bunches: ParticleBunch | Sequence[ParticleBunch] | None = None,
        opmd_diag: bool | OpenPMDDiagnostics = False,
        diag_dir: str | None = None,
        show_progress_bar: bool = True,
    ) -> list[Any]:
        """Take the bunches and the laser through the stage, and leave them as they are at its end.

        Args:
            bunches: One bunch, or several.
            opmd_diag: Whether to write the bunches to Wake-T's openPMD series, or that series. The
                fields go to a folder for each stage beside it.
            diag_dir: The folder of a new series.
            show_progress_bar: Whether to show one.

        Returns:
            A copy of the bunch at the start and at each output; for several, such a list for each.
        """
        given = [bunches] if isinstance(bunches, ParticleBunch) else list(bunches or [])
        series = OpenPMDDiagnostics(diag_dir) if opmd_diag is True else opmd_diag
        whole = [Bunch.from_wake_t(bunch) for bunch in given]
        inside = [self._is_in_window(bunch) for bunch in whole]
        beams = {f"beam{k + 1}": bunch[inside[k]] for k, bunch in enumerate(whole)}
        places = np.linspace(0, self.length, self.n_out + 1)
        result = self.result = run(
            self._deck(beams, bool(series)),
            set=self._set,
            threads=self._threads,
            at=places[1:-1],
            output=_new_folder(Path(series.write_dir)) if series else None,
            progress=show_progress_bar and (self.name or True),
        )

        tracks = []
        for bunch, own, is_inside, name in zip(given, whole, inside, beams, strict=True):
            outputs = [state.beams[name] for state in result.states] + [result.beams[name]]
            track = [bunch.copy()]
            for s, output in zip(places[1:], outputs, strict=True):
                track.append(bunch.copy())
                _move(track[-1], output, own[~is_inside], s)
            if lost := len(own) - len(track[-1].w):
                warn(PhysicsWarning(f"{lost} particles of {bunch.name} have left the box, and are removed"))
            _move(bunch, outputs[-1], own[~is_inside], self.length)
            tracks.append(track)
        if self._model.laser is not None:
            carry(self._model, next(iter(result.lasers.values())))
        if series:
            for index, s in enumerate(places):
                series.write_diagnostics(s / c, places[1] / c, [track[index] for track in tracks])
            series.increase_z_pos(self.length)
        return tracks[0] if len(tracks) == 1 else tracks

    def _is_in_window(self, bunch: Bunch) -> Any:
        """Wake-T lets the other particles drift. What is not finite counts as inside, to be refused."""
        model = self._model
        is_outside = np.hypot(bunch.x, bunch.y) > (model.r_max or math.inf)
        if model.xi_min is not None and model.xi_max is not None:
            is_outside |= (-bunch.xi < model.xi_min) | (-bunch.xi > model.xi_max)
        if is_outside.all():
            raise at_key("bunches", "one lies wholly outside the box of `r_max`, `xi_min` and `xi_max`")
        share = bunch.weight[is_outside].sum() / (bunch.weight.sum() or 1)
        if share > 0.01:
            warn(PhysicsWarning(f"{100 * share:.1f} % of a bunch is outside the box, and only drifts"))
        return ~is_outside | ~np.isfinite(bunch.x + bunch.y + bunch.xi + bunch.gamma + bunch.weight)

    def _deck(self, beams: Mapping[str, Bunch], writes: bool) -> dict[str, Any]:
        model = self._model
        density, plasmas = model.plasmas(self.density, self.length)
        steps = self.dt_bunch if isinstance(self.dt_bunch, list | tuple) else [self.dt_bunch] * len(beams)
        if len(steps) != len(beams):
            raise at_key("dt_bunch", f"has {len(steps)} values for {len(beams)} bunches")
        entries = zip(beams.items(), steps, strict=True)
        # Every state that is kept has the listed fields, and many of them would fill the memory.
        listed = model.quantities() if writes or self.n_out <= 10 else []
        return {
            "simulation": {"density": per_cubic_metre(density), "length": metres(self.length)}
            | model.steps(),
            "grid": model.grid() | ({} if self._max_mode is None else {"max_mode": self._max_mode}),
            "laser": [] if model.laser is None else [laser_keys(model)],
            "plasma": plasmas,
            "beam": [
                {"name": name, "bunch": one} | _substeps(dt, one, density) for (name, one), dt in entries
            ],
            "output": {"quantities": listed},
        }


def _substeps(dt: Any, bunch: Bunch, density: float) -> dict[str, float]:
    """The deck counts sub-steps by the betatron period."""
    if dt is None or dt == "auto":
        return {}
    if isinstance(dt, str) or not 0 < dt < math.inf:
        raise at_key("dt_bunch", f"must be a positive time or 'auto', but is {dt!r}")
    inertia = np.mean(bunch.gamma) * bunch.particle_mass
    stiffness = density * abs(bunch.particle_charge) * e / (2 * epsilon_0)
    return {"steps_per_period": 2 * math.pi * math.sqrt(inertia / stiffness) / dt}


def _move(bunch: ParticleBunch, tracked: Bunch, outside: Bunch, s: float) -> None:
    """Take `bunch` a distance `s` on. The ids of the other two are places in its arrays."""
    flight = s / outside.gamma
    drifted = {"x": outside.x + flight * outside.ux, "y": outside.y + flight * outside.uy}
    drifted = vars(outside) | drifted | {"xi": outside.xi + s - flight * outside.uz}
    ids = np.concatenate([tracked.id, outside.id])
    order = np.argsort(ids)
    for theirs, ours in {"x": "x", "y": "y", "xi": "xi", "px": "ux", "py": "uy", "pz": "uz"}.items():
        setattr(bunch, theirs, np.concatenate([getattr(tracked, ours), drifted[ours]])[order])
    bunch.xi = -bunch.xi
    bunch.w = bunch.w[ids[order]]
    if bunch.tags is not None:
        bunch.tags = bunch.tags[ids[order]]
    bunch.increase_prop_distance(s)


def _new_folder(parent: Path) -> Path:
    number = 1
    while (parent / f"stage{number}").exists():
        number += 1
    return parent / f"stage{number}"
