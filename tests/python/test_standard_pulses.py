"""One pulse in the forms that the openPMD standard allows, written by openPMD-api."""

import h5py
import numpy as np
import openpmd_api as api
import pytest
from openpmd_viewer import OpenPMDTimeSeries
from pytest import approx
from scipy.constants import c
from support import run

WAIST, LENGTH = 20e-6, 8e-6
Z, R = np.linspace(-24e-6, 24e-6, 49), np.linspace(0, 80e-6, 41)
ROUND = np.exp(-((Z[:, None] / LENGTH) ** 2) - (R / WAIST) ** 2 + 0.5j * (Z[:, None] / LENGTH) ** 3)
MODES = np.array([ROUND, 0.2 * R / WAIST * ROUND, 0.5 * R / WAIST * ROUND])
MIRRORED = MODES * np.array([1, 1, -1])[:, None, None]
DECK = """
simulation = { density = "1e18 cm^-3", length = 0 }
grid = { radius = "80 um", xi = ["-24 um", "24 um"], cells = [40, 48], max_mode = 1 }
laser = [{ file = "pulse.h5" }]
output = { quantities = ["lasers"] }
"""


def write(folder, values=MODES, encoding="group_based", **attributes):
    series = api.Series(str(folder / "pulse.h5"), api.Access.create)
    series.iteration_encoding = getattr(api.Iteration_Encoding, encoding)
    mesh = series.write_iterations()[3].meshes["a"]
    mesh.geometry, mesh.geometry_parameters = api.Geometry.thetaMode, "m=2;imag=+"
    mesh.axis_labels, mesh.grid_spacing, mesh.grid_global_offset = ["z", "r"], [1e-6, 2e-6], [Z[0], 0]
    mesh.set_attribute("angularFrequency", 2 * np.pi * c / 0.8e-6)
    mesh.set_attribute("envelopeField", "normalized_vector_potential")
    mesh.position = [0.0, 0.0]
    mesh.reset_dataset(api.Dataset(values.dtype, values.shape))
    mesh.store_chunk(np.ascontiguousarray(values))
    series.close()
    with h5py.File(folder / "pulse.h5", "r+") as file:
        file["data/3" if "data/3" in file else "data"]["meshes/a"].attrs.update(attributes)


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"encoding": "variable_based"},
        {"gridSpacing": [0.5, 0.5], "gridUnitSI": [2e-6, 4e-6], "gridGlobalOffset": [-12.0, 0.0]},
        {"values": MIRRORED, "geometryParameters": "m=2;imag=-"},
        {"values": 4 * MODES.astype(np.complex64), "unitSI": 0.25},
        {"values": MODES.transpose(0, 2, 1), "dataOrder": "F"},
        {"values": MODES[:, ::-1], "axisLabels": ["t", "r"], "gridUnitSI": [1 / c, 1]},
    ],
)
def test_every_form_of_one_pulse_reads_the_same(tmp_path, form):
    write(tmp_path, **form)
    done = run(tmp_path, DECK)
    series = OpenPMDTimeSeries(done.series, backend="h5py")
    a, info = series.get_field("laserEnvelope", iteration=0, m="all", theta=1.0)
    r, z = info.r[:, None] / WAIST, info.z / LENGTH
    assert a == approx(
        np.exp(-(r**2) - z**2 + 0.5j * z**3) * (1 + r * (0.2 * np.cos(1) + 0.5 * np.sin(1))), abs=1e-5
    )
    assert "at 800 nm, linear at 0° to x, with a spot of 20." in done.messages


@pytest.mark.parametrize(
    ("words", "form"),
    [
        ("`imag=0`", {"geometryParameters": "m=2;imag=0"}),
        ("`m=5`", {"geometryParameters": "m=5;imag=+"}),
        ("`spherical`", {"geometry": "spherical"}),
        ("`unitDimension` of", {"unitDimension": [1.0, 1, -2, -1, 0, 0, 0]}),
        (
            "`gridUnitDimension` of the axis `z`",
            {"gridUnitDimension": [0.0, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]},
        ),
        ("a0 is", {"values": 1e12 * MODES}),
        ("over a metre", {"gridSpacing": [1.0, 2.0]}),
        ("wavelength is not between", {"angularFrequency": 40.0}),
        ("far smaller", {"gridUnitSI": 1e-6}),
    ],
)
def test_what_is_unknown_or_absurd_is_refused_by_name(tmp_path, words, form):
    write(tmp_path, **form)
    assert words in run(tmp_path, DECK, status=2).messages
