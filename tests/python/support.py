"""Runs the qpad executable that $QPAD names."""

import csv
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.constants import c, e, epsilon_0, m_e

DENSITY = 1e24
OMEGA_P = float(np.sqrt(DENSITY * e**2 / (epsilon_0 * m_e)))
SKIN_DEPTH = c / OMEGA_P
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


def run(folder: Path, deck: str, name: str = "run", status: int = 0) -> Run:
    """Runs a native deck, whose paths are relative to `folder`."""
    path = folder / f"{name}.toml"
    path.write_text(deck)
    command = [os.environ["QPAD"], "run", str(path), "-o", str(folder / name)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return Run(folder / name, done.stdout + done.stderr)
