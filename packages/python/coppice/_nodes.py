"""The nodes of finite elements, and their constraints."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays
from ._arrays import Integers, Reals, frozen
from ._engine import call
from ._errors import ArgumentTypeError
from ._wire import Handle, Remote

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

    from ._cells import CellMesh


def _sparse(rows: Mapping[str, NDArray[Any]], columns: int) -> csr_matrix:
    try:
        from scipy.sparse import csr_matrix
    except ImportError as error:
        raise ImportError("coppice gives its matrices as SciPy's. Install it with 'pip install scipy'.") from error
    shape = (len(rows["row_starts"]) - 1, columns)
    return csr_matrix((rows["weights"], rows["masters"], rows["row_starts"]), shape=shape, copy=True)


class Nodes(Remote):
    """The nodes of Lagrange elements, found from topology alone. The independent ones come first, then the hanging."""

    def __init__(self, handle: Handle, cells: CellMesh) -> None:
        super().__init__(handle)
        self.cells = cells
        self.order: int = handle.facts["order"]
        self.count: int = handle.facts["count"]
        #: Nodes from this one on hang.
        self.independent_count: int = handle.facts["independent_count"]

    @cached_property
    def _connectivity(self) -> dict[str, Integers]:
        return {name: frozen(array) for name, array in call("cellNodes", nodes=self).items()}

    @cached_property
    def _ties(self) -> dict[str, NDArray[Any]]:
        return dict(call("constraints", nodes=self))

    @property
    def cell_starts(self) -> Integers:
        """Cell c has the nodes `cell_nodes[cell_starts[c]:cell_starts[c + 1]]`. Read-only."""
        return self._connectivity["cell_starts"]

    @property
    def cell_nodes(self) -> Integers:
        """The nodes of each cell in turn, in the order of `reference_nodes`. Read-only."""
        return self._connectivity["cell_nodes"]

    @property
    def constraints(self) -> csr_matrix:
        """A new matrix that gives the values at the hanging nodes from those at the independent ones."""
        return _sparse(self._ties, self.independent_count)

    @property
    def prolongation(self) -> csr_matrix:
        """A new matrix P that gives all nodes' values from the independent ones'. Solve with P.T @ A @ P."""
        ties, own = self._ties, np.arange(self.independent_count, dtype=np.int32)
        rows = {
            "row_starts": np.concatenate([own, len(own) + ties["row_starts"]]),
            "masters": np.concatenate([own, ties["masters"]]),
            "weights": np.concatenate([np.ones(len(own)), ties["weights"]]),
        }
        return _sparse(rows, len(own))

    def prolongation_from(self, coarse: Nodes) -> csr_matrix:
        """The matrix that interpolates from the independent nodes of other cells, or of another order, to these.

        Both lie on one coarse mesh. It does what `transfer` does, and serves multigrid.
        """
        rows = call("interpolationMatrix", source=coarse, target=self)
        return _sparse(rows, coarse.count) @ coarse.prolongation

    def coordinates(self) -> Reals:
        """A row of x, y, z for each node. A periodic node lies where its first cell has it."""
        coordinates: Reals = call("coordinates", nodes=self)
        return coordinates

    def in_group(self, name: str) -> Integers:
        """The nodes in a group or on its rim, ascending."""
        nodes: Integers = call("nodesInGroup", nodes=self, name=name)
        return nodes

    def on_boundary(self) -> Integers:
        """The nodes on the boundary, ascending. Periodic sides are no boundary."""
        nodes: Integers = call("onBoundary", nodes=self)
        return nodes

    def constrain(self, values: NDArray[np.floating[Any]]) -> None:
        """Set the values at the hanging nodes from their masters', in place. There is a row for each node."""
        if not isinstance(values, np.ndarray) or values.dtype.kind != "f":
            raise ArgumentTypeError("values are changed in place, so they must be a NumPy array of floats.")
        rows = _arrays.reals(values, "values").reshape(len(values), -1)
        values[...] = call("constrain", nodes=self, values=rows).reshape(values.shape)

    def __len__(self) -> int:
        return self.count

    def __reduce__(self) -> tuple[Any, ...]:
        return self.cells.points if self._handle.facts["are_points"] else self.cells.nodes, (self.order,)

    def __repr__(self) -> str:
        return (
            f"<coppice.Nodes of order {self.order}: {self.count}, of which {self.count - self.independent_count} hang>"
        )


def reference_nodes(shape: str, order: int = 1) -> Reals:
    """Where the nodes of a cell lie in its reference shape: a row for each, in the order of `Nodes.cell_nodes`."""
    points: Reals = call("referenceNodes", shape=shape, order=order)
    return points
