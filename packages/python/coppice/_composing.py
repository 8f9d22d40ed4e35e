"""Coarse meshes made of others. Each call gives `MeshData` for `create_mesh`, with its groups and data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypedDict, Unpack

from numpy.typing import ArrayLike

from . import _arrays
from ._cells import CellMesh
from ._engine import call
from ._fields import Fields, fields_argument
from ._mesh_data import MeshData, from_wire
from ._meshes import MeshSource, mesh_argument


class SweepOptions(TypedDict, total=False):
    """The layers of `extrude` and `revolve`."""

    #: Their number, or the thickness of each in any unit.
    layers: int | ArrayLike
    #: Each layer is so many times as thick as the one before.
    growth: float
    #: In place of `growth`: the thickness of the first layer, as a length or in degrees.
    first: float
    #: With 2, the cells get middle nodes, so that refinement follows a revolved surface.
    order: Literal[1, 2]


def merge_meshes(
    parts: Iterable[MeshSource] | Mapping[str, MeshSource],
    *,
    tolerance: float | None = None,
    inner_faces: Literal["keep", "drop"] | None = None,
) -> MeshData:
    """Weld equal nodes, and put in pyramids where a quad meets two triangles. Named parts become regions too."""
    names, given = (list(parts), parts.values()) if isinstance(parts, Mapping) else (None, parts)
    meshes = [mesh_argument(part) for part in given]
    return from_wire(call("mergeMeshes", parts=meshes, names=names, tolerance=tolerance, inner_faces=inner_faces))


def transform_mesh(
    mesh: MeshSource,
    *,
    scale: ArrayLike | None = None,
    mirror: ArrayLike | None = None,
    rotate: float | None = None,
    axis: ArrayLike | None = None,
    about: ArrayLike | None = None,
    translate: ArrayLike | None = None,
    vectors: str | Sequence[str] | None = None,
) -> MeshData:
    """Scale, mirror along a normal, rotate by degrees, and translate, in this order. `vectors` names data to turn."""
    steps = {"scale": scale, "mirror": mirror, "rotate": rotate, "axis": axis, "about": about, "translate": translate}
    return from_wire(call("transformMesh", mesh=mesh_argument(mesh), vectors=vectors, **steps))


def extrude(mesh: MeshSource, by: ArrayLike, **options: Unpack[SweepOptions]) -> MeshData:
    """Sweep lines to quads, quads to hexes and triangles to prisms. The ends become the groups 'start' and 'end'."""
    return from_wire(call("extrude", mesh=mesh_argument(mesh), by=by, **options))


def revolve(
    mesh: MeshSource,
    degrees: float,
    *,
    axis: ArrayLike | None = None,
    about: ArrayLike | None = None,
    vectors: str | Sequence[str] | None = None,
    **options: Unpack[SweepOptions],
) -> MeshData:
    """`extrude` round an axis, by default y through the origin. 360 degrees close the ring."""
    turn = {"degrees": degrees, "axis": axis, "about": about, "vectors": vectors}
    return from_wire(call("revolve", mesh=mesh_argument(mesh), **turn, **options))


def extract_region(mesh: MeshSource, keep: str | ArrayLike) -> MeshData:
    """The cells of a region, or those with a yes in an array. The faces that are laid open become the group 'cut'."""
    chosen = keep if isinstance(keep, str) else _arrays.signs(keep, "keep")
    return from_wire(call("extractRegion", mesh=mesh_argument(mesh), keep=chosen))


def mesh_of_cells(cells: CellMesh, fields: Fields = (), *, order: Literal[1, 2] | None = None) -> MeshData:
    """Cells without hanging nodes as a new coarse mesh, with fields as its data. `remesh` takes it, for one."""
    return from_wire(call("meshOfCells", cells=cells, fields=fields_argument(fields, cells), order=order))
