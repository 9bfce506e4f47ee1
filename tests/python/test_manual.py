"""The Python in the README and in the manual runs as it is printed."""

import re
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("agg")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_runs(page, tmp_path, monkeypatch):
    text = (Path(__file__).parents[2] / page).read_text()
    blocks = re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    assert blocks, f"{page} has no Python"
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    # optimas needs an MPI library and starts processes of its own.
    for block in (block for block in blocks if "from optimas" not in block):
        exec(compile(block, page, "exec"), names)
