"""`qpad.picmi` against the standard's own formulas, and against decks."""

from typing import Any

import numpy as np
import pytest
from openpmd_viewer import OpenPMDTimeSeries
from pytest import approx
from scipy.constants import c, e
from support import small_stage

import qpad
from qpad import picmi

Z = 10e-6


def simulation(modes=1, **more):
    grid = picmi.CylindricalGrid(
        number_of_cells=[125, 200],
        lower_bound=[0, Z - 36e-6],
        upper_bound=[100e-6, Z + 22e-6],
        lower_boundary_conditions=[None, "open"],
        upper_boundary_conditions=["open", "open"],
        moving_window_velocity=[0, c],
        n_azimuthal_modes=modes,
    )
    keys = {"solver": picmi.ElectromagneticSolver(grid=grid), "time_step_size": 50e-6 / c}
    return picmi.Simulation(**keys | more)


def laser(**more):
    keys: dict[str, Any] = {"wavelength": 0.8e-6, "waist": 20e-6, "duration": 25e-15 / 1.17741, "a0": 1}
    keys |= {"propagation_direction": [0, 0, 1], "polarization_direction": [0, 1, 0]}
    return picmi.GaussianLaser(**keys | {"focal_position": [0, 0, Z], "centroid_position": [0, 0, Z]} | more)


def electrons(name, distribution):
    return picmi.Species(particle_type="electron", name=name, initial_distribution=distribution)


def test_the_laser_is_the_standard_s_and_focuses_where_it_says():
    sim = simulation(max_time=1e-3 / c, time_step_size=None)
    sim.add_laser(laser(focal_position=[0, 0, Z + 1e-3]), None)
    sim.run()
    ahead = (1e-3 - 1e-3 * sim.result.history["distance_mm"]) / (np.pi * 20e-6**2 / 0.8e-6)
    assert sim.result.history["laser1_a0"] == approx(1 / np.hypot(1, ahead), rel=5e-3)

    sim = simulation()
    sim.add_laser(laser(duration=20e-15), None)
    sim.step(0)
    pulse = sim.result.lasers["laser1"]
    r, xi = np.meshgrid(pulse.r, pulse.xi, indexing="ij")
    assert abs(pulse.values) == approx(np.exp(-((r / 20e-6) ** 2) - ((xi + Z) / (c * 20e-15)) ** 2), abs=1e-4)
    assert pulse.polarization == (0, 1)


def test_a_stage_is_its_deck_in_one_call_or_in_several(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sim = simulation(max_steps=4)
    sim.add_laser(laser(), picmi.LaserAntenna(position=[0, 0, 0]))
    density = picmi.AnalyticDistribution(
        density_expression="n0 * where(0 <= z - z0 < L, (z - z0) / L, 1) * (1 + (x**2 + y^2) / 6e-5**2)",
        **{"n0": 1e24, "z0": Z, "L": 1e-4},
    )
    sim.add_species(electrons("plasma", density), picmi.GriddedLayout(n_macroparticles_per_cell=[4, 2]))
    bunch = picmi.GaussianBunchDistribution(
        n_physical_particles=5e-12 / e,
        rms_bunch_size=[3e-6, 3e-6, 2e-6],
        rms_velocity=[0, 0, 0],
        centroid_position=[0, 0, Z - 22e-6],
        centroid_velocity=[0, 0, 400 * c],
    )
    sim.add_species(electrons("w", bunch), picmi.PseudoRandomLayout(n_macroparticles=2000))
    sim.step()
    sim.step(2)
    sim.run()
    expected = qpad.run(
        small_stage(), set={"plasma": {"ramp_up": "0.1 mm", "channel": {"depth": 1, "radius": "60 um"}}}
    )
    for name in ("distance_mm", "w_energy_MeV", "w_size_x_um", "laser1_a0", "peak_ez_GV_per_m"):
        assert sim.result.history[name] == approx(expected.history[name], rel=1e-3), name
    assert not list(tmp_path.iterdir())


def test_beams_have_the_standard_s_moments_and_reach_the_files(tmp_path):
    sim = simulation(modes=3)
    gaussian = picmi.GaussianBunchDistribution(
        n_physical_particles=1e5,
        rms_bunch_size=[3e-6, 4e-6, 2e-6],
        rms_velocity=[0.5 * c, 0.2 * c, 3 * c],
        centroid_position=[1e-6, 0, 5e-6],
        centroid_velocity=[0, 2 * c, 400 * c],
        velocity_divergence=[-1e5 * c, 0, 1e6 * c],
    )
    listed = picmi.ParticleListDistribution(
        x=[1e-6, 2e-6], y=0, z=[0, -3e-6], ux=0, uy=0, uz=100 * c, weight=7
    )
    block = picmi.AnalyticDistribution(
        density_expression="1e19 * (1 + z / 1e-5) * exp(-(x**2 + y**2) / 1e-10)",
        lower_bound=[-4e-5, -4e-5, -1e-5],
        upper_bound=[4e-5, 4e-5, 0],
        directed_velocity=[0, 0, 50 * c],
    )
    pair = [electrons("gaussian", gaussian), electrons("listed", listed)]
    for species in (*pair, electrons("block", block)):
        sim.add_species(species, None)
    sim.add_diagnostic(picmi.ParticleDiagnostic(period=2, species=pair, write_dir=str(tmp_path)))
    sim.add_diagnostic(picmi.FieldDiagnostic(grid=sim.solver.grid, period=2, data_list=["Ex", "rho"]))
    sim.step(3)

    series = OpenPMDTimeSeries(str(tmp_path / "openpmd"), backend="h5py")
    assert (list(series.iterations), sorted(series.avail_species)) == ([0, 2], ["gaussian", "listed"])
    assert sorted(series.avail_fields) == ["E", "rho"]
    assert sim.result.deck["grid"]["max_mode"] == 2
    x, y, z, ux, uy, uz, w = series.get_particle(
        ["x", "y", "z", "ux", "uy", "uz", "w"], "gaussian", iteration=0
    )
    assert (x.mean(), z.mean(), uy.mean(), uz.mean(), w.sum()) == approx((1e-6, 5e-6, 2, 400, 1e5), rel=0.01)
    assert (x.std(), y.std(), z.std(), uy.std()) == approx((3e-6, 4e-6, 2e-6, 0.2), rel=0.02)
    assert (np.polyfit(x, ux, 1)[0], np.polyfit(z, uz, 1)[0]) == approx((-1e5, 1e6), rel=0.03)
    assert ((ux + 1e5 * x).std(), (uz - 1e6 * z).std()) == approx((0.5, 3), rel=0.02)
    z, w = series.get_particle(["z", "w"], "listed", iteration=2)
    assert (sorted(z), w) == (approx([97e-6, 100e-6], rel=1e-3), approx([7, 7]))
    assert sim.result.beams["block"].weight.sum() == approx(1e19 * np.pi * 1e-10 * 5e-6, rel=0.02)
    assert sim.result.history["block_centroid_xi_um"][0] == approx(10 / 3, rel=0.03)


def test_a_strong_pulse_strips_helium():
    sim = simulation()
    sim.add_laser(laser(), None)
    atoms = picmi.UniformDistribution(density=1e21)
    helium = picmi.Species(particle_type="He", name="helium", charge_state=0, initial_distribution=atoms)
    freed = electrons("freed", None)
    sim.add_species(helium, None)
    sim.add_species(freed, None)
    sim.add_interaction(picmi.FieldIonization(model="ADK", ionized_species=helium, product_species=freed))
    sim.qpad_set = {"output.quantities": ["helium.ions"]}
    sim.step()
    assert sim.result.field("helium.ions").values[5:15, -1] == approx(2 * e * 1e21, rel=0.01)


@pytest.mark.parametrize(
    ("options", "pulse", "key"),
    [
        ({"modes": 0}, {}, "CylindricalGrid.n_azimuthal_modes"),
        ({"gamma_boost": 10}, {}, "Simulation.gamma_boost"),
        ({"time_step_size": None}, {}, "Simulation.time_step_size"),
        ({}, {"phi2": 1e-28}, "GaussianLaser.phi2"),
        ({}, {"propagation_direction": [0, 0, -1]}, "GaussianLaser.propagation_direction"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(options, pulse, key):
    sim = simulation(**options)
    sim.add_laser(laser(**pulse), None)
    with pytest.raises(qpad.DeckError) as caught:
        sim.step()
    assert caught.value.key == key
