"""Bunches that pass between openPMD-beamphysics and qpad."""

import h5py
import numpy as np
import pytest
from beamphysics import ParticleGroup
from beamphysics.writers import pmd_init, write_pmd_bunch
from pytest import approx
from scipy.constants import c
from support import qpad, read_beam, run

COUNT = 400
MOMENTS = {
    "b_energy_MeV": ("mean_energy", 1e-6),
    "b_size_x_um": ("sigma_x", 1e6),
    "b_size_xi_um": ("sigma_z", 1e6),
    "b_centroid_y_um": ("mean_y", 1e6),
}


def at_a_screen(species="electron", momentum=5e6, time=0.0, z=0.0):
    """A slow, divergent bunch whose y grows towards the tail, so that the drift to one time shows."""
    x, t, px, pz, weight = np.random.default_rng(3).normal(size=(5, COUNT))
    data = {"x": 2e-6 * x, "y": 1e-6 * t, "z": np.full(COUNT, z), "t": time + 1e-14 * t, "species": species}
    data |= {"px": 0.2 * momentum * px, "py": 0.2 * momentum * t, "pz": momentum * (1 + 0.01 * pz)}
    return ParticleGroup(data=data | {"weight": 1e-13 * (5 + weight), "status": np.ones(COUNT, int)})


@pytest.mark.parametrize(
    ("species", "momentum", "sign"), [("electron", 5e6, -1), ("positron", 1e9, 1), ("proton", 3e9, 1)]
)
def test_the_living_are_drifted_to_one_time(tmp_path, species, momentum, sign):
    group = at_a_screen(species, momentum, time=5e-15)
    group.status[::4], group.x[::8] = 3, np.nan
    group.write(str(tmp_path / "bunch.h5"))
    done = read_beam(tmp_path, 'file = "bunch.h5"')

    living = group.where(group.status == 1)
    living.drift_to_t(living["mean_t"])
    assert done.first(*MOMENTS) == approx([living[key] * unit for key, unit in MOMENTS.values()], rel=1e-6)
    assert done.first("b_charge_pC") == approx([sign * 1e12 * living.charge])
    assert done.first("b_centroid_xi_um") == approx([1e6 * (c * living["mean_t"] - living["mean_z"])])
    assert "100 of 400 particles are dead" in done.messages


def test_a_bunch_far_down_a_lattice_is_centred(tmp_path):
    with h5py.File(tmp_path / "bunch.h5", "w") as file:
        pmd_init(file)
        write_pmd_bunch(file, at_a_screen(momentum=1e6), "data/00001")
        write_pmd_bunch(file, at_a_screen(momentum=1e9, z=0.2), "data/00002", t_offset=3e-8)
    done = read_beam(tmp_path, 'file = "bunch.h5"')
    assert done.first("b_centroid_xi_um", "b_size_xi_um") == approx([0, 3], abs=0.3)
    assert "counted from the centroid" in done.messages and "the last of 2" in done.messages
    assert read_beam(tmp_path, 'file = "bunch.h5", file_iteration = 1').first("b_energy_MeV")[0] < 2


def test_an_unknown_species_needs_the_decks_particle(tmp_path):
    at_a_screen("electron", 1e12).write(str(tmp_path / "bunch.h5"))
    with h5py.File(tmp_path / "bunch.h5", "r+") as file:
        file["particles/electron"].attrs["speciesType"] = "#4He"
    assert "`#4He`" in read_beam(tmp_path, 'file = "bunch.h5"', status=2).messages
    done = read_beam(tmp_path, 'file = "bunch.h5", particle = { charge = 2, mass = 7294.3 }')
    assert done.first("b_charge_pC", "b_energy_MeV") == approx([200, 1.04e6], rel=0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("particle", ["electron", "proton"])
def test_our_beam_opens_as_a_particle_group_and_comes_back(tmp_path, particle):
    done = run(
        tmp_path,
        f"""
        simulation = {{ density = "1e18 cm^-3", length = "1 mm", step = "0.5 mm" }}
        grid = {{ radius = 5, xi = [-5, 10], cells = [20, 30] }}
        output = {{ quantities = ["beams"] }}
        [[beam]]
        name = "b"
        particle = "{particle}"
        charge = "30 pC"
        gamma = 800
        energy_spread = 0.02
        emittance = "2 um"
        size = "2 um"
        length = "3 um"
        center = 4
        offset = [0, 0.2]
        particles = 1000
        """,
    )
    assert qpad("export", done.folder, "-o", tmp_path / "b.h5").strip().endswith("b.h5")
    group = ParticleGroup(str(tmp_path / "b.h5"))
    last = {column: done.history(column)[-1] for column in [*MOMENTS, "b_centroid_xi_um", "b_emittance_x_um"]}
    assert (group.species, len(group), 1e12 * group.charge) == (particle, 1000, approx(30))
    assert [group[key] * unit for key, unit in MOMENTS.values()] == approx(
        [last[key] for key in MOMENTS], rel=1e-4
    )
    assert 1e6 * group["norm_emit_x"] == approx(last["b_emittance_x_um"], rel=3e-3)
    assert (c * group["mean_t"], group["mean_z"]) == approx((1e-3, 1e-3 - 1e-6 * last["b_centroid_xi_um"]))
    assert "it has b" in qpad("export", done.folder, "other", status=2)
    assert read_beam(tmp_path, 'file = "b.h5"').first(*last) == approx(list(last.values()), rel=1e-4)
