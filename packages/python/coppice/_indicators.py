"""Error indicators. Each gives a value for each cell. Components add up as a root of squares, unless one is picked."""

from __future__ import annotations

from ._arrays import Reals
from ._engine import call
from ._fields import Field, field_argument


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
