"""The ways to say which cells are to be refined or coarsened."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays
from ._arrays import Bytes, Flags, Integers, Marks, Reals
from ._errors import InputError

if TYPE_CHECKING:
    from ._cells import CellMesh


class CellColumns:
    """All cells at once, for a function such as `lambda cell: cell.x < cell.h`. Each attribute has a value for each."""

    def __init__(self, cells: CellMesh) -> None:
        self.cells = cells

    @cached_property
    def _centres(self) -> Reals:
        return self.cells.centres()

    @property
    def x(self) -> Reals:
        """The mean of the corners' x."""
        return self._centres[:, 0]

    @property
    def y(self) -> Reals:
        """The mean of the corners' y."""
        return self._centres[:, 1]

    @property
    def z(self) -> Reals:
        """The mean of the corners' z."""
        return self._centres[:, 2]

    @cached_property
    def h(self) -> Reals:
        """The length of the longest edge."""
        return self.cells.longest_edges()

    @cached_property
    def volume(self) -> Reals:
        """The length, area or volume."""
        return self.cells.volumes()

    @cached_property
    def level(self) -> NDArray[np.int64]:
        """The level of the leaf."""
        return self.cells.levels.astype(np.int64)

    @cached_property
    def tree(self) -> Integers:
        """The cell of the coarse mesh."""
        return self.cells.trees()

    @cached_property
    def tag(self) -> Integers:
        """The tag of the first region, or 0."""
        return self.cells.tags()

    @cached_property
    def shape_id(self) -> Bytes:
        """The place of the shape in `SHAPES`."""
        return self.cells.shape_ids()

    def in_group(self, name: str) -> Flags:
        """Whether it lies in the region of that name, or touches the boundary of that name."""
        return self.cells.in_group(name)


@dataclass(frozen=True)
class NearSurface:
    """What `near_surface` gives."""

    triangles: Reals


def near_surface(triangles: ArrayLike) -> NearSurface:
    """A test for the cells that touch a surface, given as (triangles, 3 corners, 3 coordinates)."""
    return NearSurface(_arrays.triangles(triangles, "triangles"))


CellFunction = Callable[[CellColumns], ArrayLike]
CellTest = ArrayLike | str | NearSurface | CellFunction


def evaluated(values: ArrayLike | CellFunction, cells: CellMesh) -> ArrayLike:
    """An array as it is, or a function's answer for all cells. One value stands for all."""
    if not callable(values):
        return values
    answer = np.asanyarray(values(CellColumns(cells)))
    return np.full(cells.cell_count, answer) if answer.ndim == 0 else answer


def criterion(test: CellTest, cells: CellMesh, verb: str) -> Marks | str | dict[str, Any]:
    if isinstance(test, str):
        return test
    if isinstance(test, NearSurface):
        return {"near_surface": test.triangles}
    marks = _arrays.signs(evaluated(test, cells), "test")
    # Any mark but 0 is a yes, so the marks of a marker would refine the cells that are meant to be coarsened.
    if (marks < 0).any() and (verb == "refine" or (marks > 0).any()):
        raise InputError(f"{verb} takes a yes or a no for each cell. Give marks of 1 and -1 to adapt.")
    return marks
