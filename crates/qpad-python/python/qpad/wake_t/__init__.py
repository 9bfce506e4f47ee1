"""`PlasmaStage` and `PlasmaRamp` in place of Wake-T's, for its bunches, pulses and `Beamline`."""

from ._ramp import PlasmaRamp
from ._stage import PlasmaStage

__all__ = ["PlasmaRamp", "PlasmaStage"]
