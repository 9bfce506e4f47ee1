"""Time Wake-T on a deck of `decks/`, with the same grid, pulse, bunches, step and particles a cell.

usage: wake_t_race.py lwfa | metre-stage | two-bunch

Prints the last bunch's gain in MeV, if there is one, and then the CPU seconds of the tracking without
compilation: for each step of `lwfa`, and for the whole of the others.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.constants as si
from wake_t import GaussianPulse, PlasmaStage
from wake_t.physics_models.laser.laser_pulse import LaserPulse
from wake_t.utilities.bunch_generation import get_gaussian_bunch_from_twiss

ELECTRON_MEV = si.m_e * si.c**2 / si.e / 1e6


def wavenumber(density: float) -> float:
    return float(np.sqrt(density * si.e**2 / si.m_e / si.epsilon_0) / si.c)


def bunch(
    pc: float, mev: float, emittance: float, beta: float, length: float, behind: float, count: int
) -> Any:
    gamma, femtoseconds = mev / ELECTRON_MEV, length / si.c * 1e15
    return get_gaussian_bunch_from_twiss(
        emittance, emittance, 0, 0, beta, beta, gamma, 0.1, femtoseconds, -behind, pc, count
    )


def energy(beam: Any) -> float:
    return float(np.average(np.sqrt(1 + beam.px**2 + beam.py**2 + beam.pz**2), weights=beam.w) * ELECTRON_MEV)


def track(length: float, bunches: Callable[[], list[Any]], laser: Callable[[], Any], **stage: Any) -> float:
    """Two steps compile Wake-T's kernels, and then the whole length is timed."""
    for distance in (2.001 * stage["dz_fields"], length):
        plasma = PlasmaStage(distance, wakefield_model="quasistatic_2d", laser=laser(), max_gamma=25, **stage)
        beams = bunches()
        before, start = [energy(beam) for beam in beams], time.process_time()
        plasma.track(beams, show_progress_bar=False)
    seconds = time.process_time() - start
    if beams:
        print(f"{energy(beams[-1]) - before[-1]:.1f}")
    return seconds


def lwfa() -> float:
    density, steps = 1.5e24, 20  # Any density gives the same problem in plasma units.
    kp = wavenumber(density)

    class Pulse(LaserPulse):
        def _envelope_function(self, xi: np.ndarray, r: np.ndarray, z: float) -> np.ndarray:
            along = np.where(abs(xi * kp) < 2.26, np.cos(np.pi * xi * kp / 4.52) ** 2, 0)
            return (2.5 * along * np.exp(-((r * kp / 3.2) ** 2))).astype(complex)

    return track(
        (10 * steps + 0.01) / kp, list, lambda: Pulse(2 * np.pi / (34 * kp), "linear"), density=density,
        r_max=25.6 / kp, xi_min=-12 / kp, xi_max=3 / kp, n_r=256, n_xi=1001, ppc=8, dz_fields=10 / kp,
    ) / (steps + 1)  # fmt: skip


def metre_stage() -> float:
    def channel(z: np.ndarray, r: np.ndarray) -> np.ndarray:
        return np.ones_like(z) * 7e22 * (1 + 4 * r**2 / wavenumber(7e22) ** 2 / 100e-6**4)

    return track(
        1.0, lambda: [bunch(5, 2000, 4e-6, 2.5e-3, 2e-6, 100e-6, 2000)],
        lambda: GaussianPulse(0.0, 1.917, 90e-6, 80e-15, l_0=800e-9), density=channel,
        r_max=280e-6, xi_min=-115e-6, xi_max=65e-6, n_r=180, n_xi=361, ppc=2, dz_fields=1.25e-3,
    )  # fmt: skip


def two_bunch() -> float:
    def bunches() -> list[Any]:
        matched = [np.sqrt(2 * mev / ELECTRON_MEV) / wavenumber(1e23) for mev in (10_000, 1000)]
        return [
            bunch(900, 10_000, 25e-6, matched[0], 10e-6, 0, 100_000),
            bunch(280, 1000, 10e-6, matched[1], 3e-6, 72e-6, 100_000),
        ]

    return track(
        0.05, bunches, lambda: None, density=1e23,
        r_max=100e-6, xi_min=-90e-6, xi_max=45e-6, n_r=256, n_xi=401, ppc=4, dz_fields=0.5e-3,
    )  # fmt: skip


if __name__ == "__main__":
    decks = {"lwfa": lwfa, "metre-stage": metre_stage, "two-bunch": two_bunch}
    if len(sys.argv) != 2 or sys.argv[1] not in decks:
        sys.exit(__doc__)
    print(decks[sys.argv[1]]())
