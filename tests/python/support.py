"""Runs the qpad executable that $QPAD names, and holds what the tests of the package share."""

import csv
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from openpmd_viewer import OpenPMDTimeSeries
from scipy.constants import c, e, epsilon_0, m_e

DENSITY = 1e24
OMEGA_P = float(np.sqrt(DENSITY * e**2 / (epsilon_0 * m_e)))
SKIN_DEPTH = c / OMEGA_P
REST_ENERGY_MEV = 1e-6 * m_e * c**2 / e
WAVE_BREAKING = m_e * c * OMEGA_P / e


@dataclass
class Run:
    folder: Path
    messages: str

    @property
    def series(self) -> str:
        return str(self.folder / "openpmd")

    def file(self, step: int) -> Path:
        return self.folder / "openpmd" / f"data_{step:08d}.h5"

    def history(self, column: str) -> NDArray[np.float64]:
        with (self.folder / "history.csv").open() as file:
            return np.array([float(row[column] or "nan") for row in csv.DictReader(file)])

    def first(self, *columns: str) -> list[float]:
        return [float(self.history(column)[0]) for column in columns]


def qpad(*arguments: str | Path, status: int = 0) -> str:
    """Gives all that the command has printed."""
    done = subprocess.run([os.environ["QPAD"], *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


def run(folder: Path, deck: str, name: str = "run", status: int = 0) -> Run:
    """Runs a native deck, whose paths are relative to `folder`."""
    path = folder / f"{name}.toml"
    path.write_text(deck)
    return Run(folder / name, qpad("run", path, "-o", folder / name, "--overwrite", status=status))


def read_beam(folder: Path, keys: str, status: int = 0) -> Run:
    """Loads one beam, called `b`, into an empty box."""
    deck = f"""
    simulation = {{ density = "1e18 cm^-3", length = 0 }}
    grid = {{ radius = 5, xi = [-5, 10], cells = [20, 30] }}
    beam = [{{ name = "b", {keys} }}]
    """
    return run(folder, deck, status=status)


def pulse_centroid(done: Run, step: int) -> float:
    """The mean ξ of the first laser's |a|², in metres."""
    series = OpenPMDTimeSeries(done.series, backend="h5py")
    a, info = series.get_field("laserEnvelope", iteration=step)
    return float(c * series.current_t - np.average(info.z, weights=abs(info.r) @ abs(a) ** 2))


def small_stage() -> dict[str, Any]:
    """A laser and a witness called `w`, for four quick steps."""
    bunch = {"charge": "5 pC", "gamma": 400, "size": "3 um", "length": "2 um", "center": "22 um"}
    return {
        "simulation": {"density": "1e18 cm^-3", "length": "0.2 mm", "step": "50 um"},
        "grid": {"radius": "100 um", "xi": ["-22 um", "36 um"], "cells": [125, 200]},
        "laser": [{"wavelength": "800 nm", "a0": 1, "waist": "20 um", "duration": "25 fs"}],
        "plasma": [{}],
        "beam": [{"name": "w", "particles": 2000, **bunch}],
    }


def assert_same_history(one: dict[str, NDArray[np.float64]], other: dict[str, NDArray[np.float64]]) -> None:
    assert one.keys() == other.keys()
    for name, values in one.items():
        np.testing.assert_array_equal(values, other[name], name)
