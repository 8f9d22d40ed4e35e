"""The user's arrays, in the types that the engine takes. What would wrap round or be cut off is refused."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentTypeError, InputError

Reals = NDArray[np.float64]
Integers = NDArray[np.int32]
Bytes = NDArray[np.uint8]
Marks = NDArray[np.int8]
Flags = NDArray[np.bool_]
Array = TypeVar("Array", bound=NDArray[Any])


def _checked(values: ArrayLike, name: str) -> NDArray[Any]:
    if getattr(values, "mask", None) is not None and np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries. Fill them first.")
    array = np.asarray(values)
    if array.dtype.kind not in "biuf" or array.ndim == 0:
        found = f"an array of {array.dtype}" if array.ndim > 0 else f"of the type {type(values).__name__}"
        raise ArgumentTypeError(f"{name} is {found}, but should be an array of real numbers.")
    return array


def _fits(array: NDArray[Any], least: int, most: int) -> bool:
    return array.size == 0 or (least <= int(array.min()) and int(array.max()) <= most)


def reals(values: ArrayLike, name: str) -> Reals:
    return _checked(values, name).astype(np.float64, copy=False)


def numbers(values: ArrayLike, name: str) -> NDArray[Any]:
    """The values in their own type, or in the nearest that the engine has."""
    array = _checked(values, name)
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "b":
        return array.astype(np.uint8)
    if kind == "f" or size <= 4:
        return array.astype(f"<{kind}{min(max(size, 4), 8) if kind == 'f' else size}", copy=False)
    if not _fits(array, -(2**53), 2**53):
        raise InputError(f"{name} has integers beyond 2**53, which would be rounded.")
    return array.astype(np.int32 if _fits(array, -(2**31), 2**31 - 1) else np.float64)


def _whole(values: ArrayLike, name: str, dtype: type[np.integer[Any]]) -> NDArray[Any]:
    array, limits = _checked(values, name), np.iinfo(dtype)
    if array.dtype.kind == "b" or (array.dtype.kind == "f" and not np.array_equal(array, np.rint(array))):
        raise ArgumentTypeError(f"{name} is an array of {array.dtype}, but should hold whole numbers.")
    if array.size > 0 and not limits.min <= float(array.min()) <= float(array.max()) <= limits.max:
        raise InputError(f"{name} has numbers outside {limits.min} to {limits.max}.")
    return array.astype(dtype, copy=False)


def indices(values: ArrayLike, name: str) -> Integers:
    return _whole(values, name, np.int32)


def small_numbers(values: ArrayLike, name: str) -> Bytes:
    return _whole(values, name, np.uint8)


def signs(values: ArrayLike, name: str) -> Marks:
    """1, 0 or -1 for each value. True is 1."""
    array = _checked(values, name)
    if array.dtype.kind == "f" and np.isnan(array).any():
        raise InputError(f"{name} holds NaN, which is no mark.")
    return (array if array.dtype.kind == "b" else np.sign(array)).astype(np.int8, copy=False)


def points(values: ArrayLike, name: str) -> Reals:
    """Rows of x, y, z, from rows of one to three coordinates, or from one point."""
    array = np.atleast_2d(reals(values, name))
    if array.size == 0:
        return np.empty((0, 3))
    if array.ndim > 2 or array.shape[1] > 3:
        raise InputError(f"{name} has the shape {np.shape(values)}, but needs a row of 1 to 3 coordinates for each.")
    return array if array.shape[1] == 3 else np.pad(array, ((0, 0), (0, 3 - array.shape[1])))


def triangles(values: ArrayLike, name: str) -> Reals:
    """Rows of x, y, z, three for each triangle."""
    array = reals(values, name)
    if array.size % 9 != 0:
        raise InputError(f"{name} has the shape {array.shape}, but needs 3 corners of 3 coordinates for each.")
    return array.reshape(-1, 3)


def frozen(array: Array) -> Array:
    """The array, made read-only. An object gives the same one to all who ask, so none may change it."""
    array.flags.writeable = False
    return array
