"""Densities that openPMD-api has written, against the formula that they were sampled from."""

from pathlib import Path
from typing import Any

import numpy as np
import openpmd_api as api
import pytest
from numpy.typing import NDArray
from pytest import approx
from support import DENSITY, small_stage

import qpad

RADII, PLACES = 5e-6 + 1e-5 * np.arange(12), 5e-5 * np.arange(6)
CHANNEL = DENSITY * (1 + (RADII[:, None] / 5e-5) ** 2) * (1 + PLACES / 1e-3)
FORMULA = {"formula": "(1 + (r / 50)^2) * (1 + s / 1000)", "formula_unit": "um"}


def write(
    path: Path, values: NDArray[np.float64], labels: str = "rz", geometry: str = "thetaMode", length: int = -3
) -> Path:
    """In µm and cm⁻³, with the radii at the centres of cells."""
    series = api.Series(str(path), api.Access.create)
    mesh = series.iterations[0].meshes["ne"]
    mesh.geometry = getattr(api.Geometry, geometry)
    mesh.axis_labels, mesh.grid_unit_SI = list(labels), 1e-6
    mesh.grid_spacing = [50.0 if label == "z" else 10.0 for label in labels]
    mesh.grid_global_offset = [0.0] * len(labels)
    mesh.unit_dimension = {api.Unit_Dimension.L: length}
    record, stored = mesh[api.Mesh_Record_Component.SCALAR], np.ascontiguousarray(values * 1e-6)
    record.position, record.unit_SI = [0.5 * (label == "r") for label in labels], 1e6
    record.reset_dataset(api.Dataset(stored.dtype, stored.shape))
    record.store_chunk(stored)
    series.close()
    return path


def run(plasma: dict[str, Any]) -> qpad.Result:
    return qpad.run(small_stage() | {"plasma": [plasma]})


def test_a_mesh_of_a_channel_gives_what_its_formula_does(tmp_path: Path) -> None:
    expected = run(FORMULA).history
    for path in (
        write(tmp_path / "modes.h5", CHANNEL[None]),
        write(tmp_path / "turned.h5", CHANNEL.T[None], "zr"),
        write(tmp_path / "plane.h5", CHANNEL, geometry="cylindrical"),
    ):
        found = run({"map_file": path}).history
        for column in ("laser1_a0", "w_energy_MeV"):
            assert found[column] == approx(expected[column], rel=1e-8)


def test_the_harmonics_that_are_left_out_earn_a_warning(tmp_path: Path) -> None:
    path = write(tmp_path / "tilted.h5", np.stack([CHANNEL, 0.03 * CHANNEL, 0.04 * CHANNEL]))
    assert any("up to 5.0 %" in str(warning) for warning in run({"map_file": path}).warnings)


@pytest.mark.parametrize(
    ("values", "keys", "cause"),
    [
        (np.ones((4, 4, 4)), {"labels": "xyz", "geometry": "cartesian"}, "average it around the axis"),
        (CHANNEL[None], {"length": -2}, "unitDimension"),
        (-CHANNEL[None], {}, "negative"),
        (np.nan * CHANNEL[None], {}, "NaN"),
        (np.stack([CHANNEL, CHANNEL]), {}, "odd count"),
    ],
)
def test_other_meshes_are_refused(
    tmp_path: Path, values: NDArray[np.float64], keys: dict[str, Any], cause: str
) -> None:
    with pytest.raises(qpad.DeckError, match=cause):
        run({"map_file": write(tmp_path / "bad.h5", values, **keys)})
