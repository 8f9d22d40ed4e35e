"""A coarse mesh as arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays
from ._arrays import Bytes, Integers, Reals
from ._errors import ArgumentTypeError, InputError
from ._wire import from_record


class Shape(NamedTuple):
    """A reference shape. A quad or a hex counts its corners x fastest, then y, then z: it does not go round."""

    name: str
    dimension: int
    corner_count: int
    #: The corners of each face.
    faces: tuple[tuple[int, ...], ...]


def _shape(name: str, dimension: int, corner_count: int, faces: str) -> Shape:
    return Shape(name, dimension, corner_count, tuple(tuple(map(int, face)) for face in faces.split()))


#: All shapes, by id.
SHAPES = (
    _shape("vertex", 0, 1, ""),
    _shape("line", 1, 2, "0 1"),
    _shape("quad", 2, 4, "02 13 01 23"),
    _shape("triangle", 2, 3, "12 02 01"),
    _shape("hex", 3, 8, "0246 1357 0145 2367 0123 4567"),
    _shape("tet", 3, 4, "123 023 013 012"),
    _shape("prism", 3, 6, "1245 0235 0134 012 345"),
    _shape("pyramid", 3, 5, "024 134 014 234 0123"),
)


@dataclass
class GroupData:
    """A named part of a mesh. `members` are a region's cells, or else the vertices of each member in turn."""

    name: str
    #: Of its members: the mesh's dimension for a region, one less for faces, 0 for vertices.
    dimension: int
    members: Integers
    tag: int | None = None
    #: Set for a region of shells or beams.
    of_cells: bool | None = None
    #: For faces in 3D: the number of vertices of each.
    sizes: Bytes | None = None
    oriented: bool | None = None
    owners: Integers | None = None
    side: Literal["positive", "negative"] | None = None
    span: Literal["all", "boundary", "none"] | None = None


@dataclass
class MeshData:
    """A coarse mesh as arrays that you may change. `create_mesh` takes it."""

    #: A row for each vertex.
    vertices: Reals
    #: The place in `SHAPES` of each cell's shape.
    shapes: Bytes
    #: The vertices of each cell in its shape's corner order, one cell after the other.
    cell_vertices: Integers
    groups: list[GroupData] = field(default_factory=list)
    #: By name: a row for each cell, or for each vertex.
    cell_data: dict[str, Reals] = field(default_factory=dict)
    point_data: dict[str, Reals] = field(default_factory=dict)
    #: For each periodic map: rows of a vertex and its image.
    periodic: list[Integers] | None = None
    #: Of second-order cells: the vertex in the middle of each edge, face and cell, or -1.
    mid_vertices: Integers | None = None
    #: Of cells of order 3 to 10: `order` and `vertices`.
    high_order: dict[str, Any] | None = None
    oriented: bool | None = None
    #: Names the mesh in messages, as the labels name its cells and vertices.
    source: str | None = None
    cell_labels: Reals | None = None
    vertex_labels: Reals | None = None


_ARRAY_TYPES = {
    **dict.fromkeys(["cell_vertices", "mid_vertices", "members", "owners"], _arrays.indices),
    **dict.fromkeys(["shapes", "sizes"], _arrays.small_numbers),
    **dict.fromkeys(["cell_labels", "vertex_labels"], _arrays.reals),
}


def _typed(record: MeshData | GroupData) -> dict[str, Any]:
    given = {name: value for name, value in vars(record).items() if value is not None}
    return {name: _ARRAY_TYPES[name](value, name) if name in _ARRAY_TYPES else value for name, value in given.items()}


def data_arrays(arrays: Mapping[str, ArrayLike], count: int, items: str) -> list[dict[str, Any]]:
    """Named arrays with a row for each item, as the engine takes them."""
    converted = []
    for name, given in arrays.items():
        values = _arrays.reals(given, name)
        if len(values) != count:
            raise InputError(f'The data "{name}" has the shape {values.shape}, but needs a row for {count} {items}.')
        converted.append({"name": name, "components": math.prod(values.shape[1:]), "values": values})
    return converted


def named_arrays(arrays: Iterable[Mapping[str, Any]] | None) -> dict[str, NDArray[Any]]:
    return {
        each["name"]: each["values"].reshape((-1,) if each["components"] == 1 else (-1, each["components"]))
        for each in arrays or ()
    }


def to_wire(data: MeshData) -> dict[str, Any]:
    if np.ndim(data.vertices) == 1:
        raise InputError("vertices is a flat array, but needs a row of 1 to 3 coordinates for each vertex.")
    vertices, high = _arrays.points(data.vertices, "vertices"), data.high_order
    return {
        **_typed(data),
        "vertices": vertices,
        "groups": [_typed(group) for group in data.groups],
        "periodic": data.periodic and [_arrays.indices(pairs, "periodic") for pairs in data.periodic],
        "high_order": high and {**high, "vertices": _arrays.indices(high["vertices"], "high_order")},
        "cell_data": data_arrays(data.cell_data, len(data.shapes), "cells"),
        "point_data": data_arrays(data.point_data, len(vertices), "vertices"),
    }


def from_wire(record: Mapping[str, Any]) -> MeshData:
    groups = [from_record(GroupData, group) for group in record["groups"] or ()]
    data = {name: named_arrays(record[name]) for name in ("cell_data", "point_data")}
    return from_record(MeshData, record, groups=groups, **data)


def from_plain(mesh: Mapping[str, Any]) -> MeshData:
    """From the entries of a JSON mesh, where `cells` may also map shapes to rows; or from those of `MeshData`."""
    rest, known = dict(mesh), ["cells", *(each.name for each in fields(MeshData))]
    if "vertices" not in rest or not {"cells", "cell_vertices"} & set(rest) or set(rest) - set(known):
        raise ArgumentTypeError(f"A mesh needs vertices and cells. It has {list(rest)}, and may have {known}.")
    if "cells" not in rest:
        return MeshData(**rest)
    cells = rest.pop("cells")
    try:
        pairs = cells.items() if isinstance(cells, Mapping) else [(cell["shape"], cell["vertices"]) for cell in cells]
    except (TypeError, LookupError):
        raise ArgumentTypeError("cells must name their shapes, as in {'triangle': rows}.") from None
    blocks = [_block(name, corners) for name, corners in pairs]
    if not blocks:
        raise InputError("The mesh holds no cells.")
    shapes = np.repeat(np.array([shape for shape, _ in blocks], np.uint8), [len(rows) for _, rows in blocks])
    dimensions = np.array([shape.dimension for shape in SHAPES])[shapes]
    groups = [each for group in rest.pop("groups", ()) for each in _groups(group, dimensions)]
    cell_vertices = np.concatenate([rows.ravel() for _, rows in blocks])
    return MeshData(shapes=shapes, cell_vertices=cell_vertices, groups=groups, **rest)


def _block(name: str, corners: ArrayLike) -> tuple[int, Integers]:
    names = [shape.name for shape in SHAPES]
    if name not in names:
        raise InputError(f'"{name}" is no shape. Use one of: {", ".join(names)}.')
    rows, shape = np.atleast_2d(_arrays.indices(corners, name)), names.index(name)
    count = SHAPES[shape].corner_count
    if rows.shape[1:] != (count,):
        raise InputError(f'The cells "{name}" have the shape {rows.shape}, but need a row of {count} vertices each.')
    return shape, rows


def _groups(group: GroupData | Mapping[str, Any], dimensions: NDArray[Any]) -> list[GroupData]:
    """A region whose cells differ in dimension makes a group for each."""
    if isinstance(group, GroupData):
        return [group]
    kinds = [kind for kind in ("cells", "faces", "edges", "vertices") if isinstance(group, Mapping) and kind in group]
    if len(kinds) != 1 or not {"name", "tag"} & set(group):
        raise ArgumentTypeError("A group is a dict with a name or a tag, and one of cells, faces, edges and vertices.")
    rest = {"name": str(group.get("tag")), **group}
    given, highest = rest.pop(kinds[0]), int(dimensions.max(initial=0))
    label = f'The group "{rest["name"]}"'
    if kinds[0] in ("faces", "edges"):
        return [_faces(given, 1 if kinds[0] == "edges" else highest - 1, label, rest)]
    members = np.unique(_arrays.indices(given, label))
    if kinds[0] == "vertices":
        return [GroupData(dimension=0, members=members, **rest)]
    if members.size > 0 and not 0 <= members[0] <= members[-1] < len(dimensions):
        raise InputError(f"{label} lists cells outside 0 to {len(dimensions) - 1}.")
    return [
        GroupData(dimension=own, of_cells=own < highest or None, members=members[dimensions[members] == own], **rest)
        for own in np.unique(dimensions[members]).tolist()[::-1] or [highest]
    ]


def _faces(faces: Sequence[Any], dimension: int, label: str, rest: Mapping[str, Any]) -> GroupData:
    sizes = np.array([np.size(face) for face in faces], np.uint8)
    allowed = (3, 4) if dimension == 2 else (dimension + 1,)
    if not np.isin(sizes, allowed).all():
        raise InputError(f"{label} needs a row of {' or '.join(map(str, allowed))} vertices for each member.")
    members = _arrays.indices(np.hstack(faces) if len(faces) else [], label)
    return GroupData(dimension=dimension, members=members, sizes=sizes if dimension == 2 else None, **rest)
