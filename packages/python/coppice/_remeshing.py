"""Metric remeshing of triangles and tets."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _mesh_data
from ._arrays import Integers, Reals
from ._engine import call
from ._errors import InputError
from ._mesh_data import MeshData
from ._meshes import CoarseMesh, MeshSource, mesh_argument
from ._wire import Remote, from_record


class Metric(Remote):
    """The sizes that `build_metric` has worked out for a mesh."""


MetricSource = Metric | float | str | ArrayLike


class MetricOptions(TypedDict, total=False):
    """How sizes are found and limited."""

    #: About how many cells the result has. It scales the sizes of the fields, and without those all sizes.
    target_cells: float
    criterion: Literal["hessian", "edges"]
    #: The p of the Lp norm of the error; 2 by default.
    norm: float
    #: Resolves a curved boundary: the angle in degrees between it and an edge. 4 is usual.
    curvature: float
    min_size: float
    max_size: float
    max_aspect: float
    #: The most that sizes grow from one cell to the next; 1.2 by default.
    gradation: float | Literal["none"]
    #: Groups that stay as they are.
    keep: str | Sequence[str]
    #: Faces that meet at more than this many degrees have a ridge between them; 40 by default.
    angle: float
    max_cells: float


@dataclass(frozen=True)
class RemeshReport:
    """How well the cells fit the metric. Quality is 1 for a cell that is regular in it, and 0 for a flat one."""

    cells: int
    vertices: int
    ideal_cells: float
    #: The fraction of the edges whose length in the metric is between 1/√2 and √2.
    unit_edges: float
    least_quality: float
    mean_quality: float
    #: The fraction of the cells whose quality is above 0.8.
    good_cells: float


@dataclass(frozen=True, eq=False)
class Remeshed:
    """A new mesh for `create_mesh`, with the input's groups, periodic sides, cell data and point data."""

    mesh: MeshData
    report: RemeshReport
    #: A row for each vertex: the lower triangle of the metric's tensor.
    metric: Reals
    #: How many cells passed through untouched. They come first.
    kept_cells: int
    #: By vertex: the vertex of the input that it still is, or -1.
    vertex_origins: Integers
    #: By cell: the cell of the input that it is, or one nearby.
    cell_origins: Integers


def metric_argument(metric: MetricSource) -> object:
    if isinstance(metric, (Metric, str, numbers.Real)):
        return metric
    values = _arrays.reals(metric, "metric")
    if values.ndim < 3:
        return values
    if values.shape[1:] not in ((2, 2), (3, 3)):
        raise InputError(f"metric has the shape {values.shape}, but a tensor is 2 by 2 or 3 by 3.")
    rows, columns = np.tril_indices(values.shape[1])
    return values[:, rows, columns]


def _remeshed(record: Mapping[str, Any]) -> Remeshed:
    mesh, report = _mesh_data.from_wire(record["mesh"]), from_record(RemeshReport, record["report"])
    return from_record(Remeshed, record, mesh=mesh, report=report)


def build_metric(
    mesh: MeshSource,
    *,
    metrics: MetricSource | list[MetricSource] | tuple[MetricSource, ...] = (),
    fields: Mapping[str, ArrayLike] | None = None,
    **options: Unpack[MetricOptions],
) -> Metric:
    """Intersect, limit, scale and grade metrics, and those that resolve `fields`: by name, a row for each vertex."""
    argument = mesh_argument(mesh)
    count = argument._handle.facts["vertex_count"] if isinstance(argument, CoarseMesh) else len(argument["vertices"])
    arrays = _mesh_data.data_arrays(fields or {}, count, "vertices")
    sources = [metric_argument(each) for each in (metrics if isinstance(metrics, (list, tuple)) else [metrics])]
    return Metric(call("buildMetric", mesh=argument, metrics=sources, fields=arrays, **options))


def remesh(
    mesh: MeshSource,
    metric: MetricSource,
    *,
    keep: str | Sequence[str] | None = None,
    angle: float | None = None,
    passes: int | None = None,
    max_cells: float | None = None,
) -> Remeshed:
    """Split, collapse, swap and smooth until the edges have the lengths that a metric asks for. It grades nothing.

    The metric is one size, an expression in x, y and z, a size or a tensor for each vertex, or from `build_metric`.
    """
    options = {"keep": keep, "angle": angle, "passes": passes, "max_cells": max_cells}
    return _remeshed(call("remesh", mesh=mesh_argument(mesh), metric=metric_argument(metric), **options))


def move_nodes(
    mesh: MeshSource, metric: MetricSource, *, keep: str | Sequence[str] | None = None, passes: int | None = None
) -> Remeshed:
    """Move the nodes towards a metric, which is as for `remesh`. No cell changes, so it suits any shape."""
    sizes = metric_argument(metric)
    return _remeshed(call("moveNodes", mesh=mesh_argument(mesh), metric=sizes, keep=keep, passes=passes))
