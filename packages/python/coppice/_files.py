"""Output, checks and checkpoints."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict, Unpack

import numpy as np

from ._arrays import Bytes
from ._cells import CellMesh
from ._engine import PathLike, call, path_of
from ._errors import InputError
from ._fields import Field, Fields, field_of, fields_argument
from ._forests import Forest, cells_of
from ._meshes import CoarseMesh, MeshOptions, mesh_options
from ._wire import Path, Remote


class WriteOptions(TypedDict, total=False):
    """How cells are written."""

    #: 2 adds middle nodes, and 'input' does so if the mesh has them.
    order: Literal[1, 2, "input"]
    #: With order 2: no nodes inside faces and cells.
    serendipity: bool
    #: Adds each cell's scaled Jacobian and aspect ratio.
    quality: bool
    #: The version of VTK whose wedges are to be positive.
    wedge_order: Literal["9.6", "9.7"]
    #: Carries over the cards of the Abaqus or CalculiX deck that the mesh came from.
    deck: bool
    #: In a deck: ties hanging nodes by equations.
    hanging: Literal["equations"]


def write_mesh(
    path: PathLike, cells: CellMesh, fields: Fields = (), *, format: str | None = None, **options: Unpack[WriteOptions]
) -> None:
    """Write cells in the format of the path's extension. The file appears whole or not at all.

    `fields` may also map names to values on the cells. The format 'foam' writes an OpenFOAM case.
    """
    # pathlib drops the slash that asks for a case.
    target = Path(os.path.join(path_of(path), "")) if format == "foam" else path_of(path)
    plugins = cells.mesh._plugins if isinstance(cells, CellMesh) else None
    written = fields_argument(fields, cells)
    call("writeMesh", path=target, cells=cells, fields=written, format=format, plugins=plugins, **options)


def write_vtu(path: PathLike, cells: CellMesh, fields: Fields = (), **options: Unpack[WriteOptions]) -> None:
    """`write_mesh` as VTU, whatever the extension."""
    write_mesh(path, cells, fields, format="pvtu" if path_of(path).lower().endswith(".pvtu") else "vtu", **options)


class TimeSeries(Remote):
    """A PVD file that lists one VTU file for each time. With `resume`, the earlier steps of an existing one stay."""

    def __init__(self, path: PathLike, *, resume: bool = False) -> None:
        self.path = os.path.abspath(path_of(path))
        super().__init__(call("timeSeries", path=self.path, resume=resume))

    def write(self, time: float, cells: CellMesh, fields: Fields = (), **options: Unpack[WriteOptions]) -> None:
        """Add a step, in place of any at that time or later."""
        call("writeStep", series=self, time=time, cells=cells, fields=fields_argument(fields, cells), **options)


def inspect_cells(cells: CellMesh, *, order: Literal[1, 2] = 1, serendipity: bool = False) -> dict[str, Any]:
    """Check the Jacobian throughout every cell. The report has `invalid_cells`, `inverted_volume` and `notes`."""
    return dict(call("inspectCells", cells=cells, order=order, serendipity=serendipity))


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """What a checkpoint held. `cells` is the forest's view if one was saved, and otherwise the forest."""

    forest: Forest
    cells: CellMesh
    fields: list[Field]
    state: Any


def _plain(value: Any) -> Any:
    """A state as JSON holds it. What would come back changed is refused."""
    if isinstance(value, (np.generic, np.ndarray)):
        value = value.tolist()
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        if not all(isinstance(key, str) for key in value):
            raise InputError("The state has keys that are no strings, which JSON would change.")
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, int) and abs(value) > 2**53:
        raise InputError(f"The state holds {value}, which would be rounded. Save it as a string.")
    return value


def save_checkpoint(path: PathLike, cells: CellMesh, fields: Fields = (), *, state: Any = None) -> None:
    """Save the coarse mesh, the forest, its view, fields, and a `state` of what JSON holds, in one file."""
    text = None if state is None else json.dumps(_plain(state), allow_nan=False)
    call("saveCheckpoint", path=path_of(path), cells=cells, fields=fields_argument(fields, cells), state=text)


def _restored(record: Mapping[str, Any], plugins: list[Path] | None) -> Checkpoint:
    cells = cells_of(record["cells"], CoarseMesh(call("meshOf", cells=record["cells"]), plugins))
    fields = [field_of(field, cells) for field in record["fields"]]
    return Checkpoint(cells.forest, cells, fields, json.loads(record["state"] or "null"))


def load_checkpoint(path: PathLike, **options: Unpack[MeshOptions]) -> Checkpoint:
    """Load a checkpoint. `plugins` must bring the schemes that it names."""
    given = mesh_options(options)
    return _restored(call("loadCheckpoint", path=path_of(path), **given), given["plugins"])


def cells_of_checkpoint(content: Bytes, plugins: list[Path] | None) -> CellMesh:
    """Unpickle cells."""
    return _restored(call("decodeCheckpoint", name="the pickle", bytes=content, plugins=plugins), plugins).cells
