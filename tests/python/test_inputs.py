"""Functions, bunches and pulses that Python gives a deck, against their forms as text and as files."""

from typing import Any

import numpy as np
import pytest
from lasy.laser import Laser
from lasy.profiles import GaussianProfile
from pytest import approx
from scipy.constants import e, m_p
from support import REST_ENERGY_MEV, small_stage
from test_beamphysics import at_a_screen
from wake_t import ParticleBunch, Quadrupole

import qpad

EMPTY_BOX = {
    "simulation": {"density": "1e18 cm^-3", "length": 0},
    "grid": {"radius": 5, "xi": [-5, 10], "cells": [20, 30]},
}


def assert_alike(result, expected, tolerance):
    for name in ("distance_mm", "w_energy_MeV", "w_size_x_um", "laser1_a0", "peak_ez_GV_per_m"):
        assert result.history[name] == approx(expected.history[name], rel=tolerance), name


def arrays(**changes: Any) -> dict[str, Any]:
    x, y, xi, ux = np.random.default_rng(1).normal(size=(4, 500))
    bunch = {"x": 2e-6 * x, "y": 2e-6 * y, "xi": 22e-6 + 1e-6 * xi, "ux": ux, "uy": 0, "uz": 400}
    return bunch | {"weight": 1e4 * (5 + ux)} | changes


@pytest.mark.parametrize("section", ["plasma", "gas"])
@pytest.mark.parametrize("is_round", [True, False])
def test_a_function_is_its_formula_and_gets_a_step_s_points_at_once(section, is_round):
    calls = []

    def density(x, y, s):
        calls.append(len(s))
        return 1e24 * (1 + s / 1e-3 + (x**2 + y**2) / 60e-6**2) * (1 if is_round else 1 + y / 200e-6)

    formula = "(1 + s / 1000 + r^2 / 60^2)" + ("" if is_round else " * (1 + y / 200)")
    function = (lambda r, s: density(r, 0, s)) if is_round else density
    deck: dict[str, Any] = small_stage() | {"plasma": []}
    own = {"element": "H"} if section == "gas" else {}
    expected = qpad.run(deck | {section: own | {"formula": formula, "formula_unit": "um"}})
    simulation = qpad.Simulation(deck | {section: own | {"function": function}}, threads=2)
    calls.clear()
    simulation.step(4)
    assert sum(count > 1 for count in calls) == 4
    assert len(calls) <= 16
    assert_alike(simulation, expected, 1e-9)
    assert simulation.result().deck["grid"]["max_mode"] == (0 if is_round else 2)


def test_chosen_steps_land_on_the_edges_of_a_function():
    deck = small_stage() | {"plasma": {"function": lambda r, s: np.where(abs(s - 77e-6) < 1e-6, 1e24, 0)}}
    positions = qpad.Simulation(deck, set={"simulation.step": "auto"}).positions
    for edge in (76e-6, 78e-6):
        assert np.sum(abs(positions - edge) < 1e-12) == 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"function": lambda r, s: 1e24 * (1 - s / 1e-4)}, "not negative"),
        ({"function": lambda r, s: np.where(r > 50e-6, np.nan, 1e24)}, "gives NaN at r = "),
        ({"function": lambda r, s: np.ones(3)}, "shape"),
        ({"function": lambda r, s: None}, "real numbers"),
        ({"function": lambda r, s: 1e24j}, "real numbers"),
        ({"function": lambda s: 1e24}, "lambda r, s"),
        ({"function": lambda z, r: 1e24}, "lambda r, s"),
        ({"function": "r * s"}, "lambda r, s"),
        ({"function": lambda r, s: 1e24, "density": "1e18 cm^-3"}, "together with `function`"),
    ],
)
def test_a_bad_function_is_refused(keys, words):
    with pytest.raises(qpad.DeckError, match=rf"^plasma\[0\]\.[^$]*{words}"):
        qpad.run(small_stage() | {"plasma": [keys]})


def test_a_run_with_a_function_can_be_made_longer_but_not_changed(tmp_path):
    def run(length, slope, **options):
        deck = small_stage() | {"plasma": {"function": lambda r, s: 1e24 * (1 + slope * s) + 0 * r}}
        return qpad.run(deck, set={"simulation.length": length}, **options).history["w_energy_MeV"][-1]

    run("0.1 mm", 1e3, output=tmp_path)
    with pytest.raises(qpad.DeckError, match=r"function.*the physics has changed"):
        run("0.2 mm", 2e3, output=tmp_path, resume=True)
    for length in ["0.15 mm", "0.2 mm"]:
        assert run(length, 1e3, output=tmp_path, resume=True) == approx(run(length, 1e3), rel=1e-9)


def test_a_density_or_a_weight_in_the_wrong_unit_is_doubted():
    with pytest.warns(qpad.PhysicsWarning, match=r"a function gives m\^-3"):
        qpad.Simulation(small_stage() | {"plasma": {"function": lambda r, s: 1e18 + 0 * r}})
    with pytest.warns(qpad.PhysicsWarning, match="not coulombs"):
        qpad.Simulation(EMPTY_BOX | {"beam": {"bunch": arrays(weight=1e-15)}})
    with pytest.raises(qpad.DeckError, match="particle_charge") as refusal:
        qpad.Simulation(EMPTY_BOX | {"beam": {"bunch": arrays(), "particle": "positron"}})
    assert refusal.value.key == "beam.particle"


def test_a_deck_that_is_text_cannot_hold_an_object(tmp_path):
    (tmp_path / "deck.toml").write_text('simulation.length = 1\nplasma.function = "r * s"')
    with pytest.raises(qpad.DeckError, match="`formula` in its place"):
        qpad.run(tmp_path / "deck.toml")


def test_an_exception_in_a_function_comes_back_as_itself_and_loses_no_step():
    raised: list[Exception] = []

    def density(r, s):
        if raised:
            raise raised[0]
        return 1e24

    deck = small_stage() | {"plasma": {"function": density}}
    simulation = qpad.Simulation(deck)
    simulation.step()
    raised.append(ZeroDivisionError("mine"))
    for call in (simulation.step, lambda: qpad.run(deck)):
        with pytest.raises(ZeroDivisionError) as caught:
            call()
        assert caught.value is raised[0]
    raised.clear()
    simulation.step(3)
    assert_alike(simulation, qpad.run(small_stage()), 1e-9)


def test_protons_drift_and_keep_their_ids_and_spins():
    spin = np.array([np.ones(500), np.zeros(500), np.zeros(500)])
    given = qpad.Bunch(
        **arrays(weight=1), id=7 * np.arange(500), spin=spin, particle_charge=e, particle_mass=m_p
    )
    deck = EMPTY_BOX | {"beam": {"bunch": given, "spin": {"anomaly": 1.79}, "offset": [0, "1 um"]}}
    result = qpad.run(deck, set={"simulation.length": "1 mm"})
    bunch = result.beams["beam1"]
    assert np.array_equal(bunch.id, given.id)
    assert bunch.x == approx(given.x + 1e-3 * given.ux / given.gamma, abs=1e-12)
    assert bunch.y == approx(given.y + 1e-6, abs=1e-10)
    assert bunch.spin == approx(spin, abs=1e-6)
    assert bunch.charge == approx(500 * e, rel=1e-12, abs=0)
    assert result.history["beam1_energy_MeV"][0] == approx(938.272 * given.gamma.mean())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ux": np.r_[np.zeros(499), np.nan]}, "`ux` is NaN at index 499"),
        ({"y": np.zeros(499)}, "`y` has 499 values, but `x` has 500"),
        ({"weight": -1}, "`weight` is negative"),
        ({"weight": 0}, "holds no charge"),
        ({"x": np.zeros((2, 250))}, "one dimension"),
        ({"id": np.zeros(500, int)}, "more than once"),
        ({"uz": -400}, "do not move forward"),
        ({"x": np.linspace(-1, 1, 500)}, "must be in SI"),
        ({"particle_mass": 1}, "no particle has"),
        ({"px": 0}, "px"),
    ],
)
def test_a_bad_bunch_is_refused(changes, words):
    with pytest.raises(qpad.DeckError, match=words) as caught:
        qpad.run(EMPTY_BOX | {"beam": [{"bunch": arrays(**changes)}]})
    assert caught.value.key == "beam[0].bunch"


@pytest.mark.parametrize(("species", "momentum"), [("electron", 5e6), ("proton", 3e9)])
def test_a_particle_group_is_its_file_and_comes_back(tmp_path, species, momentum):
    group = at_a_screen(species, momentum, time=1e-9, z=0.1)
    group.z = group.z + 0.5 * group.x
    group.write(str(tmp_path / "group.h5"))
    expected = qpad.run(EMPTY_BOX | {"beam": {"file": tmp_path / "group.h5"}}).beams["beam1"]
    bunch = qpad.run(EMPTY_BOX | {"beam": {"bunch": group}}).beams["beam1"]
    for name in ("x", "y", "xi", "ux", "uz", "weight"):
        assert getattr(bunch, name) == approx(getattr(expected, name), rel=1e-6, abs=1e-12), name
    back = bunch.to_particle_group()
    group.drift_to_t()
    assert back.species == species
    assert back.cov("z", "y") == approx(group.cov("z", "y"), rel=1e-6, abs=0)
    assert (back.charge, back["mean_energy"]) == approx((group.charge, group["mean_energy"]), rel=1e-9, abs=0)


def test_a_bunch_of_wake_t_goes_in_and_on_through_its_magnets():
    own = qpad.Bunch(**arrays())
    theirs = ParticleBunch(own.weight, own.x, own.y, -own.xi, own.ux, own.uy, own.uz)
    result = qpad.run(EMPTY_BOX | {"beam": {"bunch": theirs}})
    assert result.history["beam1_centroid_xi_um"][0] == approx(22, abs=0.2)
    assert result.history["beam1_energy_MeV"][0] == approx(400 * REST_ENERGY_MEV, rel=1e-4)
    ours, theirs = (
        Quadrupole(0.1, 5, n_out=1).track(one)[-1] for one in (result.beams["beam1"].to_wake_t(), theirs)
    )
    assert ours.px == approx(theirs.px, abs=1e-9)
    assert ours.xi == approx(theirs.xi, abs=1e-12)


@pytest.mark.parametrize("dim", ["rt", "xyt"])
def test_a_lasy_laser_is_its_file(tmp_path, dim):
    profile = GaussianProfile(0.8e-6, (0.8, 0.6j), 0.1, 20e-6, 20e-15, 0, z_foc=1e-3)
    if dim == "rt":
        laser = Laser(dim, (0, -70e-15), (90e-6, 90e-15), (60, 64), profile, n_azimuthal_modes=2)
    else:
        laser = Laser(dim, (-80e-6, -90e-6, -70e-15), (80e-6, 70e-6, 90e-15), (40, 44, 64), profile)
    # It leans to one side, and is chirped, so that every axis has a direction.
    field = laser.grid.get_temporal_field() * np.exp(1j * (laser.grid.axes[-1] / 20e-15) ** 2)
    if dim == "rt":
        field[1] = (0.2 + 0.1j) * field[0] * laser.grid.axes[0][:, None] / 20e-6
    laser.grid.set_temporal_field(field)
    laser.write_to_file("pulse", "h5", str(tmp_path))
    deck: dict[str, Any] = small_stage() | {"plasma": [], "beam": []}
    ours, expected = (
        qpad.run(deck | {"laser": keys | {"center": "3 um"}}, set={"grid.max_mode": 1}).lasers["laser1"]
        for keys in ({"pulse": laser}, {"file": next(tmp_path.glob("*.h5"))})
    )
    assert abs(ours.harmonics - expected.harmonics).max() < 1e-9 * abs(expected.harmonics).max()
    assert ours.polarization == approx(expected.polarization)


@pytest.mark.parametrize("grid", [{}, {"grid.axis_cell": "0.3 um", "grid.max_mode": 1}])
def test_two_legs_at_two_reference_densities_are_one_run(grid):
    # A centred χ needs the step before, which a second leg does not have.
    deck: dict[str, Any] = small_stage() | {"solver": {"chi": "lagged"}}
    deck["laser"][0] |= {"polarization": "circular", "focus": "1 mm", "offset": [0, "2 um" if grid else 0]}
    whole = qpad.run(deck, set=grid | {"simulation.length": "0.4 mm"})
    first = qpad.run(deck, set=grid)
    deck |= {"laser": {"pulse": first.lasers["laser1"]}, "beam": {"bunch": first.beams["w"]}}
    second = qpad.run(deck, set=grid | {"simulation.density": "4e18 cm^-3", "plasma.density": 0.25})
    for name in ("w_energy_MeV", "w_size_y_um", "laser1_a0", "laser1_energy_J", "laser1_centroid_y_um"):
        assert second.history[name][-1] == approx(whole.history[name][-1], rel=1e-6), name
    assert second.beams["w"].uz == approx(whole.beams["w"].uz, rel=1e-4)
    moved = qpad.run(deck, set=grid | {"laser.center": "4 um", "simulation.length": 0})
    assert moved.history["laser1_centroid_xi_um"][0] == approx(4, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"harmonics": np.full((9, 8), np.nan)}, "not finite"),
        ({"harmonics": np.zeros((9, 8))}, "zero everywhere"),
        ({"harmonics": np.ones((8, 9))}, "shape"),
        ({"r": np.linspace(1e-6, 50e-6, 9)}, "`r` must rise evenly"),
        ({"xi": np.linspace(1e-5, 0, 8)}, "`xi` must rise"),
        ({"wavelength": 800}, "wavelength"),
    ],
)
def test_a_bad_pulse_is_refused(changes, words):
    pulse = qpad.Pulse(np.ones((9, 8)), np.linspace(0, 50e-6, 9), np.linspace(0, 1e-5, 8), 0.8e-6)
    vars(pulse).update(changes)
    with pytest.raises(qpad.DeckError, match=words) as caught:
        qpad.run(EMPTY_BOX | {"laser": [{"pulse": pulse}]})
    assert caught.value.key == "laser[0].pulse"


def test_an_injected_bunch_starts_empty_and_feeds_the_next_stage():
    first = qpad.run(qpad.example("ionization-injection"), at=[0])
    bunch = first.beams["injected"]
    assert len(first.states[0].beams["injected"]) == 0
    assert 1e12 * bunch.charge == approx(first.history["injected_charge_pC"][-1])
    second = qpad.run({"simulation": EMPTY_BOX["simulation"], "beam": {"bunch": bunch}})
    for name in ("injected_charge_pC", "injected_energy_MeV", "injected_emittance_x_um"):
        assert second.history[name][0] == approx(first.history[name][-1], rel=1e-6)
