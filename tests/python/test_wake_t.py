"""Beams that pass between Wake-T and qpad."""

import numpy as np
from pytest import approx
from scipy.constants import c, m_e, physical_constants
from support import SKIN_DEPTH, run
from wake_t import ParticleBunch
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
    rest_energy = physical_constants["electron mass energy equivalent in MeV"][0]
    first = {name: done.history(f"bunch_{name}")[0] for name in ["charge_pC", "energy_MeV", "centroid_xi_um"]}
    assert first["charge_pC"] == approx(1e12 * bunch.q.sum())
    assert first["energy_MeV"] == approx(
        rest_energy * np.average(np.sqrt(1 + px**2 + py**2 + pz**2), weights=w)
    )
    assert first["centroid_xi_um"] == approx(-1e6 * np.average(z, weights=w))

    back = get_from_file(str(done.file(2)), "openpmd", species_name="bunch")
    sent, returned = np.argsort(w), np.argsort(back.w)
    assert back.m_species == approx(m_e, rel=1e-8, abs=0)
    assert back.w[returned] == approx(w[sent])
    assert back.px[returned] == approx(px[sent], abs=1e-4)
    assert back.x[returned] == approx((x + 2e-3 * px / pz)[sent], abs=1e-4 * SKIN_DEPTH)
