from pathlib import Path
from typing import Any

import meshio
import numpy as np
import pytest

import coppice

VERTICES = np.array([[0, 0], [1, 0], [0, 1], [1, 1], [2, 0.5]])
CELLS = {"quad": np.array([[0, 1, 2, 3]], ">u8"), "triangle": [[1, 4, 3]]}

# A line that is cut in three, as a plugin that has no package of coppice beside it.
THIRDS = """
import { defineScheme } from 'coppice/scheme';
console.log('A plugin may print.');
export const scheme = defineScheme({
  name: 'thirds', splits: [3], types: [{ shape: 'line', corners: [0, 1] }], children: [[[0, 0], [1, 0], [2, 0]]],
});
"""


def ball(geometry: Any) -> coppice.CoarseMesh:
    return coppice.create_mesh("cube:tet", geometry=geometry)


def volume(mesh: coppice.MeshData) -> float:
    return float(coppice.uniform(coppice.create_mesh(mesh)).volumes().sum())


def test_a_mesh_from_arrays_has_its_groups_and_data() -> None:
    groups = [{"name": "tip", "cells": [1]}, {"name": "inlet", "faces": [[0, 2]]}, {"tag": 7, "vertices": [4]}]
    data = {"cell_data": {"rho": [1, 3]}, "point_data": {"place": VERTICES}}
    mesh = coppice.create_mesh({"vertices": VERTICES, "cells": CELLS, "groups": groups, **data})
    for each in mesh, coppice.create_mesh(mesh.data), coppice.create_mesh(mesh):
        forest = coppice.uniform(each, 2)
        assert [(group.name, group.dimension) for group in each.groups] == [("tip", 2), ("inlet", 1), ("7", 0)]
        assert forest.volumes()[forest.in_group("tip")].sum() == 0.5
        assert len(forest.nodes().in_group("inlet")) == 5
        assert coppice.integral(coppice.mesh_field(forest, "rho")) == pytest.approx(2.5)
        place = coppice.mesh_fields(forest)[1]
        assert place.nodes is not None and np.allclose(place.values, place.nodes.coordinates()[:, :2])
    listed = [{"shape": "quad", "vertices": [0, 1, 2, 3]}, {"shape": "triangle", "vertices": [1, 4, 3]}]
    assert coppice.inspect_mesh({"vertices": VERTICES.tolist(), "cells": listed})["volume"] == 1.5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cells": {"triangle": [[0, 1, 5]]}}, "5"),
        ({"cells": {"triangle": [[0, 1, 2**32 + 2]]}}, "outside"),
        ({"cells": {"triangle": [[0, 1, 2.5]]}}, "whole numbers"),
        ({"cells": {"triangle": [[0, 1], [1, 4], [2, 3]]}}, "a row of 3"),
        ({"cells": {"tetra": [[0, 1, 2, 3]]}}, "Use one of"),
        ({"cells": np.array([[0, 1, 2]])}, "name their shapes"),
        ({"points": VERTICES}, "needs vertices and cells"),
        ({"vertices": VERTICES.ravel()}, "flat array"),
        ({"cells": {}}, "no cells"),
        ({"vertices": VERTICES.T}, "1 to 3 coordinates"),
        ({"vertices": VERTICES * np.nan}, "finite"),
        ({"groups": [{"name": "a", "cells": [2]}]}, "outside 0 to 1"),
        ({"groups": [{"name": "a", "cells": [True, False]}]}, "whole numbers"),
        ({"groups": [{"name": "a", "faces": [[0, 1, 2]]}]}, "a row of 2"),
        ({"cell_data": {"rho": [1, 2, 3]}}, "a row for"),
    ],
)
def test_bad_arrays_are_refused(change: dict[str, Any], message: str) -> None:
    with pytest.raises(coppice.InputError, match=message):
        coppice.create_mesh({"vertices": VERTICES, "cells": CELLS, **change})


def test_a_note_is_a_warning_at_the_line_that_caused_it() -> None:
    with pytest.warns(coppice.BadCellWarning, match="tangled") as caught:
        coppice.create_mesh({"vertices": VERTICES, "cells": {"quad": [[0, 1, 3, 2]]}})
    assert caught[0].filename == __file__


def test_a_geometry_curves_the_boundary() -> None:
    round_ones = {
        "square:quad": coppice.cylinder(point=np.array([0.5, 0.5])),
        "cube:hex": coppice.sphere(centre=[0.5] * 3),
    }
    for dimension, (name, geometry) in enumerate(round_ones.items(), 2):
        nodes = coppice.uniform(coppice.create_mesh(name, geometry=geometry), 2).nodes()
        radii = np.linalg.norm(nodes.coordinates()[nodes.on_boundary(), :dimension] - 0.5, axis=1)
        assert np.allclose(radii, np.sqrt(dimension) / 2)


def test_a_surface_from_a_file_is_what_refined_faces_lie_on() -> None:
    fine = coppice.uniform(ball(coppice.sphere(centre=[0.5] * 3)), 2).to_meshio()
    meshio.write_points_cells("ball.stl", fine.points, {"triangle": fine.cells_dict["triangle"]}, binary=True)
    triangles = coppice.read_surface("ball.stl")
    nodes = coppice.uniform(ball(coppice.surface(triangles)), 1).nodes()
    radii = np.linalg.norm(nodes.coordinates()[nodes.on_boundary()] - 0.5, axis=1)
    assert np.allclose(radii, np.sqrt(0.75), atol=0.03)


def test_wall_layers_are_split() -> None:
    wall = coppice.extrude("brick:2x2", [0, 0, 0.1], layers=2)
    assert len(coppice.split_layers(wall, 3, layers="start").shapes) == 4 * 2 * 3


def test_schemes_are_chosen_by_name() -> None:
    assert coppice.uniform(coppice.create_mesh("square:quad", schemes="quad-peano"), 2).leaf_count == 81
    assert len(coppice.create_mesh("brick:2x1x1", scheme_of_tree=["hex-hilbert", None]).schemes) == 2


def test_a_plugin_loads_by_a_relative_path_and_stays_with_its_mesh(monkeypatch: pytest.MonkeyPatch) -> None:
    Path("thirds.mjs").write_text(THIRDS)
    forest = coppice.uniform(coppice.create_mesh("line", plugins=Path("thirds.mjs"), schemes=["thirds"]), 2)
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    coppice.write_mesh("line.coppice", forest)
    assert coppice.load_checkpoint("line.coppice", plugins=["../thirds.mjs"]).forest.leaf_count == 9
    with pytest.raises(coppice.InputError, match="thirds"):
        coppice.load_checkpoint("line.coppice")


@pytest.mark.filterwarnings("ignore:.*(sweep out nothing|nothing is left)")
def test_composed_meshes_have_their_volumes() -> None:
    moved = coppice.transform_mesh("square:quad", scale=[2, 1], translate=[1, 0])
    merged = coppice.merge_meshes({"leftPart": "square:triangle", "right_part": moved}, inner_faces="keep")
    assert volume(merged) == pytest.approx(3)
    assert volume(coppice.extrude(merged, [0, 0, 2], layers=[1, 2])) == pytest.approx(6)
    assert volume(coppice.revolve("square:quad", 360, layers=6)) == pytest.approx(3 * np.sin(np.pi / 3))
    assert volume(coppice.extract_region(merged, "right_part")) == pytest.approx(2)
    assert volume(coppice.extract_region("brick:4", [True, True, False, True])) == pytest.approx(3)


def test_remeshing_meets_the_sizes_and_carries_the_data() -> None:
    cells = coppice.uniform(coppice.create_mesh("square:triangle"), 3)
    start = coppice.mesh_of_cells(cells, coppice.node_field(cells.points(), "u", lambda x, y, z: x + 2 * y))
    tensors = np.tile(np.diag([400.0, 25.0]), (len(start.vertices), 1, 1))
    metrics: list[Any] = [0.1, "0.1 + 0 * x", np.full(len(start.vertices), 0.1), tensors]
    for metric in metrics:
        result = coppice.remesh(start, metric)
        assert result.report.ideal_cells == pytest.approx(400 / np.sqrt(3), rel=0.01)
        assert result.report.unit_edges > 0.9 and result.report.cells == len(result.mesh.shapes)
        assert np.allclose(result.mesh.point_data["u"], result.mesh.vertices @ [1, 2, 0])
    assert np.allclose(result.metric, [400, 0, 25])
    assert coppice.remesh(start, coppice.build_metric(start, metrics=tensors)).metric[0].tolist() == pytest.approx(
        [400, 0, 25], abs=1e-9
    )
    front = {"u": np.tanh(10 * start.vertices[:, 0] - 5)}
    metric = coppice.build_metric(start, fields=front, target_cells=300, max_aspect=4)
    assert coppice.remesh(coppice.create_mesh(start), metric).report.cells == pytest.approx(300, rel=0.2)
    assert np.array_equal(coppice.move_nodes(start, "0.1 + x").mesh.cell_vertices, start.cell_vertices)
