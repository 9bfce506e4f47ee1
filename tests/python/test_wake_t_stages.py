"""`qpad.wake_t` against Wake-T itself, on scripts that differ in the import alone."""

from typing import Any

import numpy as np
import pytest
import wake_t
from openpmd_viewer import OpenPMDTimeSeries
from pytest import approx
from wake_t.diagnostics import analyze_bunch_list
from wake_t.utilities.bunch_generation import get_gaussian_bunch_from_size

import qpad
import qpad.wake_t

MODEL: dict[str, Any] = {"wakefield_model": "quasistatic_2d"}
LASER_BOX: dict[str, Any] = MODEL | {
    "r_max": 100e-6,
    "xi_min": -40e-6,
    "xi_max": 25e-6,
    "n_r": 200,
    "n_xi": 260,
}


def bunch(charge, gamma, size, duration, xi, count=10_000):
    np.random.seed(1)
    return get_gaussian_bunch_from_size(1e-6, 1e-6, size, size, gamma, 0.1, duration, xi, charge, count)


def energy(one):
    return np.average(np.sqrt(1 + one.px**2 + one.py**2 + one.pz**2), weights=one.w)


def two_bunches(code, **more):
    bunches = [bunch(300, 4000, 3e-6, 40, 0, 40_000), bunch(30, 2000, 2e-6, 10, -60e-6)]
    box = {"r_max": 100e-6, "xi_min": -100e-6, "xi_max": 45e-6, "n_r": 200, "n_xi": 290, "ppc": 4}
    stage = code.PlasmaStage(
        5e-3, 1e23 / more.get("free_electrons_per_ion", 1), dz_fields=2.5e-4, n_out=2, **MODEL, **box, **more
    )
    return stage.track(bunches, show_progress_bar=False)


def laser_stage(code):
    def channel(z, r):
        return np.where(z < 5e-4, 1e24, 1.1e24) * (1 + 2.9e8 * r**2)

    laser = wake_t.GaussianPulse(3e-6, 1.5, 25e-6, 25e-15, z_foc=5e-4)
    stage = code.PlasmaStage(1e-3, channel, laser=laser, dz_fields=20e-6, n_out=3, **LASER_BOX)
    return [stage.track(bunch(5, 400, 1e-6, 3, -20e-6), show_progress_bar=False)], laser


def beamline(code):
    laser = wake_t.LaguerreGaussPulse(0, 0, 1, 25e-6, 25e-15, z_foc=1.5e-3, polarization="circular")
    model = LASER_BOX | {"laser": laser, "dz_fields": 10e-6}
    ramp = code.PlasmaRamp(3e-4, "gaussian", plasma_dens_top=1e24, plasma_dens_down=1e23, n_out=2, **model)
    line = wake_t.Beamline([ramp, code.PlasmaStage(7e-4, 1e24, **model), wake_t.Drift(1e-3, n_out=1)])
    return [line.track(bunch(5, 400, 1e-6, 3, -22e-6), show_progress_bar=False)], laser


def assert_same_tracks(ours, theirs):
    for own, other in zip(ours, theirs, strict=True):
        assert energy(own[-1]) - energy(own[0]) == approx(energy(other[-1]) - energy(other[0]), rel=0.02)
        own, other = analyze_bunch_list(own), analyze_bunch_list(other)
        assert own["prop_dist"] == approx(other["prop_dist"])
        assert own["q_tot"] == approx(other["q_tot"], rel=1e-12, abs=0)
        assert own["sigma_x"] == approx(other["sigma_x"], rel=0.05)


@pytest.mark.parametrize(
    "more", [{}, {"ion_motion": True, "ion_mass": 4e-28, "free_electrons_per_ion": 2, "max_gamma": 25}]
)
def test_two_bunches_agree(more):
    assert_same_tracks(two_bunches(qpad.wake_t, **more), two_bunches(wake_t, **more))


@pytest.mark.parametrize("script", [laser_stage, beamline])
def test_laser_stages_agree_and_leave_the_same_pulse(script):
    (ours, own_laser), (theirs, their_laser) = script(qpad.wake_t), script(wake_t)
    assert_same_tracks(ours, theirs)
    assert abs(own_laser.get_envelope() - their_laser.get_envelope()).max() < 0.05


@pytest.mark.parametrize(
    "profile", ["inverse_square", "exponential", "gaussian", lambda z, **k: k["density_top"] * z]
)
@pytest.mark.parametrize("keys", [{"decay_length": 0.3}, {"plasma_dens_down": 1e21, "position_down": 0.7}])
@pytest.mark.parametrize("ramp_type", ["upramp", "downramp"])
def test_ramps_have_wake_t_s_densities(profile, keys, ramp_type):
    keys = keys | LASER_BOX | {"plasma_dens_top": 1e23}
    ours, theirs = (code.PlasmaRamp(1.0, profile, ramp_type, **keys) for code in (qpad.wake_t, wake_t))
    for z in (0.0, 0.2, 0.9):
        assert ours.density(z) == approx(theirs.density(z, 0.0))


def test_a_density_may_take_one_z_at_a_time_and_an_offset_bunch_hoses():
    def run(density, max_mode):
        driver = bunch(300, 4000, 3e-6, 40, 0)
        driver.x += 0.05 * driver.xi
        box: dict[str, Any] = {"r_max": 100e-6, "xi_min": -50e-6, "xi_max": 50e-6, "n_r": 100, "n_xi": 100}
        stage = qpad.wake_t.PlasmaStage(1e-3, density, max_mode=max_mode, **MODEL, **box)
        return stage.track(driver, show_progress_bar=False)[-1]

    scalar, vector = (lambda z: 1e23 if z < 5e-4 else 2e23), (lambda z: np.where(z < 5e-4, 1e23, 2e23))
    held, hosing = run(scalar, 0), run(vector, 1)
    assert np.array_equal(held.px, run(vector, 0).px)
    # The head displaces the channel towards itself, and the tail is pulled after it.
    tail = held.xi < -10e-6
    assert hosing.px[tail].mean() > 1.1 * held.px[tail].mean() > 0


def test_a_bunch_is_moved_in_place_and_its_outliers_drift(tmp_path):
    given = bunch(1e-3, 100, 2e-6, 10, 0, 1000)
    given.tags, given.xi[:3] = np.arange(1000)[::-1], 1e-3
    start = given.copy()
    stage = qpad.wake_t.PlasmaStage(1e-3, 0, n_out=2, dt_bunch=1e-13, **LASER_BOX)
    wake_t.Beamline([stage, wake_t.Drift(1e-3, n_out=1)]).track(given, True, str(tmp_path), False)
    assert given.prop_distance == approx(2e-3)
    assert np.array_equal(given.tags, start.tags)
    assert given.x == approx(start.x + 2e-3 * start.px / start.pz, abs=1e-8)
    series = OpenPMDTimeSeries(str(tmp_path / "hdf5"), backend="h5py")
    places = [np.median(series.get_particle(["z"], iteration=one)[0]) for one in series.iterations]
    assert places[:3] + places[-1:] == approx([0, 5e-4, 1e-3, 2e-3], abs=1e-6)
    assert "E" in OpenPMDTimeSeries(str(tmp_path / "stage1" / "openpmd"), backend="h5py").avail_fields


def test_particles_that_slip_out_are_not_lost_in_silence():
    slow = bunch(1e-3, 5, 2e-6, 10, -25e-6, 1000)
    with pytest.warns(qpad.PhysicsWarning) as caught:
        qpad.wake_t.PlasmaStage(6e-4, 0, **LASER_BOX).track(slow, show_progress_bar=False)
    assert 0 < len(slow.w) == len(slow.x) < 1000
    assert any(f"{1000 - len(slow.w)} particles" in str(one.message) for one in caught)


@pytest.mark.parametrize(
    "argument",
    [
        {"wakefield_model": "simple_blowout"},
        {"bunch_pusher": "rk4"},
        {"external_fields": [object()]},
        {"laser_evolution": False},
        {"use_adaptive_grids": True},
        {"ppc": [[1e-5, 8]]},
        {"n_rr": 3},
        {"dz_fields": np.inf},
        {"n_out": 0},
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(argument):
    with pytest.raises(qpad.DeckError) as caught:
        qpad.wake_t.PlasmaStage(1e-3, 1e24, **LASER_BOX | argument)
    assert [caught.value.key] == list(argument)
