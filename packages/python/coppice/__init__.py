"""Adaptive meshes as forests of trees: hybrid, and conforming on request.

    forest = coppice.uniform(coppice.read_mesh("channel.msh"), 1)
    forest = forest.adapt(forest.centres()[:, 0] < 1).balance("edge")
    nodes = forest.transition("conforming").nodes(2)

The meshes live in a Node.js process, which starts on first use and ends with this one.
"""

from ._cells import CellMesh, Locations
from ._composing import extract_region, extrude, merge_meshes, mesh_of_cells, revolve, transform_mesh
from ._criteria import CellColumns, near_surface
from ._engine import engine_status, shutdown
from ._errors import (
    ArgumentTypeError,
    BadCellWarning,
    CoppiceError,
    CoppiceWarning,
    EngineError,
    InputError,
    LimitError,
    LossWarning,
    MeshFormatError,
)
from ._faces import FaceTable
from ._fields import Field, cell_field, centroids, gradients, integral, mesh_field, mesh_fields, node_field, transfer
from ._files import Checkpoint, TimeSeries, inspect_cells, load_checkpoint, save_checkpoint, write_mesh, write_vtu
from ._forests import DirectionalMesh, Forest, TransitionMesh, finish_cells, uniform
from ._geometry import cylinder, read_surface, smooth, sphere, surface
from ._indicators import (
    RecoveryEstimate,
    directional_indicator,
    face_error_indicator,
    gradient_indicator,
    hessian_indicator,
    jump_indicator,
    loehner_indicator,
    recovery_estimate,
    recovery_indicator,
    target_sizes,
)
from ._markers import (
    adapt_to_field,
    mark_by_count,
    mark_by_doerfler,
    mark_by_fraction,
    mark_by_mean,
    mark_by_size,
    mark_by_threshold,
    mark_directions,
    refine_by,
    split_to_field,
)
from ._mesh_data import SHAPES, GroupData, MeshData
from ._meshes import CoarseMesh, Group, create_mesh, inspect_mesh, read_mesh, read_mesh_data, split_layers
from ._meshio import from_meshio, to_meshio
from ._models import Model, adapt_model, open_model, remesh_model, write_model
from ._nodes import Nodes, reference_nodes
from ._remeshing import Metric, Remeshed, RemeshReport, build_metric, move_nodes, remesh

__version__ = "0.1.0"
__all__ = [
    "SHAPES",
    "ArgumentTypeError",
    "BadCellWarning",
    "CellColumns",
    "CellMesh",
    "Checkpoint",
    "CoarseMesh",
    "CoppiceError",
    "CoppiceWarning",
    "DirectionalMesh",
    "EngineError",
    "FaceTable",
    "Field",
    "Forest",
    "Group",
    "GroupData",
    "InputError",
    "LimitError",
    "Locations",
    "LossWarning",
    "MeshData",
    "MeshFormatError",
    "Metric",
    "Model",
    "Nodes",
    "RecoveryEstimate",
    "RemeshReport",
    "Remeshed",
    "TimeSeries",
    "TransitionMesh",
    "adapt_model",
    "adapt_to_field",
    "build_metric",
    "cell_field",
    "centroids",
    "create_mesh",
    "cylinder",
    "directional_indicator",
    "engine_status",
    "extract_region",
    "extrude",
    "face_error_indicator",
    "finish_cells",
    "from_meshio",
    "gradient_indicator",
    "gradients",
    "hessian_indicator",
    "inspect_cells",
    "inspect_mesh",
    "integral",
    "jump_indicator",
    "load_checkpoint",
    "loehner_indicator",
    "mark_by_count",
    "mark_by_doerfler",
    "mark_by_fraction",
    "mark_by_mean",
    "mark_by_size",
    "mark_by_threshold",
    "mark_directions",
    "merge_meshes",
    "mesh_field",
    "mesh_fields",
    "mesh_of_cells",
    "move_nodes",
    "near_surface",
    "node_field",
    "open_model",
    "read_mesh",
    "read_mesh_data",
    "read_surface",
    "recovery_estimate",
    "recovery_indicator",
    "reference_nodes",
    "refine_by",
    "remesh",
    "remesh_model",
    "revolve",
    "save_checkpoint",
    "shutdown",
    "smooth",
    "sphere",
    "split_layers",
    "split_to_field",
    "surface",
    "target_sizes",
    "to_meshio",
    "transfer",
    "transform_mesh",
    "uniform",
    "write_mesh",
    "write_model",
    "write_vtu",
]
