"""From an indicator to marks for `adapt`: 1 to refine, -1 to coarsen."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Bytes, Marks
from ._cells import CellMesh
from ._engine import call
from ._fields import Field, field_argument
from ._forests import Adjacency, DirectionalMesh, Forest


class MarkOptions(TypedDict, total=False):
    """What every marker takes."""

    max_level: int
    min_level: int
    #: This many layers of neighbours are brought towards the level of a picked cell.
    buffer: int


class DirectionMasks(NamedTuple):
    """The masks for `cells.split(split, merge=merge)`."""

    split: Bytes
    merge: Bytes


def _mark(operation: str, cells: CellMesh, indicator: ArrayLike, **options: object) -> Marks:
    marks: Marks = call(operation, cells=cells, indicator=_arrays.reals(indicator, "indicator"), **options)
    return marks


def mark_by_threshold(
    cells: CellMesh,
    indicator: ArrayLike,
    *,
    refine_above: float | None = None,
    coarsen_below: float | None = None,
    relative: bool = False,
    **options: Unpack[MarkOptions],
) -> Marks:
    """Refine above one value and coarsen below another. If `relative`, they are shares of the largest."""
    limits = {"refine_above": refine_above, "coarsen_below": coarsen_below, "relative": relative}
    return _mark("markByThreshold", cells, indicator, **limits, **options)


def mark_by_fraction(
    cells: CellMesh,
    indicator: ArrayLike,
    *,
    refine: float | None = None,
    coarsen: float | None = None,
    **options: Unpack[MarkOptions],
) -> Marks:
    """Refine one share of all cells, those with the largest values, and coarsen another."""
    return _mark("markByFraction", cells, indicator, refine=refine, coarsen=coarsen, **options)


def mark_by_doerfler(
    cells: CellMesh,
    indicator: ArrayLike,
    *,
    theta: float | None = None,
    coarsen: float | None = None,
    **options: Unpack[MarkOptions],
) -> Marks:
    """Refine the fewest cells that hold the share `theta`, 0.5 by default, of the squared indicator."""
    return _mark("markByDoerfler", cells, indicator, theta=theta, coarsen=coarsen, **options)


def mark_by_count(
    cells: CellMesh,
    indicator: ArrayLike,
    *,
    target_cells: float,
    at_most: bool = False,
    balance: Adjacency | None = None,
    tolerance: float | None = None,
    coarsen_ratio: float | None = None,
    **options: Unpack[MarkOptions],
) -> Marks:
    """Refine and coarsen so that one step, with its `balance` and the cells' transition, gives about `target_cells`."""
    aim = {"target_cells": target_cells, "at_most": at_most, "tolerance": tolerance, "coarsen_ratio": coarsen_ratio}
    return _mark("markByCount", cells, indicator, balance=balance, **aim, **options)


def mark_by_size(cells: CellMesh, sizes: ArrayLike, *, coarsen: bool = False, **options: Unpack[MarkOptions]) -> Marks:
    """Refine the cells whose longest edge is above their size. With `coarsen`, coarsen those below half of it."""
    return _mark("markBySize", cells, sizes, coarsen=coarsen, **options)


def mark_by_mean(cells: CellMesh, indicators: ArrayLike, *, cap: int = 1, **options: Unpack[MarkOptions]) -> Marks:
    """Marks for `refine_by`: log4 of an indicator over its geometric mean, at most `cap`. It takes a list too."""
    each = list(np.atleast_2d(_arrays.reals(indicators, "indicators")))
    marks: Marks = call("markByMean", cells=cells, indicator=each, cap=cap, **options)
    return marks


def refine_by(cells: CellMesh, marks: ArrayLike, *, max_leaves: int | None = None) -> Forest:
    """Refine each cell's leaf as many times as its mark says."""
    return cells._forest("refineBy", marks=_arrays.numbers(marks, "marks"), max_leaves=max_leaves)


def mark_directions(
    cells: CellMesh,
    indicator: ArrayLike,
    *,
    tolerance: float,
    merge_ratio: float | None = None,
    buffer: int | None = None,
) -> DirectionMasks:
    """Halve along the axes where `directional_indicator` is above the share `tolerance` of its largest value."""
    options = {"tolerance": tolerance, "merge_ratio": merge_ratio, "buffer": buffer}
    masks = call("markDirections", cells=cells, indicator=_arrays.reals(indicator, "indicator"), **options)
    return DirectionMasks(masks["split"], masks["merge"])


def adapt_to_field(
    forest: Forest,
    field: Field | str,
    *,
    target_cells: float,
    at_most: bool = False,
    criterion: Literal["hessian", "gradient"] = "hessian",
    norm: float | None = None,
    component: int | None = None,
    max_level: int | None = None,
    min_level: int | None = None,
    balance: Adjacency | None = None,
    transition: str | None = None,
) -> Forest:
    """The forest of about `target_cells` that best resolves a field, or the data of that name in the mesh's file.

    The count allows for `balance` and `transition`. It coarsens only if `min_level` is given.
    """
    handle = call(
        "adaptToField",
        forest=forest,
        field=field if isinstance(field, str) else field_argument(field),
        **{"target_cells": target_cells, "at_most": at_most, "balance": balance, "transition": transition},
        **{"criterion": criterion, "norm": norm, "component": component},
        **{"max_level": max_level, "min_level": min_level},
    )
    return Forest(handle, forest.mesh)


def split_to_field(
    start: Forest | DirectionalMesh,
    field: Field | str,
    *,
    target_cells: float,
    at_most: bool = False,
    max_level: int | None = None,
) -> DirectionalMesh:
    """As `adapt_to_field`, by directional splits."""
    guide = field if isinstance(field, str) else field_argument(field)
    handle = call(
        "splitToField", cells=start, field=guide, target_cells=target_cells, at_most=at_most, max_level=max_level
    )
    return DirectionalMesh(handle, Forest(call("forestOf", cells=handle), start.mesh))
