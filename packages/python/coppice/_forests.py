"""Forests, and their views with transition cells or directional splits."""

from __future__ import annotations

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays
from ._arrays import Bytes, Integers, frozen
from ._cells import CellMesh
from ._criteria import CellFunction, evaluated
from ._engine import call
from ._meshes import CoarseMesh
from ._wire import Handle

Adjacency = Literal["face", "edge", "corner"]


def _masks(masks: ArrayLike | CellFunction, cells: CellMesh) -> Bytes:
    return _arrays.small_numbers(evaluated(masks, cells), "masks")


class Forest(CellMesh):
    """The leaves of a coarse mesh's trees, in curve order. Each verb returns a new forest."""

    @property
    def forest(self) -> Forest:
        """Itself."""
        return self

    @property
    def leaf_count(self) -> int:
        """The number of leaves, which are its cells."""
        return self.cell_count

    def balance(self, across: Adjacency = "face") -> Forest:
        """The least refinement in which neighbours differ by at most one level. It is this forest, if that is so."""
        balanced = Forest(call("balance", forest=self, across=across), self.mesh)
        return self if balanced.leaf_count == self.leaf_count else balanced

    def transition(self, scheme: str) -> TransitionMesh:
        """Fill leaves that have hanging nodes with subelements. 'conforming' and 'simplex' need `balance('edge')`.

        'bisection' and 'hexes' refine the leaves that they cannot fill, so the result's `forest` may be finer.
        """
        handle = call("transition", forest=self, scheme=scheme)
        is_finer = handle.facts["leaf_count"] > self.leaf_count
        return TransitionMesh(handle, Forest(call("forestOf", cells=handle), self.mesh) if is_finer else self)

    def split(self, masks: ArrayLike | CellFunction, *, max_level: int | None = None) -> DirectionalMesh:
        """Halve each leaf along the reference axes whose bits (1, 2, 4) are set in its mask."""
        return DirectionalMesh(call("split", cells=self, masks=_masks(masks, self), max_level=max_level), self)

    def overlay(self, source: Forest) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The pairs of leaves of which one holds the other, in curve order: the indices in `source`, and those here."""
        pairs = call("overlay", target=self, source=source)
        return pairs["source"].astype(np.int32), pairs["target"]


class _View(CellMesh):
    def __init__(self, handle: Handle, forest: Forest) -> None:
        super().__init__(handle, forest.mesh)
        self._leaves = forest

    @property
    def forest(self) -> Forest:
        """The forest whose leaves the cells fill."""
        return self._leaves

    @cached_property
    def first_cell_of_leaf(self) -> Integers:
        """The index of each leaf's first cell, and last the number of cells."""
        return frozen(self._column("firstCellOfLeaf"))


class TransitionMesh(_View):
    """A forest in which subelements fill each leaf that has hanging nodes. Marks flow back to the leaves."""

    def __init__(self, handle: Handle, forest: Forest) -> None:
        super().__init__(handle, forest)
        #: The transition's name.
        self.scheme: str = handle.facts["scheme"]
        self.filled_leaf_count: int = handle.facts["filled_leaf_count"]
        self.subelement_count: int = handle.facts["subelement_count"]


class DirectionalMesh(_View):
    """A forest whose cells can be halved, and merged again, along each of their axes."""

    def halvings(self) -> Bytes:
        """A row for each cell: how often it has been halved along each axis."""
        return self._column("halvings")

    def split(
        self,
        masks: ArrayLike | CellFunction,
        *,
        merge: ArrayLike | CellFunction | None = None,
        max_level: int | None = None,
    ) -> DirectionalMesh:
        """Halve each cell along the axes of its mask, and merge along those of `merge`."""
        merging = None if merge is None else _masks(merge, self)
        handle = call("split", cells=self, masks=_masks(masks, self), merge=merging, max_level=max_level)
        return DirectionalMesh(handle, self.forest)

    def merge(self, masks: ArrayLike | CellFunction) -> DirectionalMesh:
        """Merge the cells that all ask for it along an axis."""
        return DirectionalMesh(call("merge", cells=self, masks=_masks(masks, self)), self.forest)


def uniform(mesh: CoarseMesh, level: int = 0) -> Forest:
    """The forest in which every tree is refined to one level."""
    return Forest(call("uniform", mesh=mesh, level=level), mesh)


def finish_cells(
    forest: Forest, *, balance: Adjacency | Literal["none"] = "face", transition: str | None = None
) -> CellMesh:
    """The rest of an adapt cycle: balance as far as is asked or the transition needs, and make that."""
    return cells_of(call("finishCells", forest=forest, balance=balance, transition=transition), forest.mesh)


def cells_of(handle: Handle, mesh: CoarseMesh) -> CellMesh:
    """The wrapper for cells of any kind."""
    if handle.kind == "forest":
        return Forest(handle, mesh)
    forest = Forest(call("forestOf", cells=handle), mesh)
    return (TransitionMesh if handle.kind == "transition" else DirectionalMesh)(handle, forest)
