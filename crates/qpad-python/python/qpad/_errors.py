"""Exceptions and warnings."""

import inspect
import os
import warnings


class DeckError(ValueError):
    """Bad input. `key` is the key at fault, such as `laser[0].waist`, if there is one."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


class RunError(RuntimeError):
    """A run that began and could not go on."""


class PhysicsWarning(UserWarning):
    """A reason not to trust a run.

    `kind` says what it is in a few words. `step` is the step from which it holds, or None if the
    deck itself gives it.
    """

    def __init__(self, message: str, kind: str = "", step: int | None = None) -> None:
        super().__init__(message)
        self.kind, self.step = kind, step


def at_key(key: str, message: str) -> DeckError:
    """The error for a fault in the value of `key`."""
    return DeckError(f"{key}: {message}", key)


def doubt(step: int | None, kind: str, message: str) -> PhysicsWarning:
    """The warning for one of a run's doubts."""
    return PhysicsWarning(f"{kind if step is None else f'from step {step}'}: {message}", kind, step)


def warn(warning: Warning) -> None:
    """Issue a warning at the line that called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
