"""Slices of beams, and particle ids in openPMD's and BeamPhysics' readers."""

import beamphysics
import numpy as np
import pytest
import support
from openpmd_viewer import OpenPMDTimeSeries, ParticleTracker
from pytest import approx

import qpad

# A drifting beam, with the default output, which is thinned.
DRIFT = """
simulation = { density = "1e18 cm^-3", length = 30, step = 10 }
grid = { radius = 5, xi = [-2, 2], cells = [20, 40] }
[[beam]]
name = "b"
charge = "1 fC"
gamma = 1000
size = 0.3
emittance = 3
length = 0.3
particles = 40000
"""


@pytest.fixture(scope="module")
def drift(tmp_path_factory):
    return support.run(tmp_path_factory.mktemp("ids"), DRIFT)


@pytest.mark.parametrize("backend", ["h5py", "openpmd-api"])
def test_the_viewers_tracker_follows_particles_through_thinned_dumps(drift, backend):
    series = OpenPMDTimeSeries(drift.series, backend=backend)
    tracker = ParticleTracker(
        series, "b", iteration=1, select={"ux": [10, None]}, preserve_particle_index=True
    )
    assert 500 < tracker.N_selected < 1000
    start, ux, uz = series.get_particle(["x", "ux", "uz"], "b", iteration=0, select=tracker)
    for step in 1, 2, 3:
        (x,) = series.get_particle(["x"], "b", iteration=step, select=tracker)
        assert x == approx(start + 10 * step * support.SKIN_DEPTH * ux / uz, abs=1e-3 * support.SKIN_DEPTH)


def test_an_export_has_the_ids(drift, tmp_path):
    support.qpad("export", drift.folder, "b", "--step", "1", "-o", tmp_path / "b.h5")
    (ids,) = OpenPMDTimeSeries(drift.series, backend="h5py").get_particle(["id"], "b", iteration=1)
    np.testing.assert_array_equal(beamphysics.ParticleGroup(str(tmp_path / "b.h5")).id, ids)


def test_the_slices_are_the_same_in_memory_in_a_file_and_step_by_step(tmp_path):
    result = qpad.run(support.small_stage())
    rows, simulation = result.slices["w"], qpad.Simulation(support.small_stage())
    simulation.step(4)
    written = qpad.run(support.small_stage(), output=tmp_path)
    for other in simulation.slices["w"], written.slices["w"], np.load(tmp_path / "slices/w.npy"):
        np.testing.assert_array_equal(rows, other)
    last = rows[rows["step"] == 4]
    assert last["charge_pC"].sum() == approx(-5)
    energy = np.average(last["energy_MeV"], weights=last["charge_pC"])
    assert energy == approx(result.history["w_energy_MeV"][4])
