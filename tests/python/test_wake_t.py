"""Beams and pulses that pass between Wake-T and qpad."""

import numpy as np
import pytest
from pytest import approx
from scipy.constants import c, e, epsilon_0, m_e
from support import REST_ENERGY_MEV, SKIN_DEPTH, pulse_centroid, run
from wake_t import GaussianPulse, ParticleBunch, PlasmaStage
from wake_t.diagnostics import OpenPMDDiagnostics
from wake_t.utilities.bunch_generation import get_from_file

DECK = """
simulation = { density = "1e18 cm^-3", length = "2 mm", step = "1 mm" }
grid = { radius = "40 um", xi = [0, 10], cells = [40, 50] }
beam = [{ name = "bunch", file = "diags/hdf5/data00000000.h5" }]
"""


def test_a_beam_drifts_here_and_returns_to_wake_t(tmp_path):
    x, y, z, px, py, pz = np.random.default_rng(1).normal(size=(6, 4000))
    x, y, z = 1e-6 * (x + 0.5), 2e-6 * y, 2e-6 * z - 25e-6
    px, py, pz = 0.8 * px, 0.5 * py, 2000 + 20 * pz
    w = 10 + 5 * np.cos(np.arange(4000))
    bunch = ParticleBunch(w, x, y, z, px, py, pz, name="bunch")
    OpenPMDDiagnostics(str(tmp_path / "diags")).write_diagnostics(0.3 / c, 1e-12, [bunch])

    done = run(tmp_path, DECK)
    first = {name: done.history(f"bunch_{name}")[0] for name in ["charge_pC", "energy_MeV", "centroid_xi_um"]}
    assert first["charge_pC"] == approx(1e12 * bunch.q.sum())
    assert first["energy_MeV"] == approx(
        REST_ENERGY_MEV * np.average(np.sqrt(1 + px**2 + py**2 + pz**2), weights=w)
    )
    assert first["centroid_xi_um"] == approx(-1e6 * np.average(z, weights=w))

    back = get_from_file(str(done.file(2)), "openpmd", species_name="bunch")
    sent, returned = np.argsort(w), np.argsort(back.w)
    assert back.m_species == approx(m_e, rel=1e-8, abs=0)
    assert back.w[returned] == approx(w[sent])
    assert back.px[returned] == approx(px[sent], abs=1e-4)
    assert back.x[returned] == approx((x + 2e-3 * px / pz)[sent], abs=1e-4 * SKIN_DEPTH)


@pytest.mark.parametrize(("polarization", "factor"), [("linear", 1), ("circular", 2)])
def test_a_pulse_and_a_bunch_from_one_dump_keep_their_energy_focus_and_timing(tmp_path, polarization, factor):
    a0, waist, duration, wavelength, focus = 0.1, 20e-6, 30e-15, 0.8e-6, 1.5e-3
    laser = GaussianPulse(-12e-6, a0, waist, duration, focus, wavelength, polarization=polarization)
    x, y, z = 1e-6 * np.random.default_rng(2).normal(size=(3, 200))
    bunch = ParticleBunch(np.ones(200), x, y, z - z.mean() - 45e-6, 0 * x, 0 * x, 1000 + 0 * x, name="w")
    grid = {"r_max": 120e-6, "xi_min": -60e-6, "xi_max": 20e-6, "n_r": 120, "n_xi": 160}
    stage = PlasmaStage(0.5e-3, 1e18, "cold_fluid_1d", laser=laser, dz_fields=25e-6, **grid)
    stage.track(bunch, opmd_diag=True, diag_dir=str(tmp_path), show_progress_bar=False)

    deck = """
    simulation = { density = "1e18 cm^-3", length = "2 mm", step = "0.05 mm" }
    grid = { radius = "120 um", xi = [-4, 12], cells = [120, 160] }
    laser = [{ file = "hdf5/data%08T.h5" }]
    beam = [{ file = "hdf5/data%08T.h5" }]
    """
    done = run(tmp_path, deck)
    field = a0 * m_e * c**2 / e * 2 * np.pi / wavelength
    length = c * duration * np.sqrt(np.pi / (4 * np.log(2)))
    energy = factor * epsilon_0 / 2 * field**2 * np.pi * waist**2 / 2 * length
    assert done.history("laser1_energy_J")[0] == approx(energy, rel=0.01)
    assert ("√2" in done.messages) == (polarization == "circular")
    curvature, slope, _ = np.polyfit(done.history("distance_mm"), done.history("laser1_spot_um") ** 2, 2)
    assert -slope / (2 * curvature) == approx(1e3 * focus - 0.5, abs=0.05)
    assert done.history("beam1_centroid_xi_um")[0] == approx(45, abs=0.01)
    assert pulse_centroid(done, 0) == approx(12e-6, abs=0.1e-6)
