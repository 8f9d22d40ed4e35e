"""To and from meshio's meshes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _mesh_data
from ._cells import CellMesh
from ._engine import call
from ._errors import ArgumentTypeError, InputError, warn
from ._fields import Fields, fields_argument, mesh_fields
from ._forests import uniform
from ._mesh_data import SHAPES, named_arrays
from ._meshes import CoarseMesh, MeshOptions, create_mesh

if TYPE_CHECKING:
    import meshio

#: meshio's name for each of our shapes. With middle nodes, their number follows.
_NAMES = {shape.name: shape.name for shape in SHAPES} | {"hex": "hexahedron", "tet": "tetra", "prism": "wedge"}
_SHAPES = {shape.name: shape for shape in SHAPES}
#: Cell data that numbers the groups, the most telling first. Numbers below 1 mean none.
_TAG_ARRAYS = ("gmsh:physical", "CellEntityIds", "medit:ref", "su2:tag", "tetgen:ref", "cell_tags")
#: What meshio keeps of the make-up of a Gmsh file.
_BOOKKEEPING = ("gmsh:geometrical", "gmsh:dim_tags", "gmsh:bounding_entities")


def _by_block(values: NDArray[Any], starts: NDArray[Any]) -> list[NDArray[Any]]:
    """Rows for the first elements, cut into blocks. The other elements get NaN, or 0 if the values are integers."""
    padding = np.full((starts[-1] - len(values), *values.shape[1:]), np.nan if values.dtype.kind == "f" else 0)
    return np.split(np.concatenate([values, padding.astype(values.dtype)]), starts[1:-1])


def to_meshio(
    cells: CellMesh | CoarseMesh,
    fields: Fields = (),
    *,
    order: Literal[1, 2, "input"] | None = None,
    serendipity: bool | None = None,
) -> meshio.Mesh:
    """Cells as a `meshio.Mesh`, all positive, with the points of `cells.points(order)`.

    There is a block for each shape of cell, and then for the faces and edges in groups. Groups become `cell_sets`
    and `point_sets`, with their tags in `field_data`. If the shapes are mixed, the cell data 'cell' gives each
    element's index among the cells.
    """
    try:
        import meshio
    except ImportError as error:
        raise ImportError("to_meshio needs meshio. Install it with 'pip install meshio'.") from error
    if isinstance(cells, CoarseMesh):
        # A mesh brings its own data, at all its nodes.
        data, order, cells = cells.data, order or "input", uniform(cells)
        has_middles = data.mid_vertices is not None or data.high_order is not None
        fields = fields or mesh_fields(cells, order=2 if order == 2 or (order == "input" and has_middles) else 1)
    written = fields_argument(fields, cells)
    found = call("blocksOfCells", cells=cells, fields=written, order=order, serendipity=serendipity)
    blocks = [(_type_name(each), each["points"].reshape(-1, each["width"])) for each in found["blocks"]]
    starts = np.cumsum([0] + [len(rows) for _, rows in blocks])

    cell_data = {name: values[found["cells"]] for name, values in named_arrays(found["cell_fields"]).items()}
    if len(blocks[0][1]) < cells.cell_count:
        cell_data.setdefault("cell", found["cells"])
    groups = list(zip(_set_names(cells.mesh), found["groups"], strict=True))
    return meshio.Mesh(
        found["coordinates"],
        blocks,
        point_data=named_arrays(found["point_fields"]),
        cell_data={name: _by_block(values, starts) for name, values in cell_data.items()},
        field_data={name: np.array([group["tag"], group["dimension"]]) for name, group in groups},
        point_sets=_sets(groups, "points"),
        cell_sets={
            name: [members[(start <= members) & (members < end)] - start for start, end in pairwise(starts)]
            for name, members in _sets(groups, "elements").items()
        },
    )


def _type_name(block: dict[str, Any]) -> str:
    is_linear = block["width"] == _SHAPES[block["shape"]].corner_count
    return _NAMES[block["shape"]] + ("" if is_linear else str(block["width"]))


def _set_names(mesh: CoarseMesh) -> Iterator[str]:
    """Groups that share only a number are unrelated. They stay apart by the prefixes that `in_group` knows."""
    uses = Counter(group.name for group in mesh.groups)
    kinds = {0: "vertex", 1: "edge", mesh.dimension - 1: "face", mesh.dimension: "region"}
    for group in mesh.groups:
        clashes = group.name == str(group.tag) and uses[group.name] > 1
        yield f"{'region' if group.of_cells else kinds[group.dimension]}:{group.name}" if clashes else group.name


def _sets(groups: list[tuple[str, dict[str, Any]]], kind: str) -> dict[str, NDArray[Any]]:
    """The 'points' or the 'elements' of the groups that have those. Groups of one name are joined."""
    sets: dict[str, NDArray[Any]] = {}
    for name, group in groups:
        if kind in group:
            sets[name] = np.union1d(sets.get(name, group[kind]), group[kind])
    return sets


def _block(block: meshio.CellBlock) -> dict[str, Any]:
    shapes = [shape for shape, name in _NAMES.items() if re.fullmatch(rf"{name}\d*", block.type)]
    if not shapes:
        raise InputError(f'The cells of the type "{block.type}" are not supported. Split them into standard shapes.')
    points = _arrays.indices(block.data, block.type)
    return {"shape": shapes[0], "width": points.shape[-1], "points": points}


def _groups(mesh: meshio.Mesh, tag_array: str | None, dimensions: NDArray[Any]) -> Iterator[dict[str, Any]]:
    """The sets, and then the groups that only a tag array tells of. `dimensions` has that of each element."""
    starts = np.cumsum([0] + [len(block.data) for block in mesh.cells])
    pairs = {name: np.asarray(value) for name, value in mesh.field_data.items() if np.shape(value) == (2,)}
    tags = {
        name: (int(pair[0]), int(pair[1])) for name, pair in pairs.items() if pair.dtype.kind in "iu" and pair[0] > 0
    }

    def head(name: str) -> dict[str, Any]:
        bare = re.sub(r"^(region|face|edge|vertex):(?=\d+$)", "", str(name))
        return {"name": bare, "tag": tags[name][0] if name in tags else None}

    for name, parts in mesh.cell_sets.items():
        if name not in _BOOKKEEPING:
            given = zip(parts, starts[:-1], strict=True)
            members = [_arrays.indices(part, name) + start for part, start in given if part is not None]
            elements = np.concatenate([np.empty(0, int), *members]).astype(np.int32)
            yield {**head(name), "elements": elements}
    for name, points in mesh.point_sets.items():
        yield {**head(name), "points": _arrays.indices(points, name)}
    if tag_array is None:
        return
    names = {pair: name for name, pair in tags.items()}
    keys = 4 * _arrays.indices(np.concatenate(mesh.cell_data[tag_array]), tag_array).ravel().astype(int) + dimensions
    order = np.argsort(keys, kind="stable").astype(np.int32)
    distinct, firsts = np.unique(keys[order], return_index=True)
    for key, elements in zip(distinct.tolist(), np.split(order, firsts[1:]), strict=True):
        if key >= 4:
            yield {"name": names.get(divmod(key, 4), str(key // 4)), "tag": key // 4, "elements": elements}


def from_meshio(mesh: meshio.Mesh, **options: Unpack[MeshOptions]) -> CoarseMesh:
    """A coarse mesh from a `meshio.Mesh`, with its sets and tags as groups, and with its cell and point data.

    As in a file, an element below the highest dimension marks a face or an edge if it lies on one, and else is a cell.
    """
    if not hasattr(mesh, "cell_sets"):
        raise ArgumentTypeError(f"This needs a meshio.Mesh, not a {type(mesh).__name__}.")
    blocks = [_block(block) for block in mesh.cells]
    dimensions = np.repeat(
        [_SHAPES[each["shape"]].dimension for each in blocks], [len(each["points"]) for each in blocks]
    )
    tag_array = next((name for name in _TAG_ARRAYS if name in mesh.cell_data), None)
    groups = list(_groups(mesh, tag_array, dimensions))
    vertices = _arrays.points(mesh.points, "points")
    data = _mesh_data.from_wire(
        call("meshFromBlocks", source="meshio", vertices=vertices, blocks=blocks, groups=groups)
    )

    elements = np.asarray(data.cell_labels, int)
    cell_data = {name: np.concatenate(parts)[elements] for name, parts in mesh.cell_data.items()}
    for given, kept in (cell_data, data.cell_data), (mesh.point_data, data.point_data):
        for name, values in given.items():
            if np.asarray(values).dtype.kind not in "biuf":
                warn(
                    "loss", "field-dropped", f'meshio: the data "{name}" is left out, since it is not of real numbers.'
                )
            elif name != tag_array and name not in _BOOKKEEPING:
                kept[name] = values
    if getattr(mesh, "gmsh_periodic", None) and "periodic" not in options:
        warn("loss", "periodic-dropped", "meshio: periodic sides are left apart. Give `periodic`, or use read_mesh.")
    return create_mesh(data, **options)
