"""Our openPMD in the standard's checker and its readers, against theory in SI."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import openpmd_api
import pytest
from openpmd_viewer import OpenPMDTimeSeries
from pytest import approx
from scipy.constants import c, e, m_p, mu_0
from support import DENSITY, OMEGA_P, SKIN_DEPTH, WAVE_BREAKING, run

# A weak, wide laser at the front, and at the back a weak proton bunch that is off the axis.
DECK = """
[simulation]
density = "1e18 cm^-3"
length = 2
step = 1
[grid]
radius = 12
xi = [-4, 12]
cells = [120, 320]
max_mode = 2
[[laser]]
k0 = 40
a0 = 0.1
waist = 4
duration = 1.5
[[plasma]]
name = "electrons"
particles = 2
angles = 12
[[beam]]
name = "protons"
particle = "proton"
charge = "0.1 pC"
gamma = 500
size = 0.5
length = 0.3
center = 10
offset = [0.1, 0.2]
particles = 20000
spin = { initial = [0, 1, 0] }
[[beam]]
name = "empty"
charge = "1 pC"
gamma = 500
size = 0.5
length = 0.3
center = 5
particles = 0
[output]
every = 1
quantities = ["E", "B", "J", "A", "E_plasma", "B_plasma", "rho", "psi", "chi", "lasers", "beams", "densities"]
[[output.also]]
quantities = ["electrons.particles"]
sample = 50
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return run(tmp_path_factory.mktemp("openpmd"), DECK)


@pytest.fixture(scope="module", params=["h5py", "openpmd-api"])
def series(saved, request):
    return OpenPMDTimeSeries(saved.series, backend=request.param)


def xi_of(z, step):
    return step - z / SKIN_DEPTH


def linear_wake(xi):
    """ψ behind the pulse on the axis, from ψ'' + ψ = |a|²/4."""
    width = 1.5 / np.sqrt(4 * np.log(2))
    return 0.1**2 / 4 * np.sqrt(np.pi) * width * np.exp(-(width**2) / 4) * np.sin(xi)


def test_the_checker_finds_no_error(saved):
    checker = Path(sys.executable).parent / "openPMD_check_h5"
    done = subprocess.run([checker, "-i", saved.file(1)], capture_output=True, text=True, check=False)
    assert done.returncode == 0 and "Result: 0 Errors" in done.stdout, done.stdout


def test_the_series_has_its_times_and_contents(series):
    assert list(series.iterations) == [0, 1, 2]
    assert series.t * OMEGA_P == approx([0, 1, 2])
    assert {"E", "B", "rho", "psi", "laserEnvelope", "rho_protons"} <= set(series.avail_fields)
    assert series.fields_metadata["E"]["avail_circ_modes"] == ["all", "0", "1", "2"]
    assert sorted(series.avail_species) == ["electrons", "empty", "protons"]


def test_the_linear_wake_is_in_volts_and_metres(series):
    ez, info = series.get_field("E", "z", iteration=2, slice_across="r")
    psi, _ = series.get_field("psi", iteration=2, slice_across="r")
    xi = xi_of(info.z, 2)
    assert (xi[0], xi[-1]) == approx((11.95, -4))
    behind = (xi > 3.5) & (xi < 8.5)
    peak = linear_wake(np.pi / 2)
    assert ez[behind] / WAVE_BREAKING == approx(linear_wake(xi[behind] + np.pi / 2), abs=0.02 * peak)
    assert psi[behind] / (WAVE_BREAKING * SKIN_DEPTH) == approx(linear_wake(xi[behind]), abs=0.02 * peak)


def test_the_plasma_fields_have_their_units(series):
    def probe(*name):
        values, info = series.get_field(*name, iteration=0)
        return values[np.argmin(abs(info.r - SKIN_DEPTH)), np.argmin(abs(xi_of(info.z, 0) - 1.5 * np.pi))]

    # Behind the pulse J_z = ψ and ρ = J_z − ∇⊥²ψ, with ψ ∝ exp(−2r²/w²). Here r = 1 and w = 4.
    psi = linear_wake(1.5 * np.pi) * np.exp(-2 / 4**2)
    assert probe("J", "z") / (e * DENSITY * c) == approx(psi, rel=0.03)
    assert probe("rho") / (e * DENSITY) == approx(psi * (1 + 8 / 4**2 - 16 / 4**4), rel=0.03)
    assert probe("rho_electrons") / (e * DENSITY) == approx(-1, rel=0.01)
    assert probe("chi") * SKIN_DEPTH**2 == approx(-1, rel=0.01)


def test_the_harmonics_put_the_beam_where_it_is(series):
    angles = np.linspace(0, np.pi, 8, endpoint=False)
    charge, dipole = 0.0, 0j
    for angle in angles:
        rho, info = series.get_field("rho_protons", iteration=0, m="all", theta=angle)
        line = rho.sum(axis=1) * info.dz * abs(info.r) * info.dr * np.pi / len(angles)
        charge += line.sum()
        dipole += (line * info.r).sum() * np.exp(1j * angle)
    assert charge == approx(0.1e-12, rel=0.01, abs=0)
    assert dipole / charge / SKIN_DEPTH == approx(0.1 + 0.2j, abs=0.01)


def test_the_beams_own_field_obeys_ampere(series):
    total, info = series.get_field("B", "t", iteration=0, m=0)
    plasma, _ = series.get_field("B_plasma", "t", iteration=0, m=0)
    ring = np.argmin(abs(info.r - 5 * SKIN_DEPTH))
    circulation = 2 * np.pi * info.r[ring] * (total - plasma)[ring].sum() * info.dz
    assert circulation == approx(mu_0 * c * 0.1e-12, rel=0.01, abs=0)


def test_particles_are_in_si(series):
    names = ["y", "z", "uz", "w", "charge", "mass", "spin/y"]
    y, z, uz, w, charge, mass, spin = series.get_particle(names, "protons", iteration=2)
    assert np.average(y, weights=w) / SKIN_DEPTH == approx(0.2, abs=0.01)
    assert xi_of(np.average(z, weights=w), 2) == approx(10, abs=0.01)
    assert uz == approx(500, rel=1e-4)
    assert (w * charge).sum() == approx(0.1e-12, rel=1e-6, abs=0)
    assert mass == approx(m_p, rel=1e-8, abs=0)
    assert spin == approx(1, abs=1e-3)
    assert len(series.get_particle(["x"], "empty", iteration=2)[0]) == 0


def test_sampled_plasma_particles_fill_the_box(series):
    (w,) = series.get_particle(["w"], "electrons", iteration=0)
    assert len(w) == approx(120 * 2 * 12 * 320 / 50, abs=2)
    assert w.sum() == approx(DENSITY * np.pi * 12**2 * 16 * SKIN_DEPTH**3, rel=0.01)


def test_openpmd_api_reads_the_metadata(saved):
    whole = openpmd_api.Series(f"{saved.series}/data_%T.h5", openpmd_api.Access.read_only)
    mesh = whole.iterations[1].meshes["E"]
    assert (whole.openPMD, mesh.geometry) == ("1.1.0", openpmd_api.Geometry.thetaMode)
    assert (mesh.axis_labels, mesh["r"].shape) == (["r", "z"], [5, 120, 320])
    assert mesh.unit_dimension == [1, 1, -3, -1, 0, 0, 0]
    assert mesh["t"].unit_SI == approx(WAVE_BREAKING)
    assert np.array(mesh.grid_spacing) * mesh.grid_unit_SI / SKIN_DEPTH == approx([0.1, 0.05])


def test_a_region_of_a_stretched_grid_has_the_right_axes(tmp_path):
    deck = """
    simulation = { density = "1e18 cm^-3", length = 0 }
    grid = { radius = 12, xi = [-4, 4], cells = [60, 80], axis_cell = 0.05 }
    laser = [{ k0 = 40, a0 = 0.1, waist = 2, duration = 1.5 }]
    output = { quantities = ["lasers"], radius = 3, xi = [-1, 2], stride = [2, 3] }
    """
    series = OpenPMDTimeSeries(run(tmp_path, deck).series, backend="h5py")
    a, info = series.get_field("laserEnvelope", iteration=0)
    r, xi = info.r[:, None] / SKIN_DEPTH, xi_of(info.z, 0)
    assert (r.max(), info.dr / SKIN_DEPTH, xi.min(), xi.max()) == approx((2.95, 0.1, -1, 2), abs=0.06)
    assert abs(a) == approx(0.1 * np.exp(-(r**2) / 4 - 2 * np.log(2) * (xi / 1.5) ** 2), abs=2e-4)
