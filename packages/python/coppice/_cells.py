"""What forests and their views have in common."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal
from weakref import WeakValueDictionary

from numpy.typing import ArrayLike, NDArray

from . import _arrays
from ._arrays import Bytes, Flags, Integers, Reals, frozen
from ._criteria import CellFunction, CellTest, criterion, evaluated
from ._engine import call
from ._faces import FaceTable
from ._meshes import CoarseMesh
from ._nodes import Nodes
from ._wire import Handle, Remote, from_record

if TYPE_CHECKING:
    import meshio

    from ._fields import Field
    from ._forests import Forest


@dataclass(frozen=True, eq=False)
class Locations:
    """Where points lie: for each its cell, or -1 if it is outside, and a row of its reference coordinates there."""

    cells: Integers
    reference: Reals


class CellMesh(Remote):
    """What a solver sees: cells in curve order, their faces and their nodes. It never changes.

    Methods give new arrays, which are yours. Arrays that are attributes are read-only.
    """

    def __init__(self, handle: Handle, mesh: CoarseMesh) -> None:
        super().__init__(handle)
        self.mesh = mesh
        self.cell_count: int = handle.facts["cell_count"]

    @cached_property
    def _nodes(self) -> WeakValueDictionary[tuple[bool, int], Nodes]:
        """The nodes that are in use, by whether they are points and by their order. Each holds on to these cells."""
        return WeakValueDictionary()

    @property
    def forest(self) -> Forest:
        """The forest whose leaves the cells are, or fill."""
        raise NotImplementedError

    def refine(
        self, test: CellTest, *, max_level: int | None = None, max_leaves: int | None = None, recursive: bool = True
    ) -> Forest:
        """Refine the leaves that pass a test.

        An array has a yes or a no for each cell, and makes one step. On a forest, these are asked again of the new
        leaves: an expression such as 'x < 0.3', `near_surface(...)`, and a function of `CellColumns`.
        """
        return self._repeat("refine", test, recursive, max_level=max_level, max_leaves=max_leaves)

    def coarsen(self, test: CellTest, *, min_level: int | None = None, recursive: bool = True) -> Forest:
        """Coarsen the families whose cells all pass a test, which is as for `refine`."""
        return self._repeat("coarsen", test, recursive, min_level=min_level)

    def adapt(
        self,
        marks: ArrayLike | CellFunction,
        *,
        max_level: int | None = None,
        min_level: int | None = None,
        max_leaves: int | None = None,
    ) -> Forest:
        """One step: refine where a mark is positive or True, and coarsen the families whose marks are all negative."""
        signs = _arrays.signs(evaluated(marks, self), "marks")
        return self._forest("adapt", marks=signs, max_level=max_level, min_level=min_level, max_leaves=max_leaves)

    def _forest(self, verb: str, **arguments: object) -> Forest:
        return type(self.forest)(call(verb, cells=self, **arguments), self.mesh)

    def _repeat(self, verb: str, test: CellTest, recursive: bool, **limits: object) -> Forest:
        before = self
        while True:
            after = before._forest(verb, test=criterion(test, before, verb), recursive=recursive, **limits)
            if not (callable(test) and recursive and self is self.forest) or after.cell_count == before.cell_count:
                return after
            before = after

    def _column(self, operation: str, **arguments: object) -> NDArray[Any]:
        column: NDArray[Any] = call(operation, cells=self, **arguments)
        return column

    @cached_property
    def levels(self) -> Bytes:
        """The level of each cell's leaf."""
        return frozen(self._column("levels"))

    def volumes(self) -> Reals:
        """The length, area or volume of each cell."""
        return self._column("volumes")

    def centres(self) -> Reals:
        """A row of x, y, z for each cell: the mean of its corners."""
        return self._column("centres")

    def corners(self) -> Reals:
        """The corners, as (cells, corners, 3). Cells with fewer corners than others are padded with NaN."""
        return self._column("corners")

    def shape_ids(self) -> Bytes:
        """The place in `SHAPES` of each cell's shape."""
        return self._column("shapeIds")

    def trees(self) -> Integers:
        """The cell of the coarse mesh that each cell lies in."""
        return self._column("trees")

    def tags(self) -> Integers:
        """The tag of each cell's first region, or 0."""
        return self._column("tags")

    def leaf_of_cell(self) -> Integers:
        """The index of each cell's leaf in `forest`."""
        return self._column("leafOfCell")

    def in_group(self, name: str) -> Flags:
        """Whether each cell lies in the region of that name, or touches the boundary of that name."""
        return self._column("cellsInGroup", name=name).view(bool)

    def mirrored(self) -> Flags:
        """Whether each cell's corners, in their order, form a mirror image of the reference shape."""
        return self._column("mirrored").view(bool)

    def longest_edges(self) -> Reals:
        """The length of each cell's longest edge."""
        return self._column("longestEdges")

    def scaled_jacobians(self) -> Reals:
        """For each cell: 1 for the ideal shape, and not positive if it is tangled or has turned over."""
        return self._column("scaledJacobians")

    def aspect_ratios(self) -> Reals:
        """Each cell's shortest edge over its longest, scaled to 1 for the ideal shape."""
        return self._column("aspectRatios")

    def face_table(self) -> FaceTable:
        """All faces, the boundary's too."""
        return FaceTable(self)

    def locate(self, points: ArrayLike, *, tolerance: float | None = None) -> Locations:
        """Find the cell of each point, a row of 1 to 3 coordinates. `tolerance` takes in points just outside."""
        rows = _arrays.points(points, "points")
        return from_record(Locations, call("locate", cells=self, points=rows, tolerance=tolerance))

    def nodes(self, order: int = 1) -> Nodes:
        """The nodes of Lagrange elements: of order 1 or 2, or up to 10 on a forest of lines, quads or hexes."""
        return self._nodes.get((False, order)) or self._adopt(call("nodes", cells=self, order=order))

    def points(self, order: int = 1) -> Nodes:
        """The points of a file, of order 1 or 2: free of constraints, and apart across periodic sides."""
        return self._nodes.get((True, order)) or self._adopt(call("points", cells=self, order=order))

    def _adopt(self, nodes: Handle) -> Nodes:
        return self._nodes.setdefault((nodes.facts["are_points"], nodes.facts["order"]), Nodes(nodes, self))

    def to_meshio(
        self,
        fields: Field | Iterable[Field] | Mapping[str, ArrayLike] = (),
        *,
        order: Literal[1, 2, "input"] | None = None,
        serendipity: bool | None = None,
    ) -> meshio.Mesh:
        """The cells, groups and fields as a `meshio.Mesh`. See `coppice.to_meshio`."""
        from ._meshio import to_meshio

        return to_meshio(self, fields, order=order, serendipity=serendipity)

    def __len__(self) -> int:
        return self.cell_count

    def __reduce__(self) -> tuple[Any, ...]:
        from ._files import cells_of_checkpoint

        return cells_of_checkpoint, (call("encodeCheckpoint", cells=self), self.mesh._plugins)

    def __repr__(self) -> str:
        return f"<coppice.{type(self).__name__} of {self.cell_count} cells on {self.mesh.tree_count} trees>"
