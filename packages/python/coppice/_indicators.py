"""Error indicators. Each gives a value for each cell. Components add up as a root of squares, unless one is picked."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Reals
from ._cells import CellMesh
from ._engine import call
from ._fields import Field, field_argument, field_of
from ._wire import from_record


def _estimate(operation: str, field: Field, **options: object) -> Reals:
    indicator: Reals = call(operation, field=field_argument(field), **options)
    return indicator


def gradient_indicator(field: Field, *, component: int | None = None) -> Reals:
    """The cell's size times the gradient's length. It suits fronts."""
    return _estimate("gradientIndicator", field, component=component)


def jump_indicator(field: Field, *, component: int | None = None) -> Reals:
    """On cells, the largest difference to a neighbour. On nodes, the jumps of the normal derivative (Kelly)."""
    return _estimate("jumpIndicator", field, component=component)


def loehner_indicator(field: Field, *, component: int | None = None, filter: float | None = None) -> Reals:
    """Second differences over first ones, from 0 to 1. `filter`, 0.01 by default, damps ripples."""
    return _estimate("loehnerIndicator", field, component=component, filter=filter)


def recovery_indicator(field: Field, *, component: int | None = None) -> Reals:
    """The L2 norm of the gradient's change on averaging it (Zienkiewicz and Zhu). It estimates the error in energy."""
    return _estimate("recoveryIndicator", field, component=component)


def hessian_indicator(field: Field, *, component: int | None = None, norm: float | None = None) -> Reals:
    """The error of linear interpolation in the Lp norm, from a fitted Hessian. `norm` is p, by default 2."""
    return _estimate("hessianIndicator", field, component=component, norm=norm)


def directional_indicator(field: Field) -> Reals:
    """A row for each cell, with a value for each of its axes. `mark_directions` takes it."""
    return _estimate("directionalIndicator", field)


def face_error_indicator(
    velocity: Field,
    pressure: Field,
    *,
    viscosity: float,
    density: float = 1.0,
    sum: Literal["signed", "squares"] = "signed",
) -> list[Reals]:
    """The truncation error of a finite volume flow solver's fluxes: an array for mass, and one for each momentum."""
    flow = {"velocity": field_argument(velocity), "pressure": field_argument(pressure)}
    return list(call("faceErrorIndicator", viscosity=viscosity, density=density, sum=sum, **flow))


@dataclass(frozen=True, eq=False)
class RecoveryEstimate:
    """The error in a gradient, in the L2 norm: in each cell and in all. `error / norm` is the relative error."""

    errors: Reals
    error: float
    norm: float
    #: The recovered gradient, on the nodes: x, y, z for each component.
    gradient: Field


def recovery_estimate(
    field: Field,
    *,
    recovery: Literal["projection", "average"] = "projection",
    measure: Literal["gradient", "strain"] = "gradient",
    coefficient: ArrayLike = 1.0,
) -> RecoveryEstimate:
    """How far the gradient is from a continuous one. `coefficient` multiplies it: one number, or one for each cell."""
    factor = coefficient if np.ndim(coefficient) == 0 else _arrays.reals(coefficient, "coefficient")
    found = call(
        "recoveryEstimate", field=field_argument(field), recovery=recovery, measure=measure, coefficient=factor
    )
    return from_record(RecoveryEstimate, found, gradient=field_of(found["gradient"], field.cells))


def target_sizes(
    cells: CellMesh,
    estimates: RecoveryEstimate | Iterable[RecoveryEstimate],
    *,
    tolerance: float,
    min_size: float | None = None,
    max_size: float | None = None,
) -> Reals:
    """The longest edge that each cell should have, to bring the relative error to `tolerance` and spread it evenly."""
    given = estimates if isinstance(estimates, Iterable) else [estimates]
    norms = [{"errors": _arrays.reals(each.errors, "errors"), "error": each.error, "norm": each.norm} for each in given]
    sizes: Reals = call(
        "targetSizes", cells=cells, estimates=norms, tolerance=tolerance, min_size=min_size, max_size=max_size
    )
    return sizes
