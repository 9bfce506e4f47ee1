"""Waiting for native work, in a way that Ctrl-C can end."""

import sys
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import TypeVar

from ._native import Control

T = TypeVar("T")

_TICK = 0.1
# A sweep ends at its next slice. Reading a deck cannot be cancelled, and is left to end by itself.
_GRACE = 0.7


def wait(work: Callable[[Control], T], show: Callable[[int], object] | None = None) -> T:
    """Do `work` on another thread, since Python handles signals only between its own instructions."""
    control = Control()
    future: futures.Future[T] = futures.Future()

    def fulfil() -> None:
        try:
            future.set_result(work(control))
        except BaseException as error:
            future.set_exception(error)

    try:
        threading.Thread(target=fulfil, name="qpad").start()
        while not futures.wait([future], _TICK).done:
            if show:
                show(control.step())
    except BaseException:
        control.cancel()
        futures.wait([future], _GRACE)
        raise
    return future.result()


@contextmanager
def progress_bar(progress: bool | str | None, steps: int) -> Iterator[Callable[[int], object] | None]:
    """Give the function that moves a bar to a step. With None, there is one if somebody watches."""
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not progress:
        yield None
        return
    from tqdm import tqdm

    with tqdm(total=steps, desc=progress if isinstance(progress, str) else None, unit="step") as bar:
        yield lambda step: bar.update(step - bar.n)
        bar.update(steps - bar.n)
