"""`qpad.run` and `qpad.Simulation`, against the command and against theory."""

import pickle

import numpy as np
import pytest
import support
from openpmd_viewer import OpenPMDTimeSeries
from pytest import approx
from scipy.constants import c
from support import SKIN_DEPTH, assert_same_history, small_stage

import qpad

TEXT = """
simulation = { density = "1e18 cm^-3", length = "0.2 mm", step = "50 um" }
grid = { radius = "90 um", xi = ["-20 um", "36 um"], cells = [90, 120], max_mode = 1 }
laser = [{ wavelength = "800 nm", a0 = 1, waist = "20 um", duration = "25 fs", offset = ["1 um", "2 um"] }]
plasma = [{}]
output = { every = 4 }
[[beam]]
name = "w"
charge = "5 pC"
gamma = 400
size = "3 um"
length = "2 um"
center = "22 um"
particles = 2000
"""


def test_a_run_has_the_bits_and_the_picture_of_the_command(tmp_path, monkeypatch):
    done = support.run(tmp_path, TEXT)
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path / "empty")
    result = qpad.run(tmp_path / "run.toml", threads=2)
    assert not list((tmp_path / "empty").iterdir())

    assert list(result.history) == (done.folder / "history.csv").read_text().split("\n")[0].split(",")
    assert_same_history(result.history, {name: done.history(name) for name in result.history})
    assert result._repr_png_() == (done.folder / "summary.png").read_bytes()

    series = OpenPMDTimeSeries(done.series, backend="h5py")
    for name, record in {
        "Ez": ("E", "z"),
        "Bphi": ("B", "t"),
        "rho": ("rho", None),
        "psi": ("psi", None),
    }.items():
        saved, info = series.get_field(*record, iteration=4, theta=0.7)
        field = result.field(name)
        saved = saved[len(saved) // 2 :, ::-1]
        assert field.at(0.7)[: len(saved)] == approx(saved, abs=1e-6 * abs(saved).max())
        assert field.s - field.xi == approx(info.z[::-1], abs=1e-12)
    x, uz, weight = series.get_particle(["x", "uz", "w"], "w", iteration=4)
    bunch = result.beams["w"]
    for ours, saved in ((bunch.x, x), (bunch.uz, uz), (bunch.weight, weight)):
        assert np.sort(ours) == approx(np.sort(saved), rel=1e-6, abs=0)


def test_a_weak_pulse_leaves_the_linear_wake_in_volts_a_metre():
    a0, duration = 0.05, 20e-15
    laser = {"wavelength": "800 nm", "a0": a0, "waist": "60 um", "duration": "20 fs"}
    result = qpad.run({"simulation": {"density": "1e18 cm^-3", "length": 0}, "laser": laser, "plasma": {}})
    sigma = c * duration / np.sqrt(8 * np.log(2)) / SKIN_DEPTH
    amplitude = support.WAVE_BREAKING * a0**2 / 4 * np.sqrt(2 * np.pi) * sigma * np.exp(-(sigma**2) / 2)
    ez, pulse = result.field("Ez"), result.lasers["laser1"]
    behind = ez.xi > 3 * c * duration
    assert ez.unit == "V/m"
    assert ez.values[0, behind] == approx(
        amplitude * np.cos(ez.xi[behind] / SKIN_DEPTH), abs=0.02 * amplitude
    )
    assert abs(pulse.values).max(axis=1)[:50] == approx(a0 * np.exp(-((pulse.r[:50] / 60e-6) ** 2)), rel=1e-3)


def test_a_folder_is_written_kept_and_resumed_only_if_asked(tmp_path):
    whole = qpad.run(small_stage())
    half = qpad.run(small_stage(), set={"simulation.length": "0.1 mm"}, output=tmp_path)
    assert (tmp_path / "summary.png").read_bytes() == half.summary_png()
    with pytest.raises(FileExistsError, match="overwrite=True"):
        qpad.run(small_stage(), output=tmp_path)
    resumed = qpad.run(small_stage(), output=tmp_path, resume=True)
    assert resumed.history["w_energy_MeV"] == approx(whole.history["w_energy_MeV"], rel=1e-12)
    again = qpad.run(small_stage(), output=tmp_path, overwrite=True)
    assert_same_history(again.history, whole.history)
    assert np.array_equal(again.field("Ez").values, whole.field("Ez").values)
    assert np.array_equal(again.beams["w"].uz, whole.beams["w"].uz)


def test_steps_have_the_bits_of_a_run_whether_or_not_one_looks():
    whole, simulation = qpad.run(small_stage(), at=[1e-4]), qpad.Simulation(small_stage(), threads=1)
    first = simulation.beams["w"]
    simulation.step(2)
    assert simulation.s == approx(1e-4)
    assert len(simulation.history["step"]) == 3
    assert np.array_equal(simulation.field("Ez").values, whole.states[0].field("Ez").values)
    assert [state.step for state in simulation] == [2, 3, 4]
    assert_same_history(simulation.history, whole.history)
    assert np.array_equal(simulation.lasers["laser1"].values, whole.lasers["laser1"].values)
    assert first.gamma.mean() == approx(400)
    with pytest.raises(qpad.RunError, match=r"simulation\.length"):
        simulation.step()


def test_states_are_where_they_were_asked_for_and_fields_where_the_plasma_is():
    places = [1.2e-4, 0, 0.51e-4, 2e-4]
    result = qpad.run(small_stage(), set={"plasma.end": "0.14 mm"}, at=places)
    assert [state.s for state in result.states] == approx(places)
    assert result.field("Ez").s == approx(1.2e-4)
    assert abs(result.states[3].field("rho").values).max() == 0
    with pytest.raises(qpad.DeckError, match="no step can end"):
        qpad.run(small_stage(), at=[1.0])


def test_the_deck_says_which_fields_are_kept():
    result = qpad.run(small_stage(), set={"output.quantities": ["w.density"], "simulation.length": 0})
    density = result.field("w.density")
    charge = np.trapezoid(2 * np.pi * density.r * np.trapezoid(density.values, density.xi), density.r)
    assert charge == approx(-5e-12, rel=0.03, abs=0)
    with pytest.raises(KeyError, match=r"output\.quantities"):
        result.field("Ez")


def test_a_result_and_its_warnings_pickle():
    with pytest.warns(qpad.PhysicsWarning) as caught:
        result = qpad.run(small_stage(), set={"grid.radius": "25 um", "simulation.length": "1 mm"})
    assert [str(one.message) for one in caught] == [str(one) for one in result.warnings]
    assert {one.filename for one in caught} == {__file__}
    assert {one.step is None for one in result.warnings} == {True, False}
    back = pickle.loads(pickle.dumps(result))
    assert_same_history(back.history, result.history)
    assert [(one.kind, one.step) for one in back.warnings] == [
        (one.kind, one.step) for one in result.warnings
    ]
    assert back.summary_png() == result.summary_png()
    assert "Not to be trusted" in repr(back)


def test_a_simulation_warns_once_of_each_doubt():
    changes = {"grid.radius": "25 um", "simulation.length": "1 mm"}
    with pytest.warns(qpad.PhysicsWarning) as caught:
        list(simulation := qpad.Simulation(small_stage(), set=changes))
    assert [str(one.message) for one in caught] == [str(one) for one in simulation.warnings]


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"laser.waste": 1}, "laser.waste", "did you mean `waist`"),
        ({"laser.waist": "3 pC"}, "laser.waist", "not a unit of length"),
        ({"laser.a0": np.nan}, "laser.a0", "finite"),
        ({"laser.a0": None}, "laser.a0", "null"),
        ({"laser.a0": print}, "laser.a0", "cannot be a builtin"),
        ({"grid.cells": np.array([10, -3])}, "grid.cells[1]", "at least 2"),
        ({"grid.cells": [4_000_000, 4_000_000]}, "grid.cells", "memory"),
        ({"beam": [{"gamma": 0.5, "size": 1}]}, "beam[0].gamma", "no momentum"),
    ],
)
def test_an_error_names_its_key(changes, key, words):
    with pytest.raises(qpad.DeckError, match=words) as caught:
        qpad.run(small_stage(), set=changes)
    assert str(caught.value).startswith(key)
    assert pickle.loads(pickle.dumps(caught.value)).key == key
