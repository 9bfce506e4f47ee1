"""Wake-T's pulses, into a deck and back. Its `xi` and its phase run against ours."""

from typing import Any

import numpy as np
from wake_t import GaussianPulse

from .._constants import c
from .._errors import at_key
from .._pulse import Pulse
from .._units import metres
from ._model import Model

# Where a pulse keeps the envelope with which it left its last stage.
_CARRIED = "qpad_pulse"
_POLARIZATIONS = {"linear": (1, 0), "circular": (1, -1j)}


def laser_keys(model: Model) -> dict[str, Any]:
    """The `[[laser]]` of the model's pulse, as it is now."""
    laser = model.laser
    keys = {"derivative": "phase-tracking" if model.laser_envelope_use_phase else "backward"}
    if not hasattr(laser, "envelope_function"):
        raise at_key("laser", f"must be one of Wake-T's pulses, not {type(laser).__name__}")
    if laser.n_steps:
        raise at_key("laser", "has been through a stage of Wake-T's own; take every stage from qpad.wake_t")
    if hasattr(laser, _CARRIED):
        return keys | {"pulse": getattr(laser, _CARRIED)}
    if laser.polarization not in _POLARIZATIONS:
        raise at_key("laser", f"its polarization must be linear or circular, not {laser.polarization!r}")
    if type(laser) is not GaussianPulse:
        return keys | {"pulse": _sampled(model)}
    lengths = {"wavelength": laser.l_0, "waist": laser.w_0, "duration": c * laser.tau}
    lengths |= {"focus": laser.z_foc, "center": -laser.xi_c}
    others = {"a0": laser.a_0, "phase": laser.cep_phase, "polarization": laser.polarization}
    return keys | others | {key: metres(length) for key, length in lengths.items()}


def _sampled(model: Model) -> Pulse:
    if model.r_max is None or model.xi_min is None or model.xi_max is None:
        raise at_key("laser", "needs `r_max`, `xi_min` and `xi_max`, unless it is a GaussianPulse")
    cells, slices = model.grid().get("cells", (500, 1000))
    r, xi = np.linspace(0, model.r_max, cells + 1), np.linspace(-model.xi_max, -model.xi_min, slices)
    envelope = model.laser.envelope_function(*np.meshgrid(-xi, r), 0.0)
    return Pulse(np.conj(envelope), r, xi, model.laser.l_0, _POLARIZATIONS[model.laser.polarization])


def carry(model: Model, pulse: Pulse) -> None:
    """Leave the model's laser as `pulse`, for the next stage and for its `get_envelope`."""
    setattr(model.laser, _CARRIED, pulse)
    if not (model.r_max and model.n_r and model.n_xi) or model.xi_min is None or model.xi_max is None:
        model.laser.a_env = None
        return
    r = (np.arange(model.n_r) + 0.5) * model.r_max / model.n_r
    xi = -np.linspace(model.xi_min, model.xi_max, model.n_xi)
    across = np.array([np.interp(r, pulse.r, one) for one in pulse.harmonics[len(pulse.harmonics) // 2].T])
    model.laser.a_env = np.array([np.interp(xi, pulse.xi, line) for line in across.T]).T.conj()
