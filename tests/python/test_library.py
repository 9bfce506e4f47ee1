"""What any Python library should do: threads, processes, Ctrl-C, a bar, docstrings and a command."""

import inspect
import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from support import assert_same_history, small_stage

import qpad
import qpad.picmi
import qpad.wake_t


def test_runs_overlap_in_threads():
    # Neither can pass its second step until the other has reached its own.
    barrier = threading.Barrier(2, timeout=60)

    def density(r, s):
        if len(s) > 400 and abs(s - 1e-4).min() < 1e-12 and s.min() > 0:
            barrier.wait()
            met.append(True)
        return 1e24

    met: list[bool] = []
    deck = small_stage() | {"plasma": {"function": density}}
    with ThreadPoolExecutor(2) as pool:
        one, other = pool.map(qpad.run, [deck, deck])
    assert met
    assert_same_history(one.history, other.history)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_runs_work_in_processes(method):
    here = qpad.run(small_stage(), threads=2)
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        assert_same_history(pool.submit(qpad.run, small_stage()).result(60).history, here.history)
        with pytest.raises(qpad.DeckError, match="simulation"):
            pool.submit(qpad.run, {}).result(60)


@pytest.mark.parametrize("options", ["", ", output='out'"])
def test_ctrl_c_ends_a_run_of_hours_while_python_goes_on(tmp_path, options):
    script = f"""
import signal, threading, qpad
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job ignores it.
threading.Timer(1, print, ["running"], {{"flush": True}}).start()
try:
    qpad.run({small_stage()}, set={{"simulation.length": "50 mm", "simulation.step": "0.1 um"}}{options})
except KeyboardInterrupt:
    print(len(qpad.run({small_stage()}).history["step"]))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=tmp_path) as process:
        try:
            assert process.stdout and process.stdout.readline() == b"running\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == b"5\n"
        finally:
            process.kill()
    assert process.returncode == 0


def test_there_is_a_bar_only_if_it_is_asked_for_or_watched(capfd):
    qpad.run(small_stage())
    assert capfd.readouterr() == ("", "")
    qpad.run(small_stage(), progress=True)
    assert "4/4" in capfd.readouterr().err


def test_every_name_has_a_docstring_and_the_core_needs_no_other_code():
    for module in (qpad, qpad.wake_t, qpad.picmi):
        for name in set(module.__all__) - {"codename"}:
            assert inspect.getdoc(getattr(module, name)), name
    script = "import qpad, sys; assert not {'wake_t', 'picmistandard', 'scipy', 'h5py'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_package_has_the_command(tmp_path):
    def command(*arguments):
        line = [sys.executable, "-m", "qpad", *arguments]
        return subprocess.run(line, capture_output=True, text=True, cwd=tmp_path, check=False)

    (tmp_path / "deck.toml").write_text(command("example", "vacuum").stdout)
    assert command("run", "deck.toml", "--set", "grid.cells=[64,50]").returncode == 0
    assert (tmp_path / "deck" / "summary.png").exists()
    assert command("run", "missing.toml").returncode == 2
