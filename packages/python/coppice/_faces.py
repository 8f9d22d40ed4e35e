"""The faces of cells, for finite volume and DG codes."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Bytes, Integers, Reals
from ._engine import call

if TYPE_CHECKING:
    from ._cells import CellMesh


class FaceTable:
    """Each face once, with a row in every array. A hanging face comes once for each fine cell, which is its `cell`."""

    def __init__(self, cells: CellMesh) -> None:
        self._cells = cells
        columns = ["cell", "neighbour", "area", "normal", "centre"] + ["neighbourCentre"] * cells.mesh.periodic
        table = call("faceTable", cells=cells, columns=columns)
        self.count: int = table["count"]
        self.cell: Integers = table["cell"]
        #: -1 on the boundary.
        self.neighbour: Integers = table["neighbour"]
        self.area: Reals = table["area"]
        #: The unit normal out of `cell`.
        self.normal: Reals = table["normal"]
        self.centre: Reals = table["centre"]
        #: The centre as the neighbour sees it. Without periodic sides, this is the array `centre`.
        self.neighbour_centre: Reals = table.get("neighbour_centre", self.centre)

    @cached_property
    def _labels(self) -> dict[str, NDArray[Any]]:
        # These take a walk of their own, which most codes can do without.
        columns = ["cellFace", "neighbourFace", "orientation", "part", "tag"]
        return dict(call("faceTable", cells=self._cells, columns=columns))

    @property
    def cell_face(self) -> NDArray[np.int8]:
        """The number that `cell` has for the face."""
        return self._labels["cell_face"]

    @property
    def neighbour_face(self) -> NDArray[np.int8]:
        """The number that `neighbour` has for the face."""
        return self._labels["neighbour_face"]

    @property
    def orientation(self) -> Bytes:
        """How the corners of the two sides meet."""
        return self._labels["orientation"]

    @property
    def part(self) -> Integers:
        """Which part of the neighbour's face a hanging face is, or -1."""
        return self._labels["part"]

    @property
    def tag(self) -> Integers:
        """The tag of the face's first group, or 0."""
        return self._labels["tag"]

    def in_group(self, name: str) -> Integers:
        """The rows of the faces in a group, ascending."""
        rows: Integers = call("facesInGroup", cells=self._cells, name=name)
        return rows

    def __len__(self) -> int:
        return self.count

    def __repr__(self) -> str:
        return f"<coppice.FaceTable of {self.count} faces>"
