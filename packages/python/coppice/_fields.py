"""Values on cells and nodes, and their transfer."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Reals
from ._cells import CellMesh
from ._criteria import CellColumns
from ._engine import call
from ._errors import ArgumentTypeError, InputError
from ._nodes import Nodes


@dataclass(eq=False)
class Field:
    """Named values with a row for each cell, or for each node. They are yours to change or to replace."""

    name: str
    values: Reals
    #: The cells that it lies on, or whose nodes it lies on.
    cells: CellMesh
    #: None for a field on cells.
    nodes: Nodes | None = None

    @property
    def components(self) -> int:
        """The number of values in a row."""
        return math.prod(np.shape(self.values)[1:])


Fields = Field | Iterable[Field] | Mapping[str, ArrayLike]
#: What a function of all cells or nodes gives: a row for each, or a tuple of components, each a column or a constant.
Columns = ArrayLike | tuple[ArrayLike, ...]


def _filled(name: str, init: ArrayLike, count: int, items: str, components: int | None) -> Reals:
    row = () if components is None or components == 1 else (components,)
    if np.ndim(init) == 0:
        return np.full((count, *row), _arrays.reals(np.atleast_1d(init), name)[0])
    values = _arrays.reals(init, f'The field "{name}"').copy()
    if row and values.shape == (count * row[0],):
        return values.reshape(count, *row)
    if len(values) != count or components not in (None, math.prod(values.shape[1:])):
        need = f"{components} values" if row else "a row"
        raise InputError(
            f'The field "{name}" has the shape {values.shape}, but needs {need} for each of {count} {items}.'
        )
    return values


def _columns(answer: Any, count: int) -> ArrayLike:
    is_columns = isinstance(answer, (tuple, list))
    return np.column_stack([np.broadcast_to(each, count) for each in answer]) if is_columns else answer


def cell_field(
    cells: CellMesh, name: str, init: ArrayLike | Callable[[CellColumns], Columns] = 0.0, components: int | None = None
) -> Field:
    """A field on cells, from one number, from a copy of an array, or from a function of `CellColumns`."""
    if not isinstance(cells, CellMesh):
        raise ArgumentTypeError(f"A cell field lies on a forest or a view of one, not on a {type(cells).__name__}.")
    values = _columns(init(CellColumns(cells)), cells.cell_count) if callable(init) else init
    return Field(name, _filled(name, values, cells.cell_count, "cells", components), cells)


def node_field(
    nodes: Nodes,
    name: str,
    init: ArrayLike | Callable[[Reals, Reals, Reals], Columns] = 0.0,
    components: int | None = None,
) -> Field:
    """A field on nodes, from one number, from a copy of an array, or from a function of the arrays x, y and z.

    With a function, the hanging nodes take their values from their masters.
    """
    if not isinstance(nodes, Nodes):
        raise ArgumentTypeError(f"A node field lies on `cells.nodes(order)`, not on a {type(nodes).__name__}.")
    given = _columns(init(*nodes.coordinates().T), nodes.count) if callable(init) else init
    values = _filled(name, given, nodes.count, "nodes", components)
    if callable(init) and nodes.independent_count < nodes.count:
        nodes.constrain(values)
    return Field(name, values, nodes.cells, nodes)


def field_argument(field: Field) -> dict[str, Any]:
    if not isinstance(field, Field):
        raise ArgumentTypeError(f"This needs a Field, not a {type(field).__name__}. Use cell_field or node_field.")
    values = _arrays.numbers(field.values, f'The field "{field.name}"')
    return {"name": field.name, "values": values, "on": field.cells if field.nodes is None else field.nodes}


def fields_argument(fields: Fields, cells: CellMesh) -> list[dict[str, Any]]:
    """A mapping gives values on the cells, by name. They keep their type."""
    if isinstance(fields, Mapping):
        fields = [
            Field(name, each.values, each.cells, each.nodes)
            if isinstance(each, Field)
            else Field(name, _arrays.numbers(each, name), cells)
            for name, each in fields.items()
        ]
    return [field_argument(field) for field in ([fields] if isinstance(fields, Field) else fields)]


def field_of(record: Mapping[str, Any], known: CellMesh | Nodes) -> Field:
    """A field from the engine. It lies on what is known, or else brings its nodes, or lies on the leaves."""
    cells, on = known.cells if isinstance(known, Nodes) else known, record["on"]
    if on is None:
        return Field(record["name"], record["values"], cells, known if isinstance(known, Nodes) else None)
    if on.kind == "nodes":
        return Field(record["name"], record["values"], cells, cells._adopt(on))
    return Field(record["name"], record["values"], cells if on.facts["cell_count"] == len(cells) else cells.forest)


@overload
def transfer(
    fields: Field,
    target: CellMesh | Nodes,
    *,
    method: Literal["constant", "linear"] = ...,
    limiter: bool = ...,
    conservative: bool | None = ...,
) -> Field: ...
@overload
def transfer(
    fields: Iterable[Field],
    target: CellMesh | Nodes,
    *,
    method: Literal["constant", "linear"] = ...,
    limiter: bool = ...,
    conservative: bool | None = ...,
) -> list[Field]: ...
def transfer(
    fields: Field | Iterable[Field],
    target: CellMesh | Nodes,
    *,
    method: Literal["constant", "linear"] = "constant",
    limiter: bool = True,
    conservative: bool | None = None,
) -> Field | list[Field]:
    """Move a field, or several at once, to any other cells on the same coarse mesh.

    A cell field keeps its integral; 'linear' adds the gradient, within the old values unless `limiter` is off. A node
    field is interpolated to new nodes of its order, or to the nodes given, and keeps its integral if `conservative`.
    """
    given = list(fields) if isinstance(fields, Iterable) else [fields]
    arguments = [field_argument(field) for field in given]
    records = call(
        "transfer", fields=arguments, target=target, method=method, limiter=limiter, conservative=conservative
    )
    moved = [field_of(record, target) for record in records]
    for old, new in zip(given, moved, strict=True):
        new.values = new.values.reshape(-1, *np.shape(old.values)[1:])
    return moved[0] if isinstance(fields, Field) else moved


def integral(field: Field, component: int | None = None) -> float:
    """The integral of a field, or of one of its components."""
    return float(call("integral", field=field_argument(field), component=component))


def gradients(field: Field) -> Reals:
    """The gradient in each cell, as (cells, 3) or (cells, components, 3). It is exact for linear fields."""
    found: Reals = call("gradients", field=field_argument(field))
    return found


def centroids(cells: CellMesh) -> Reals:
    """A row of x, y, z for each cell: its centre of mass, where a cell field's value belongs."""
    found: Reals = call("centroids", cells=cells)
    return found


def mesh_fields(cells: CellMesh, *, order: int | None = None) -> list[Field]:
    """The cell and point data of the mesh's file, on these cells and on their points of that order."""
    return [field_of(record, cells) for record in call("meshFields", cells=cells, order=order)]


def mesh_field(cells: CellMesh, name: str) -> Field:
    """One of `mesh_fields`. Point data wins over cell data of the same name."""
    return field_of(call("meshField", cells=cells, name=name), cells)
