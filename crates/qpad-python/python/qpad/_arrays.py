"""Users' values as arrays."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]


def real(name: str, values: ArrayLike) -> Floats:
    """Refuse what NumPy would quietly turn into numbers: text, None, imaginary parts and masks."""
    array = np.asarray(values)
    if array.dtype.kind not in "fiu" or np.ma.is_masked(values):
        raise ValueError(f"`{name}` must be real numbers, none of them masked, but is of {array.dtype}")
    return array.astype(np.float64, copy=False)


def column(name: str, values: ArrayLike, count: int = 1) -> Floats:
    """An array of one dimension. A single number is repeated `count` times."""
    array = real(name, values)
    if array.ndim > 1:
        raise ValueError(f"`{name}` must have one dimension, but has the shape {array.shape}")
    return array if array.ndim else np.full(count, array)
