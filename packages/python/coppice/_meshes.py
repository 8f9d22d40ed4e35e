"""Coarse meshes, from files and from arrays."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from . import _mesh_data
from ._engine import PathLike, call, path_of, paths_of
from ._errors import ArgumentTypeError
from ._geometry import Geometry
from ._mesh_data import MeshData
from ._wire import Handle, Path, Remote, from_record

if TYPE_CHECKING:
    import meshio


class MeshOptions(TypedDict, total=False):
    """How a mesh is made."""

    #: The schemes to prefer, by name. Each shape takes the first that fits.
    schemes: str | Sequence[str]
    #: A scheme's name, or None, for each tree.
    scheme_of_tree: Sequence[str | None]
    #: JavaScript files or npm packages with further schemes, transitions or formats.
    plugins: PathLike | Sequence[PathLike]
    #: Sides to join: 'x', 'y', 'z', {'translation': vector} or {'rotation': axis, 'angle': radians}; or False.
    periodic: str | Sequence[str | Mapping[str, Any]] | Literal[False]
    geometry: Geometry | Sequence[Geometry] | Literal[False]
    #: Wall layers to keep: 'auto', 'none', or the names of walls.
    layers: str | Sequence[str]
    tet_order: Literal["best", "given"]
    lower_cells: bool
    oriented: bool


@dataclass(frozen=True)
class Group:
    """A named region, boundary, curve or set of vertices. `dimension` is that of its members."""

    name: str
    tag: int
    dimension: int
    #: Whether it is a region of shells or beams, below the mesh's dimension.
    of_cells: bool = False
    side: str | None = None


class CoarseMesh(Remote):
    """The roots of a forest: each cell is a tree. It never changes."""

    def __init__(self, handle: Handle, plugins: list[Path] | None) -> None:
        super().__init__(handle)
        self._plugins = plugins
        #: The highest dimension of any cell.
        self.dimension: int = handle.facts["dimension"]
        self.tree_count: int = handle.facts["tree_count"]
        #: Whether it has shells or beams beside higher cells.
        self.mixed: bool = handle.facts["mixed"]
        self.periodic: bool = handle.facts["periodic"]

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """Its regions, boundaries, curves and sets of vertices."""
        return tuple(from_record(Group, group) for group in call("groups", mesh=self))

    @cached_property
    def schemes(self) -> tuple[str, ...]:
        """The names of the schemes that its trees are refined by."""
        return tuple(call("schemes", mesh=self))

    @property
    def data(self) -> MeshData:
        """A new copy of its arrays."""
        return _mesh_data.from_wire(call("meshData", mesh=self))

    def to_meshio(self, *, order: Literal[1, 2, "input"] = "input") -> meshio.Mesh:
        """Its cells, groups and data as a `meshio.Mesh`."""
        from ._meshio import to_meshio

        return to_meshio(self, order=order)

    def __reduce__(self) -> tuple[Any, ...]:
        from ._forests import uniform

        return getattr, (uniform(self), "mesh")

    def __repr__(self) -> str:
        return f"<coppice.CoarseMesh of {self.tree_count} trees in {self.dimension}D>"


def plugins_of(plugins: PathLike | Iterable[PathLike] | None) -> list[Path] | None:
    """Their absolute paths, since they are loaded again to write a mesh or to unpickle it."""
    names = paths_of(plugins)
    return names and paths_of(call("pluginFiles", plugins=names))


def mesh_options(options: MeshOptions) -> dict[str, Any]:
    return {**options, "plugins": plugins_of(options.get("plugins"))}


def read_mesh(path: PathLike, **options: Unpack[MeshOptions]) -> CoarseMesh:
    """A coarse mesh from a file in any format, an OpenFOAM case, or a built-in name such as 'cube:hex'."""
    given = mesh_options(options)
    return CoarseMesh(call("readMesh", path=path_of(path), **given), given["plugins"])


def read_mesh_data(path: PathLike, *, plugins: PathLike | Sequence[PathLike] | None = None) -> MeshData:
    """The arrays of a mesh file or a built-in mesh, unchecked: to inspect, or to change before `create_mesh`."""
    return _mesh_data.from_wire(call("readMeshData", path=path_of(path), plugins=plugins_of(plugins)))


MeshSource = CoarseMesh | MeshData | Mapping[str, Any] | PathLike


def mesh_argument(mesh: MeshSource) -> CoarseMesh | dict[str, Any]:
    """A mesh that the engine holds already, or its arrays."""
    if isinstance(mesh, CoarseMesh):
        return mesh
    if isinstance(mesh, (str, bytes, os.PathLike)):
        mesh = read_mesh_data(mesh)
    if isinstance(mesh, (MeshData, Mapping)):
        return _mesh_data.to_wire(mesh if isinstance(mesh, MeshData) else _mesh_data.from_plain(mesh))
    cause = f"A mesh is a CoarseMesh, MeshData, a dict, a path or a built-in name, not a {type(mesh).__name__}"
    raise ArgumentTypeError(f"{cause}. Use mesh_of_cells for cells, and from_meshio for a meshio.Mesh.")


def create_mesh(source: MeshSource, **options: Unpack[MeshOptions]) -> CoarseMesh:
    """A coarse mesh from a built-in name or a path, `MeshData`, another mesh's arrays, or a dict of arrays.

    The dict has `vertices`, and `cells` such as `{'triangle': rows}`, with corners in the order of `SHAPES`. It may
    have `groups`, each a dict with a `name` and one of `cells`, `faces`, `edges` and `vertices`.
    """
    if isinstance(source, (str, bytes, os.PathLike)):
        return read_mesh(source, **options)
    given = mesh_options(options)
    return CoarseMesh(call("createMesh", source=mesh_argument(source), **given), given["plugins"])


def inspect_mesh(mesh: MeshSource) -> dict[str, Any]:
    """The report of `coppice info`: `dimension`, `trees`, `cells_by_shape`, `volume`, `groups` and `problems`."""
    return dict(call("inspectMesh", mesh=mesh_argument(mesh)))


def split_layers(
    mesh: MeshSource, parts: int, *, layers: str | Sequence[str] | None = None, first: int | None = None
) -> MeshData:
    """The mesh with each wall layer split into `parts` thinner ones, or only the `first` few from the wall."""
    return _mesh_data.from_wire(call("splitLayers", mesh=mesh_argument(mesh), parts=parts, layers=layers, first=first))
