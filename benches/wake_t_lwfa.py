"""Print Wake-T's seconds a step on decks/lwfa.json: same grid, pulse, step and particles a cell."""

import json
import time
from pathlib import Path

import numpy as np
import scipy.constants as si
from wake_t import PlasmaStage
from wake_t.physics_models.laser.laser_pulse import LaserPulse

DECK = json.loads((Path(__file__).parent / "decks" / "lwfa.json").read_text())
SIMULATION, LASER = DECK["simulation"], DECK["laser"][0]
DENSITY = 1.5e24  # m^-3. Any value gives the same problem in plasma units.
KP = np.sqrt(DENSITY * si.e**2 / si.m_e / si.epsilon_0) / si.c


class Sin2Pulse(LaserPulse):
    def _envelope_function(self, xi: np.ndarray, r: np.ndarray, z: float) -> np.ndarray:
        phase = np.clip(xi * KP / LASER["t_rise"], -1, 1)
        along = np.where(abs(phase) < 1, np.cos(np.pi * phase / 2) ** 2, 0)
        return (LASER["a0"] * along * np.exp(-((r * KP / LASER["w0"]) ** 2))).astype(complex)


def seconds_a_step(steps: int) -> float:
    radius, (front, back) = SIMULATION["box"]["r"][1], SIMULATION["box"]["z"]
    stage = PlasmaStage(
        length=(SIMULATION["dt"] * steps + 0.01) / KP,
        density=DENSITY,
        wakefield_model="quasistatic_2d",
        laser=Sin2Pulse(2 * np.pi / (LASER["k0"] * KP), "linear"),
        r_max=radius / KP,
        r_max_plasma=radius / KP,
        xi_min=-back / KP,
        xi_max=-front / KP,
        n_r=SIMULATION["grid"][0],
        n_xi=SIMULATION["grid"][1] + 1,
        ppc=DECK["species"][0]["ppc"][0],
        dz_fields=SIMULATION["dt"] / KP,
        n_out=1,
        max_gamma=25,
    )
    start = time.perf_counter()
    stage.track(show_progress_bar=False)
    return (time.perf_counter() - start) / (steps + 1)


if __name__ == "__main__":
    seconds_a_step(2)  # Compiles Wake-T's kernels.
    print(seconds_a_step(20))
