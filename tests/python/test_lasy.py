"""Pulses from LASY, and ours read by LASY."""

import re

import h5py
import numpy as np
import pytest
from lasy.laser import Laser
from lasy.profiles import FromOpenPMDProfile, GaussianProfile
from lasy.profiles.profile import Profile
from lasy.utils.laser_utils import compute_laser_energy, get_frequency
from openpmd_viewer import OpenPMDTimeSeries
from pytest import approx
from scipy.constants import c, e, epsilon_0, m_e
from support import SKIN_DEPTH, run

WAVELENGTH, WAIST, TAU, ENERGY = 0.8e-6, 20e-6, 25e-15, 0.05
OMEGA = 2 * np.pi * c / WAVELENGTH
RAYLEIGH = np.pi * WAIST**2 / WAVELENGTH
PEAK_FIELD = np.sqrt(2 * ENERGY / (epsilon_0 * c * (np.pi / 2) ** 1.5 * WAIST**2 * TAU))
A0 = e * PEAK_FIELD / (m_e * c * OMEGA)


class Shaped(Profile):
    """A Gaussian at its focus, times a function of x/w, y/w and t/τ."""

    def __init__(self, shape):
        super().__init__(WAVELENGTH, (1, 0))
        self.shape, self.laser_energy = shape, ENERGY

    def evaluate(self, x, y, t):
        x, y, t = x / WAIST, y / WAIST, t / TAU
        return np.exp(-(x**2) - y**2 - t**2) * self.shape(x, y, t) + 0j


def write(folder, profile, dim, modes=1, as_potential=False):
    if dim == "rt":
        laser = Laser(dim, (0, -4 * TAU), (6 * WAIST, 4 * TAU), (150, 80), profile, modes, 16)
    else:
        reach = 5 * WAIST
        laser = Laser(dim, (-reach, -reach, -4 * TAU), (reach, reach, 4 * TAU), (90, 80, 70), profile)
    laser.write_to_file("pulse", "h5", str(folder), save_as_vector_potential=as_potential)


def deck(length=0.0, modes=0, radius=130):
    return f"""
    simulation = {{ density = "1e18 cm^-3", length = "{length} m", step = "{RAYLEIGH / 40} m" }}
    grid = {{ radius = "{radius} um", xi = [-6, 6], cells = [260, 96], max_mode = {modes} }}
    laser = [{{ file = "pulse_00000.h5" }}]
    output = {{ quantities = ["lasers"], every = 1000 }}
    """


@pytest.mark.parametrize("as_potential", [False, True])
@pytest.mark.parametrize("dim", ["rt", "xyt"])
def test_a_pulse_comes_to_its_focus(tmp_path, dim, as_potential):
    profile = GaussianProfile(WAVELENGTH, (1, 0), ENERGY, WAIST, TAU, 0, z_foc=RAYLEIGH)
    write(tmp_path, profile, dim, as_potential=as_potential)
    done = run(tmp_path, deck(2 * RAYLEIGH))
    distance, spot = done.history("distance_mm") * 1e-3, done.history("laser1_spot_um") * 1e-6
    curvature, slope, _ = np.polyfit(distance, spot**2, 2)
    assert -slope / (2 * curvature) == approx(RAYLEIGH, rel=0.01)
    assert spot[40] == approx(WAIST, rel=0.01)
    assert done.history("laser1_a0")[40] == approx(A0, rel=0.01)
    assert done.history("laser1_energy_J")[0] == approx(ENERGY, rel=0.002)


def test_a_circular_pulse_keeps_its_energy(tmp_path):
    write(tmp_path, GaussianProfile(WAVELENGTH, (1, 1j), ENERGY, WAIST, TAU, 0), "rt")
    done = run(tmp_path, deck())
    assert done.history("laser1_energy_J")[0] == approx(ENERGY, rel=0.002)
    assert done.history("laser1_a0")[0] == approx(A0 / np.sqrt(2), rel=0.005)


@pytest.mark.parametrize("dim", ["rt", "xyt"])
def test_a_skewed_chirped_pulse_comes_back_to_lasy(tmp_path, dim):
    profile = Shaped(lambda x, y, t: (1 + 0.5 * y + 0.3j * x + 0.4 * x * y) * np.exp(1j * t**2))
    write(tmp_path, profile, dim, modes=3)
    done = run(tmp_path, deck(modes=2))
    read = FromOpenPMDProfile(str(done.file(0)), envelope_name="laserEnvelope")
    assert read.lambda0 == approx(WAVELENGTH, rel=1e-12, abs=0)

    # LASY counts time from the front of the window. The modes are its own: e^{−imθ}.
    t, node = read.axes["t"] - 6 * SKIN_DEPTH / c, 30
    for theta in [0.0, 1.0, 2.5, 4.0]:
        ours = sum(read.array[m, node] * np.exp(-1j * m * theta) for m in range(-2, 3))
        x, y = read.axes["r"][node] * np.cos(theta), read.axes["r"][node] * np.sin(theta)
        scale = PEAK_FIELD / np.sqrt(1 + (0.25 + 0.09) / 4 + 0.16 / 16)
        assert ours / scale == approx(profile.evaluate(x, y, t), abs=0.003)


def test_the_front_of_a_pulse_stays_in_front(tmp_path):
    write(tmp_path, Shaped(lambda x, y, t: np.exp(2j * t**2) * (1 + 0.3 * np.tanh(4 * t))), "rt")
    a, info = OpenPMDTimeSeries(run(tmp_path, deck()).series).get_field(
        "laserEnvelope", iteration=0, slice_across="r"
    )
    # The weak side comes first, so the peak is behind the centroid or the pulse skews forward.
    weight = abs(a) ** 2 / (abs(a) ** 2).sum()
    assert (weight * info.z).sum() == approx(0, abs=0.05 * c * TAU)
    assert (weight * (info.z - (weight * info.z).sum()) ** 3).sum() > 0
    # The phase 2t²/τ² makes the front blue.
    wavenumber = np.gradient(np.unwrap(np.angle(a)), info.z)
    assert np.polyfit(info.z, wavenumber, 1, w=weight)[0] * (c * TAU) ** 2 == approx(4, rel=0.02)


@pytest.mark.parametrize(
    ("polarization", "jones"),
    [('"linear"', (1, 0)), ('"circular"', (1, 1j)), ("[0, -3]", (0, -1)), ("[2, [1, -1]]", (2, 1 - 1j))],
)
def test_lasy_reads_our_pulse(tmp_path, polarization, jones):
    done = run(
        tmp_path,
        f"""
        simulation = {{ density = "1e18 cm^-3", length = "1 mm", step = "0.1 mm" }}
        grid = {{ radius = "120 um", xi = [-6, 6], cells = [240, 120] }}
        [[laser]]
        wavelength = "800 nm"
        energy = "50 mJ"
        waist = "20 um"
        duration = "30 fs"
        polarization = {polarization}
        """,
    )
    read = FromOpenPMDProfile(str(done.file(10)), envelope_name="laserEnvelope")
    laser = Laser("rt", (0, 0), (119e-6, read.axes["t"][-1]), (300, 200), read)
    assert compute_laser_energy("rt", laser.grid) == approx(ENERGY, rel=0.01)
    assert get_frequency(laser.grid, omega0=read.omega0)[1] == approx(OMEGA, rel=1e-3)
    assert read.pol == approx(np.array(jones) / np.linalg.norm(jones))


def pulses(folder, name, polarizations, energy, medium):
    """Runs LASY pulses that differ only in their polarization."""
    for index, jones in enumerate(polarizations):
        write(folder / f"{name}{index}", GaussianProfile(WAVELENGTH, jones, energy, WAIST, TAU, 0), "rt")
    lasers = ", ".join(f'{{ file = "{name}{index}/pulse_00000.h5" }}' for index in range(len(polarizations)))
    deck = f"""
    simulation = {{ density = "1e18 cm^-3", length = 0 }}
    grid = {{ radius = 14, xi = [-5, 9], cells = [70, 280] }}
    output = {{ quantities = ["lasers", "densities"] }}
    laser = [{lasers}]
    {medium}
    """
    return run(folder, deck, name)


@pytest.mark.parametrize(
    ("pair", "ratio"),
    [
        ([(1, 0), (1, 0)], 4),
        ([(1, 0), (0, 1)], 2),
        ([(1, 1j), (1, -1j)], 2),
        ([(1, 0), (-1, 0)], 0),
        ([(1, 0), (1, 1j)], 2 + np.sqrt(2)),
    ],
)
def test_two_pulses_drive_the_wake_of_their_vector_sum(tmp_path, pair, ratio):
    one = pulses(tmp_path, "one", [(1, 0)], 1e-4, "[[plasma]]")
    two = pulses(tmp_path, "two", pair, 1e-4, "[[plasma]]")
    wakes = [done.history("peak_ez_GV_per_m")[0] for done in (one, two)]
    assert wakes[1] / wakes[0] == approx(ratio, abs=2e-3)
    read = FromOpenPMDProfile(str(two.file(0)), envelope_name="laserEnvelope_laser2")
    assert read.pol == approx(np.array(pair[1]) / np.linalg.norm(pair[1]))


def test_a_gas_is_ionized_by_the_vector_sum(tmp_path):
    def electrons(name, polarizations, energy):
        done = pulses(tmp_path, name, polarizations, energy, '[[gas]]\nelement = "H"\ndensity = 1e-3')
        rho, info = OpenPMDTimeSeries(done.series).get_field("rho_gas1", iteration=0)
        return -(rho[:, 0] * abs(info.r)).sum()

    # At this energy a linear pulse ionizes several times as much as a circular one.
    energy = 5e-5
    linear, circular = electrons("x", [(1, 0)], energy), electrons("round", [(1, 1j)], energy)
    assert linear > 2 * circular > 0
    assert electrons("y", [(0, 1)], energy) == approx(linear, rel=0.01)
    assert electrons("hands", [(1, 1j), (1, -1j)], energy / 2) == approx(linear, rel=0.01)
    assert electrons("crossed", [(1, 0), (0, 1j)], energy / 2) == approx(circular, rel=0.01)
    assert 1.05 * circular < electrons("oval", [(1, 0.6j)], energy) < 0.95 * linear


def test_the_lost_energy_is_reported(tmp_path):
    # Half the energy is in the vortex. Beyond 1.5 w lie e^−4.5 of the Gaussian and 5.5 e^−4.5 of the vortex.
    write(tmp_path, Shaped(lambda x, y, t: 1 + np.sqrt(2) * (x + 1j * y)), "xyt")
    (line,) = [line for line in run(tmp_path, deck(radius=30)).messages.splitlines() if "is lost" in line]
    outside, truncated = map(float, re.findall(r"([\d.]+) ?%", line))
    assert (outside, truncated) == approx((325 * np.exp(-4.5), 50 * (1 - 5.5 * np.exp(-4.5))), abs=0.15)


def test_a_damaged_pulse_is_refused_before_anything_is_written(tmp_path):
    write(tmp_path, Shaped(lambda x, y, t: 1), "rt")
    path = tmp_path / "pulse_00000.h5"
    with h5py.File(path, "r+") as file:
        file["data/0/meshes/laserEnvelope"][0, 3, 4] = np.nan
    done = run(tmp_path, deck(), status=2)
    assert "NaN" in done.messages and "run.toml:4" in done.messages

    path.write_bytes(path.read_bytes()[:100_000])
    assert "cut short" in run(tmp_path, deck(), status=2).messages
    assert not done.folder.exists()
