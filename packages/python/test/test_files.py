import pickle
from pathlib import Path
from typing import Any

import meshio
import numpy as np
import pytest

import coppice
from coppice import Forest


def measures(cells: coppice.CellMesh) -> dict[str, float]:
    """The volume or the area of each group."""
    faces, volumes = cells.face_table(), cells.volumes()
    return {
        group.name: volumes[cells.in_group(group.name)].sum()
        if group.dimension == cells.mesh.dimension
        else faces.area[faces.in_group(group.name)].sum()
        for group in cells.mesh.groups
    }


def test_paths_start_in_the_working_directory_of_the_moment(square: Forest, monkeypatch: pytest.MonkeyPatch) -> None:
    series = coppice.TimeSeries("run.pvd")
    Path("größe 2").mkdir()
    monkeypatch.chdir("größe 2")
    coppice.write_mesh(Path("a.vtu"), square, {"index": np.arange(16)})
    series.write(np.float32(0.5), square)  # type: ignore[arg-type]
    assert meshio.read("a.vtu").cell_data["index"][0].tolist() == list(range(16))
    assert coppice.read_mesh(b"a.vtu").tree_count == 16
    assert Path("../run_0000.vtu").exists()
    with pytest.warns(coppice.CoppiceWarning, match="only a mesh"):
        coppice.write_mesh(Path("case"), coppice.uniform(coppice.create_mesh("cube:hex"), 1), format="foam")
    assert Path("case/constant/polyMesh").is_dir()


def test_errors_of_files_are_those_that_python_has(square: Forest) -> None:
    with pytest.raises(FileNotFoundError, match=r"noSuchFile\.msh"):
        coppice.read_mesh("noSuchFile.msh")
    with pytest.raises((FileNotFoundError, coppice.InputError), match="missing"):
        coppice.write_mesh("missing/a.vtu", square)
    Path("bad.msh").write_text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n1\n1 0 zero 0\n$EndNodes\n")
    with pytest.raises(coppice.MeshFormatError) as caught:
        coppice.read_mesh("bad.msh")
    again = pickle.loads(pickle.dumps(caught.value))
    assert (again.file, again.line, str(again)) == ("bad.msh", 6, str(caught.value))
    with pytest.warns(coppice.LossWarning, match='"u"'):
        coppice.write_mesh("a.su2", square, coppice.cell_field(square, "u"))


def test_the_loss_of_a_decks_cards_is_told_by_the_file_that_lacks_them(examples: Path) -> None:
    forest = coppice.uniform(coppice.read_mesh(examples / "bar-c3d20r.inp"))
    coppice.write_mesh("kept.inp", forest, deck=True, order="input")
    assert "*MATERIAL" in Path("kept.inp").read_text()
    with pytest.warns(coppice.LossWarning) as caught:
        coppice.write_mesh("lost.vtu", forest, order="input")
    assert "*MATERIAL" in str(caught[0].message)


def test_a_checkpoint_gives_back_all_that_it_got(graded: Forest) -> None:
    cells = graded.transition("conforming")
    fields = [coppice.cell_field(cells, "c", cells.centres()), coppice.cell_field(graded, "leaf", graded.volumes())]
    fields.append(coppice.node_field(cells.nodes(2), "n", lambda x, y, z: x * y))
    coppice.save_checkpoint("a.coppice", cells, fields, state={"time_step": np.int64(3), "camelCase": (0.1, None)})
    loaded = coppice.load_checkpoint("a.coppice")
    assert isinstance(loaded.cells, coppice.TransitionMesh) and np.array_equal(loaded.forest.levels, graded.levels)
    assert loaded.state == {"time_step": 3, "camelCase": [0.1, None]}
    for saved, field in zip(fields, loaded.fields, strict=True):
        assert saved.name == field.name and np.array_equal(saved.values, field.values)
        assert coppice.integral(field) == coppice.integral(saved)
    states: list[Any] = [{1: 2}, [2**60], [np.nan]]
    for state in states:
        with pytest.raises(ValueError, match=r"JSON|rounded"):
            coppice.save_checkpoint("a.coppice", cells, state=state)


def test_what_is_pickled_together_still_belongs_together(graded: Forest) -> None:
    u = coppice.node_field(graded.nodes(), "u", lambda x, y, z: x + y)
    finer = graded.refine("z < 0.3", max_level=2).balance("edge").transition("conforming")
    u, finer, mesh = pickle.loads(pickle.dumps((u, finer, graded.mesh)))
    assert coppice.integral(coppice.transfer(u, finer)) == pytest.approx(1)
    assert coppice.integral(coppice.transfer(u, coppice.uniform(mesh, 1))) == pytest.approx(1)


#: In meshio, as in Gmsh: the corners next to corner 0 that make a right-handed triple with it.
TRIPLES = {"tetra": [1, 2, 3], "hexahedron": [1, 3, 4], "wedge": [1, 2, 3], "pyramid": [1, 3, 4]}


def test_meshio_gets_positive_cells_and_the_faces_of_groups(graded: Forest) -> None:
    cells = graded.transition("conforming")
    mesh = cells.to_meshio()
    assert np.array_equal(mesh.points, cells.nodes().coordinates())
    assert sum(len(mesh.cells_dict[name]) for name in TRIPLES) == cells.cell_count
    for name, triple in TRIPLES.items():
        corners = mesh.points[mesh.cells_dict[name]]
        assert (np.linalg.det(corners[:, triple] - corners[:, :1]) > 0).all()
    outward = np.zeros(3)
    for name, members in mesh.cell_sets_dict["xmin"].items():
        corners = mesh.points[mesh.cells_dict[name][members]]
        outward += np.cross(corners, np.roll(corners, -1, axis=1)).sum(axis=(0, 1)) / 2
    assert np.allclose(outward, [-1, 0, 0])


def test_meshio_gets_middle_nodes_in_the_order_of_vtk() -> None:
    mesh = coppice.to_meshio(coppice.uniform(coppice.create_mesh("cube:tet"), 1), order=2)
    nodes = mesh.points[mesh.cells_dict["tetra10"]]
    assert np.allclose(nodes[:, 4:], nodes[:, [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]]].mean(axis=2))


def test_a_mesh_comes_back_from_meshio_with_its_groups_and_fields(graded: Forest) -> None:
    cells = graded.transition("conforming")
    fields = [
        coppice.cell_field(cells, "c", cells.centres()),
        coppice.node_field(cells.nodes(), "n", lambda x, y, z: y),
    ]
    mesh = cells.to_meshio(fields)
    back = coppice.uniform(coppice.from_meshio(mesh))
    assert measures(back) == pytest.approx(measures(cells)) and back.mesh.groups == cells.mesh.groups
    assert np.allclose(coppice.mesh_field(back, "c").values, back.centres())
    assert np.allclose(back.volumes(), cells.volumes()[back.mesh.data.cell_data["cell"].astype(int)])
    assert coppice.integral(coppice.mesh_field(back, "n")) == pytest.approx(0.5)


@pytest.mark.thorough
def test_meshio_and_our_reader_make_the_same_of_a_file(examples: Path) -> None:
    path = examples / "hybrid-channel.msh"
    ours, theirs = coppice.read_mesh(path), coppice.from_meshio(meshio.read(path))
    assert set(ours.groups) == set(theirs.groups)
    assert measures(coppice.uniform(theirs)) == pytest.approx(measures(coppice.uniform(ours)))


def test_groups_that_share_a_number_stay_apart_through_meshio() -> None:
    groups = [{"tag": 1, "cells": [0]}, {"tag": 1, "faces": [[0, 1]]}, {"name": "tip", "tag": 2, "vertices": [2]}]
    mesh = coppice.create_mesh({"vertices": np.eye(3), "cells": {"triangle": [[0, 1, 2]]}, "groups": groups})
    theirs = mesh.to_meshio()
    assert (list(theirs.cell_sets), list(theirs.point_sets)) == (["region:1", "face:1"], ["tip"])
    assert coppice.from_meshio(theirs).groups == mesh.groups


def test_second_order_cells_stay_curved_through_meshio() -> None:
    ring = coppice.create_mesh(coppice.revolve(coppice.transform_mesh("line", translate=[1]), 360, layers=16, order=2))
    back = coppice.from_meshio(ring.to_meshio())
    assert coppice.uniform(back, 4).volumes().sum() == pytest.approx(3 * np.pi, rel=1e-3)


def test_what_meshio_has_and_we_lack_is_told() -> None:
    points = np.random.default_rng(3).random((10, 2))
    with pytest.raises(coppice.InputError, match="polygon"):
        coppice.from_meshio(meshio.Mesh(points, [("polygon", [[0, 1, 2, 3, 4]])]))
    with pytest.warns(coppice.LossWarning, match="triangle10"):
        coppice.from_meshio(meshio.Mesh(points, [("triangle10", [range(10)])]))


@pytest.mark.thorough
def test_a_solvers_loop_resumes_its_forest(examples: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    model = coppice.open_model(examples / "wedge.su2")
    u = coppice.node_field(model.cells.points(), "u", lambda x, y, z: np.tanh(20 * (x - y - 0.5)))
    coppice.write_vtu("result.vtu", model.cells, u)
    model = coppice.open_model(examples / "wedge.su2", data="result.vtu")
    Path("next").mkdir()
    monkeypatch.chdir("next")
    adapted = coppice.adapt_model(model, field="u", target_cells=2 * len(model.cells))
    assert coppice.write_model(Path("1.su2"), adapted, strict=True)["invalid_cells"] == 0
    resumed = coppice.open_model("1.su2")
    assert (resumed.is_resumed, len(resumed.cells)) == (True, len(adapted.cells))
    assert adapted.fields[-1].name == "u" and np.isclose(adapted.fields[-1].values.max(), u.values.max())
    remeshed, report = coppice.remesh_model(coppice.open_model("square:triangle"), size="0.2")
    assert report.cells == len(remeshed.cells) > 40
