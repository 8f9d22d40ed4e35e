"""One step of another solver's loop, from its files to its next files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Literal, Unpack

from numpy.typing import ArrayLike

from . import _arrays
from ._cells import CellMesh
from ._engine import PathLike, call, path_of, paths_of
from ._fields import Field, field_of
from ._forests import cells_of
from ._geometry import Geometry
from ._meshes import CoarseMesh, MeshOptions, mesh_options
from ._remeshing import MetricOptions, RemeshReport, metric_argument
from ._wire import Handle, Path, Remote, from_record

Paths = PathLike | Iterable[PathLike]


class Model(Remote):
    """A solver's mesh with its results, and all else that its file holds. It never changes."""

    def __init__(self, handle: Handle, plugins: list[Path] | None) -> None:
        super().__init__(handle)
        self._plugins = plugins
        #: Whether its forest came from a checkpoint, so that it can be coarsened.
        self.is_resumed: bool = handle.facts["is_resumed"]

    @cached_property
    def cells(self) -> CellMesh:
        """A forest, or its view."""
        handle = call("modelCells", model=self)
        return cells_of(handle, CoarseMesh(call("meshOf", cells=handle), self._plugins))

    @property
    def fields(self) -> list[Field]:
        """New copies of the data of the file and of the results, on `cells`."""
        return [field_of(record, self.cells) for record in call("modelFields", model=self)]


def _lasting(path: PathLike) -> Path:
    """A model goes back to its files when it is written, and by then the working directory may be another."""
    name = path_of(path)
    return Path(os.path.join(os.getcwd(), name)) if os.path.exists(name) else name


def open_model(path: PathLike, *, data: Paths = (), step: int | None = None, **options: Unpack[MeshOptions]) -> Model:
    """Open a solver's mesh, with the forest that an earlier step left beside it, and the results in `data`."""
    given, results = mesh_options(options), [_lasting(each) for each in paths_of(data) or ()]
    return Model(call("openModel", path=_lasting(path), data=results, step=step, **given), given["plugins"])


def adapt_model(
    model: Model,
    *,
    field: str | None = None,
    criterion: Literal["hessian", "gradient"] | None = None,
    indicator: str | None = None,
    marks: ArrayLike | None = None,
    target_cells: float | None = None,
    doerfler: float | None = None,
    fraction: float | None = None,
    where: str | Sequence[str] | None = None,
    coarsen_where: str | Sequence[str] | None = None,
    level: int | None = None,
    max_level: int | None = None,
    hanging: Literal["transition", "equations", "polyhedra", "keep"] | None = None,
    transition: str | None = None,
    directional: bool | None = None,
    outputs: Paths | None = None,
) -> Model:
    """Adapt a model, as `coppice adapt` does. The options have the names of its flags."""
    handle = call(
        "adaptModel",
        model=model,
        marks=None if marks is None else _arrays.signs(marks, "marks"),
        outputs=paths_of(outputs),
        **{"field": field, "criterion": criterion, "indicator": indicator},
        **{"target_cells": target_cells, "doerfler": doerfler, "fraction": fraction},
        **{"where": where, "coarsen_where": coarsen_where, "level": level, "max_level": max_level},
        **{"hanging": hanging, "transition": transition, "directional": directional},
    )
    return Model(handle, model._plugins)


def remesh_model(
    model: Model,
    *,
    field: str | Sequence[str] | None = None,
    size: str | Sequence[str] | None = None,
    metric: PathLike | ArrayLike | None = None,
    move_only: bool = False,
    passes: int | None = None,
    geometry: Geometry | Sequence[Geometry] | None = None,
    outputs: Paths | None = None,
    **options: Unpack[MetricOptions],
) -> tuple[Model, RemeshReport]:
    """Remesh a model, as `coppice remesh` does. `metric` is a .sol file, or a size or a tensor for each vertex."""
    is_file = isinstance(metric, (str, bytes, os.PathLike))
    sizes = None if metric is None else path_of(metric) if is_file else metric_argument(metric)  # type: ignore[arg-type]
    asked = {"field": field, "size": size, "metric": sizes, "move_only": move_only, "passes": passes}
    result = call("remeshModel", model=model, geometry=geometry, outputs=paths_of(outputs), **asked, **options)
    return Model(result["model"], model._plugins), from_record(RemeshReport, result["report"])


def write_model(
    paths: Paths,
    model: Model,
    *,
    order: Literal[1, 2] | None = None,
    serendipity: bool | None = None,
    msh_version: Literal["4.1", "2.2"] | None = None,
    strict: bool = False,
) -> dict[str, Any]:
    """Write the solver's next files, all or none, and give the report of `inspect_cells`. `strict` refuses any loss."""
    options = {"order": order, "serendipity": serendipity, "msh_version": msh_version, "strict": strict}
    return dict(call("writeModel", paths=paths_of(paths), model=model, **options))
