"""Run the `metre-stage` example in qpad and in Wake-T, on one core each, and compare them.

usage: wake_t_stage.py QPAD [--set KEY=VALUE]...

Wake-T gets the grid, step, particle counts, pulse, channel and bunch that qpad resolved. Times are
CPU seconds: qpad's whole process, with output; Wake-T's tracking alone, without compilation.
"""

import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", NUMBA_NUM_THREADS="1")

import numpy as np
import scipy.constants as si
from wake_t import GaussianPulse, PlasmaStage
from wake_t.utilities.bunch_generation import get_gaussian_bunch_from_twiss

ELECTRON_GEV = si.m_e * si.c**2 / si.e / 1e9


def run_qpad(qpad: str, settings: list[str]) -> tuple[dict[str, Any], list[dict[str, str]], float]:
    """Return `run.json`, the rows of `history.csv` and the CPU time."""
    with tempfile.TemporaryDirectory() as folder:
        deck, out = Path(folder, "stage.toml"), Path(folder, "out")
        deck.write_bytes(subprocess.check_output([qpad, "example", "metre-stage"]))
        command = [qpad, "run", str(deck), "-o", str(out), "--threads", "1", *settings]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        rows = list(csv.DictReader((out / "history.csv").read_text().splitlines()))
        return json.loads((out / "run.json").read_text()), rows, usage.ru_utime + usage.ru_stime


def run_wake_t(info: dict[str, Any], start: dict[str, str], length: float) -> tuple[float, float]:
    """Return the bunch's energy gain in GeV over `length` plasma units, and the CPU time."""
    deck, unit, density = info["deck"], info["length_si"], info["density_si"]
    grid, laser, plasma, beam = deck["grid"], deck["laser"][0], deck["plasma"][0], deck["beam"][0]
    guided = plasma["channel"]["matched_waist"]

    def channel(z: np.ndarray, r: np.ndarray) -> np.ndarray:
        return np.ones_like(z) * density * (1 + 4 * (r / unit) ** 2 / guided**4)

    np.random.seed(1)
    bunch = get_gaussian_bunch_from_twiss(
        en_x=beam["emittance"][0] * unit,
        en_y=beam["emittance"][1] * unit,
        a_x=0.0,
        a_y=0.0,
        b_x=beam["beta"][0] * unit,
        b_y=beam["beta"][1] * unit,
        ene=beam["energy"],
        ene_sp=100 * beam["energy_spread"],
        s_t=beam["length"] * unit / si.c * 1e15,
        xi_c=-beam["center"] * unit,
        q_tot=abs(float(start["witness_charge_pC"])),
        n_part=beam["particles"],
    )
    pulse = GaussianPulse(
        xi_c=0.0,
        a_0=float(start["laser1_a0"]),
        w_0=laser["waist"] * unit,
        tau=laser["duration"] * unit / si.c,
        l_0=laser["wavelength"] * unit,
    )
    stage = PlasmaStage(
        length=length * unit,
        density=channel,
        wakefield_model="quasistatic_2d",
        laser=pulse,
        r_max=grid["radius"] * unit,
        xi_min=-grid["xi"][1] * unit,
        xi_max=-grid["xi"][0] * unit,
        n_r=grid["cells"][0],
        n_xi=grid["cells"][1] + 1,
        ppc=plasma["particles"],
        dz_fields=deck["simulation"]["step"] * unit,
        max_gamma=25,
    )

    def energy() -> float:
        gamma = np.sqrt(1 + bunch.px**2 + bunch.py**2 + bunch.pz**2)
        return float(np.average(gamma, weights=bunch.w) * ELECTRON_GEV)

    before, clock = energy(), time.process_time()
    stage.track(bunch, show_progress_bar=False)
    return energy() - before, time.process_time() - clock


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    info, rows, seconds = run_qpad(sys.argv[1], sys.argv[2:])
    gain = (float(rows[-1]["witness_energy_MeV"]) - float(rows[0]["witness_energy_MeV"])) / 1e3
    simulation = info["deck"]["simulation"]
    run_wake_t(info, rows[0], 2 * simulation["step"])  # Compiles Wake-T's kernels.
    peer_gain, peer_seconds = run_wake_t(info, rows[0], simulation["length"])
    print(f"qpad:   {gain:.3f} GeV in {seconds:.2f} s")
    print(f"Wake-T: {peer_gain:.3f} GeV in {peer_seconds:.1f} s")
    print(f"difference {100 * (gain / peer_gain - 1):+.1f} %, {peer_seconds / seconds:.1f}x faster")


if __name__ == "__main__":
    main()
