"""A run that is continued from its own dump, against one that is not broken."""

import h5py
import pytest
from pytest import approx
from support import SKIN_DEPTH, pulse_centroid, run

GRID = "grid = { radius = 14, xi = [-5, 10], cells = [70, 300] }"
PULSE = "k0 = 20, a0 = 1, waist = 3.5, duration = 2"
BUNCH = """charge = "1 pC", energy = "200 MeV", emittance = "1 um", size = "1.5 um", length = "1 um", \
center = 3.3, particles = 2000"""


def deck(length, lasers, beams, grid=GRID):
    return f"""
    simulation = {{ density = "1e18 cm^-3", length = {length}{", step = 10" if grid else ""} }}
    output = {{ every = 1000, quantities = ["lasers", "beams"] }}
    plasma = [{{ channel = {{ matched_waist = 3.5 }} }}]
    laser = [{", ".join(f"{{ {keys} }}" for keys in lasers)}]
    beam = [{", ".join(f"{{ {keys} }}" for keys in beams)}]
    {grid}
    """


DUMP = 'file = "first/openpmd/data_%T.h5"'


@pytest.mark.parametrize("grid", [GRID, ""], ids=["given", "chosen"])
def test_two_legs_match_one_run(tmp_path, grid):
    drivers = [f'name = "drive", {PULSE}'], [f'name = "w", {BUNCH}']
    whole = run(tmp_path, deck(400, *drivers, grid), "whole")
    run(tmp_path, deck(200, *drivers, grid), "first")
    second = run(tmp_path, deck(200, [DUMP], [DUMP], grid), "second")
    for column in ["w_energy_MeV", "w_centroid_xi_um", "w_charge_pC", "drive_a0", "drive_energy_J"]:
        assert second.history(column)[-1] == approx(whole.history(column)[-1], rel=0.01)
    gains = [done.history("w_energy_MeV")[-1] - 200 for done in (whole, second)]
    assert gains[1] == approx(gains[0], rel=0.01)


def test_a_reddened_pulse_goes_on_from_the_default_dumps(tmp_path):
    def stage(length, laser):
        return f"""
        simulation = {{ density = "1.5e18 cm^-3", length = {length}, step = 10 }}
        grid = {{ radius = 25.6, xi = [-3, 12], cells = [256, 1000] }}
        plasma = [{{ channel = {{ matched_waist = 4 }} }}]
        laser = [{{ {laser} }}]
        """

    pulse = 'k0 = 34, a0 = 2.5, waist = 3.2, shape = "sin2", rise = 2.26'
    whole, first = run(tmp_path, stage(800, pulse), "whole"), run(tmp_path, stage(600, pulse), "first")
    second = run(tmp_path, stage(200, f"center = {float(pulse_centroid(first, 60) / SKIN_DEPTH)}, {DUMP}"))
    for column in ["a0", "spot_um", "energy_J"]:
        assert second.history(f"laser1_{column}")[-1] == approx(
            whole.history(f"laser1_{column}")[-1], rel=0.01
        )
    with h5py.File(first.file(60)) as file:
        wake, light = (file[f"data/60/meshes/{name}"].shape for name in ["psi", "laserEnvelope"])
    assert wake[2] < light[2] < 1000 and light[1] < 256


@pytest.fixture
def dumped(tmp_path):
    lasers = [
        f'name = "drive", center = 0.7, {PULSE}',
        f'name = "probe", polarization = [0, 1], center = 5, {PULSE}',
    ]
    run(
        tmp_path,
        deck(0, lasers, [f'name = "w", {BUNCH}', f'name = "v", offset = [0.5, 0], {BUNCH}']),
        "first",
    )
    return tmp_path


def test_names_pick_from_a_dump_and_two_pulses_keep_their_places(dumped):
    done = run(dumped, deck(0, [f'name = "probe", {DUMP}', DUMP], [f'name = "v", {DUMP}']))
    assert pulse_centroid(done, 0) / SKIN_DEPTH == approx(5, abs=1e-3)
    assert done.first("v_centroid_x_um") == approx([0.5e6 * SKIN_DEPTH], rel=0.05)
    (probe,) = [line for line in done.messages.splitlines() if "read probe" in line]
    (drive,) = [line for line in done.messages.splitlines() if "read drive" in line]
    assert "linear at 90°" in probe and "linear at 0°" in drive and "ξ = 0.7" in drive


def test_a_pulse_that_is_alone_or_has_a_centre_is_put_there(dumped):
    assert pulse_centroid(run(dumped, deck(0, [DUMP], [BUNCH])), 0) / SKIN_DEPTH == approx(0, abs=1e-3)
    done = run(dumped, deck(0, [f"center = -1, {DUMP}"], [f'name = "w", {DUMP}']))
    assert pulse_centroid(done, 0) / SKIN_DEPTH == approx(-1, abs=1e-3)
    assert "w has moved by 9.03" in done.messages
    assert "wholly outside" in run(dumped, deck(0, [f"center = 40, {DUMP}"], [BUNCH]), status=2).messages
