"""Beams in the forms that the openPMD standard allows, and in HiPACE++'s, written by openPMD-api."""

import h5py
import numpy as np
import openpmd_api as api
import pytest
from pytest import approx
from scipy.constants import c, e, m_e, m_p
from support import DENSITY, REST_ENERGY_MEV, SKIN_DEPTH, read_beam, run

COUNT = 50
SPREAD = np.sqrt(2) * np.cos(2 * np.pi * np.arange(COUNT) / COUNT)
FILE = 'file = "beam.h5"'
COLUMNS = ["b_charge_pC", "b_energy_MeV", "b_size_x_um", "b_centroid_xi_um"]
EXPECTED = [-100, 2000 * REST_ENERGY_MEV, 2, 3]
ELECTRONS = 100e-12 / e / COUNT
RECORDS = {
    "position/x": 2e-6 * SPREAD,
    "position/y": 2e-6 * np.roll(SPREAD, 12),
    "position/z": 1e-6 * SPREAD - 3e-6,
    "momentum/x": 0.0,
    "momentum/y": 0.0,
    "momentum/z": 2000 * m_e * c,
    "weighting": np.full(COUNT, ELECTRONS),
    "charge": -e,
    "mass": m_e,
}


def write(folder, changes=None, attributes=None, distance=0.0, software=None, encoding="group_based"):
    """A number is stored as a constant, and `None` leaves a record out. `attributes` go by path."""
    series = api.Series(str(folder / "beam.h5"), api.Access.create)
    series.iteration_encoding = getattr(api.Iteration_Encoding, encoding)
    if software:
        series.set_software(software)
    iteration = series.write_iterations()[7]
    iteration.time = distance / c
    for path, values in (RECORDS | (changes or {})).items():
        if values is not None:
            record, _, axis = path.partition("/")
            component = iteration.particles["e"][record][axis or api.Record_Component.SCALAR]
            component.reset_dataset(api.Dataset(np.dtype(float), [COUNT]))
            (component.store_chunk if np.ndim(values) else component.make_constant)(values)
    series.close()
    with h5py.File(folder / "beam.h5", "r+") as file:
        species = file["data/7" if "data/7" in file else "data"]["particles/e"]
        for path, named in (attributes or {}).items():
            species[path].attrs.update(named)


LUMPS = ELECTRONS * (1 + 0.5 * np.sin(4 * np.pi * np.arange(COUNT) / COUNT))
MACRO = {"macroWeighted": 1, "weightingPower": 1.0}


@pytest.mark.parametrize(
    ("keys", "form"),
    [
        ("", {}),
        ("", {"encoding": "variable_based"}),
        (", file_iteration = 7", {"encoding": "variable_based", "attributes": {"/data": {"snapshot": 7}}}),
        ("", {"changes": {"position/x": 2 * SPREAD}, "attributes": {"position/x": {"unitSI": 1e-6}}}),
        ("", {"changes": {"positionOffset/z": 0.5}, "distance": 0.5}),
        ("", {"changes": {"charge": -e * ELECTRONS}, "attributes": {"charge": MACRO}}),
        ("", {"changes": {"charge": None, "mass": None}}),
        (', charge = "100 pC"', {"changes": {"weighting": None}}),
        ("", {"changes": {"weighting": None, "charge": -e * LUMPS}}),
        (
            "",
            {
                "changes": {
                    "weighting": None,
                    "charge": -e * LUMPS,
                    "mass": m_e * LUMPS,
                    "momentum/z": 2000 * m_e * c * LUMPS,
                }
            },
        ),
        ("", {"distance": 0.01}),
        ("", {"distance": 1e-5, "attributes": {".": {"HiPACE++_use_reference_unitSI": True}}}),
    ],
)
def test_every_form_of_one_beam_reads_the_same(tmp_path, keys, form):
    write(tmp_path, **form)
    done = read_beam(tmp_path, FILE + keys)
    assert done.first(*COLUMNS) == approx(EXPECTED, rel=1e-6)
    assert "read b: 50 particles of -100 pC at 1.022 GeV" in done.messages


def test_a_beam_of_constants_has_the_count_of_its_shape(tmp_path):
    write(tmp_path, {"position/x": 1e-6, "position/y": 0.0, "position/z": -3e-6, "weighting": ELECTRONS})
    assert read_beam(tmp_path, FILE).first(*COLUMNS) == approx([*EXPECTED[:2], 0, 3], abs=1e-3)
    chosen = f'simulation = {{ density = "1e18 cm^-3", length = 0 }}\nbeam = [{{ {FILE} }}]\n[[plasma]]'
    assert run(tmp_path, chosen).first("beam1_charge_pC") == approx([-100])


def test_the_deck_says_what_the_file_does_not(tmp_path):
    write(tmp_path, {"charge": None, "mass": None, "momentum/z": 2000 * m_p * c})
    done = read_beam(tmp_path, FILE + ', particle = "proton"')
    assert done.first(*COLUMNS[:2]) == approx([100, EXPECTED[1] * m_p / m_e], rel=1e-6)
    write(tmp_path, {"weighting": None})
    assert "give the beam's `charge`" in read_beam(tmp_path, FILE).messages
    assert "not in normalized units" in read_beam(tmp_path, FILE + ", file_density = 2", status=2).messages
    assert "no file has a name" in read_beam(tmp_path, 'file = "other%T.h5"', status=2).messages


@pytest.mark.parametrize(("keys", "scale"), [("", 1), (', file_density = "4e18 cm^-3"', 0.5)])
def test_hipaces_normalized_units_are_scaled_by_the_density(tmp_path, keys, scale):
    cell, unit_length = 1e-3, SKIN_DEPTH * np.sqrt(DENSITY)
    changes = {f"position/{axis}": RECORDS[f"position/{axis}"] / SKIN_DEPTH for axis in "xyz"}
    changes |= {"momentum/z": 2000.0, "charge": -1.0, "mass": 1.0}
    changes["weighting"] = RECORDS["weighting"] / (DENSITY * cell * SKIN_DEPTH**3)
    units = {f"position/{axis}": unit_length for axis in "xyz"} | {
        f"momentum/{axis}": m_e * c for axis in "xyz"
    }
    units |= {"charge": e, "mass": m_e, "weighting": cell * unit_length**3}
    attributes = {path: {"HiPACE++_reference_unitSI": unit} for path, unit in units.items()}
    attributes["."] = {"HiPACE++_use_reference_unitSI": True, "HiPACE++_Plasma_Density": 1.0}
    write(tmp_path, changes, attributes, distance=40 * c)
    done = read_beam(tmp_path, FILE + keys)
    assert done.first(*COLUMNS) == approx(np.array(EXPECTED) * [scale, 1, scale, scale], rel=1e-6)
    assert "normalized units" in done.messages


@pytest.mark.parametrize(
    ("words", "form"),
    [
        ("openPMD 3.0.0", {"attributes": {"/": {"openPMD": "3.0.0"}}}),
        ("`Wavefront`", {"attributes": {"/": {"openPMDextension": "SpeciesType;Wavefront"}}}),
        ("extension `4`", {"attributes": {"/": {"openPMDextension": 4}}}),
        ("`streamBased`", {"attributes": {"/": {"iterationEncoding": "streamBased"}}}),
        ("`unitDimension` of", {"attributes": {"momentum": {"unitDimension": [1.0, 0, -1, 0, 0, 0, 0]}}}),
        ("no record `position/y`", {"changes": {"position/y": None}}),
        ("no real particle", {"changes": {"charge": -1.0}}),
        ("γ is over", {"changes": {"momentum/z": 2000.0}}),
        ("do not move forward", {"changes": {"momentum/z": -2000 * m_e * c}}),
        ("over a centimetre", {"changes": {"position/x": 0.3 * SPREAD}}),
        ("holds no charge", {"changes": {"weighting": 0.0}}),
        ("wholly outside the box", {"distance": 0.01, "software": "WarpX"}),
    ],
)
def test_what_is_unknown_or_absurd_is_refused_by_name(tmp_path, words, form):
    write(tmp_path, **form)
    done = read_beam(tmp_path, FILE, status=2)
    assert words in done.messages and not done.folder.exists()


def test_an_empty_beam_is_called_that(tmp_path):
    series = api.Series(str(tmp_path / "beam.h5"), api.Access.create)
    for axis in "xyz":
        series.iterations[0].particles["e"]["position"][axis].make_empty(np.dtype(float), 1)
    series.close()
    assert "holds no particles" in read_beam(tmp_path, FILE, status=2).messages


def test_charge_outside_the_box_is_reported(tmp_path):
    write(tmp_path, {"position/z": np.where(np.arange(COUNT) < 10, -1e-4, -3e-6)})
    assert "20.0 % of the charge of b is outside" in read_beam(tmp_path, FILE).messages
