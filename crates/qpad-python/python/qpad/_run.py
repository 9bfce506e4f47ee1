"""A deck from its start to its end."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from ._arrays import Floats
from ._errors import RunError, warn
from ._inputs import Deck, count_threads, resolve
from ._result import Result
from ._state import state_from
from ._waiting import progress_bar, wait


def run(
    deck: Deck,
    *,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    at: Sequence[float] | Floats = (),
    output: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool | str | None = None,
) -> Result:
    """Run a deck, with the same bits as the command.

    Args:
        deck: A TOML deck's or a QPAD deck's path, or a dict with a TOML deck's keys. A bare number is
            in plasma units, and a string carries its unit.
        set: Values to change, such as `{"laser.a0": 3, "beam.witness.charge": "20 pC"}`.
        threads: How many to compute on; one for each core by default. They change no bit.
        at: Distances in m at which to keep the state, in `Result.states`. Steps are made to end there.
        output: A folder for the files that the command writes. Without it, none is written.
        overwrite: Replace the results in that folder.
        resume: Continue from the latest checkpoint in that folder.
        progress: Whether to show a bar, or its title. By default a terminal and a notebook get one.

    Raises:
        DeckError: If the input is wrong.
        RunError: If a step cannot be computed, or the deck's wall time ends the run early.
        OSError: If the folder holds results already, or cannot be written.
    """
    if (overwrite or resume) and (output is None or (overwrite and resume)):
        raise ValueError("`overwrite` and `resume` need an `output`, and exclude each other")
    existing = "resume" if resume else "overwrite" if overwrite else "refuse"
    count, checked = count_threads(threads), resolve(deck, set, at)
    positions = checked.positions()
    with progress_bar(progress, len(positions) - 1) as show:
        record, kept = wait(lambda control: checked.complete(count, output, existing, control), show)
    if not record.is_finished():
        raise RunError("stopped for `checkpoint.wall_time`, with a checkpoint; continue with resume=True")

    states = [state_from(parts) for parts in kept]
    by_distance = {state.s: state for state in states}
    asked = [by_distance[positions[step]] for step in checked.asked if positions[step] in by_distance]
    if len(asked) < len(checked.asked):
        raise RunError("the run has ended, but it resumed past a distance that `at` asks for")
    shown = [state for state in states if state.s == checked.wake_position()]
    result = Result(record, checked.notes(), states[-1], (shown or states)[-1], asked)
    for warning in result.warnings:
        if warning.step is not None:
            warn(warning)
    return result
