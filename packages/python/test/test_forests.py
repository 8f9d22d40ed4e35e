from typing import Any

import numpy as np
import pytest

import coppice
from coppice import Forest
from coppice._engine import call


def test_shapes_are_those_of_the_library() -> None:
    for own, theirs in zip(coppice.SHAPES, call("shapes"), strict=True):
        assert own == (theirs["name"], theirs["dimension"], len(theirs["corners"]), tuple(map(tuple, theirs["faces"])))


def test_marks_of_any_type_and_layout_mean_the_same(square: Forest) -> None:
    yes = square.centres()[:, 0] < 0.5
    strided = np.column_stack([yes, ~yes]).astype(">i2")[:, 0]
    for marks in yes, yes.tolist(), yes * 256, yes * 2**40, yes * 0.25, yes.astype(np.float16), strided, yes[:, None]:
        assert square.adapt(marks).leaf_count == square.refine(marks).leaf_count == 8 * 4 + 8
    assert square.adapt(np.where(yes, 1, -256)).leaf_count == 8 * 4 + 2
    assert square.coarsen(yes).leaf_count == square.coarsen(-1 * yes).leaf_count == 2 + 8


@pytest.mark.parametrize(
    ("marks", "error", "message"),
    [
        (np.ones(15), ValueError, "15 values, but needs one value for each of 16 cells"),
        (np.ones((4, 4)), ValueError, r"shape \(4, 4\)"),
        (np.full(16, np.nan), ValueError, "NaN"),
        (np.ma.masked_greater(np.arange(16), 3), ValueError, "masked"),
        (np.ones(16, complex), TypeError, "complex"),
        (["1"] * 16, TypeError, "real numbers"),
        (None, TypeError, "NoneType"),
    ],
)
def test_bad_marks_are_refused(square: Forest, marks: Any, error: type[Exception], message: str) -> None:
    with pytest.raises(error, match=message):
        square.adapt(marks)


def test_bad_arguments_are_named_as_python_has_them(square: Forest) -> None:
    with pytest.raises(TypeError, match=r"max_level is 1\.5"):
        square.refine("x < 1", max_level=1.5)  # type: ignore[arg-type]
    with pytest.raises(TypeError, match=r"no argument tet_ordre.* tet_order"):
        coppice.create_mesh("line", tet_ordre="best")  # type: ignore[call-arg]
    with pytest.raises(TypeError, match="mesh is of the kind forest"):
        coppice.uniform(square)  # type: ignore[arg-type]
    with pytest.raises(ValueError, match="to adapt"):
        square.refine(np.arange(16) - 8)
    with pytest.raises(coppice.LimitError) as refusal:
        coppice.uniform(square.mesh, 20)
    assert refusal.value.limit == "cells"


def test_a_function_and_an_expression_are_asked_again_of_new_leaves(square: Forest) -> None:
    by_function = square.refine(lambda cell: (cell.x < cell.h) & (cell.y < cell.h), max_level=6)
    assert by_function.leaf_count == 16 + 3 * 4
    assert np.array_equal(by_function.levels, square.refine("x < h && y < h", max_level=6).levels)
    assert square.refine(lambda cell: cell.in_group("xmin"), recursive=False).leaf_count == 16 + 3 * 4
    assert by_function.coarsen(lambda cell: True, min_level=1).leaf_count == 4
    plane = [[[-1, -1, 0.3], [4, -1, 0.3], [-1, 4, 0.3]]]
    cube = coppice.uniform(coppice.create_mesh("cube:hex")).refine(coppice.near_surface(plane), max_level=3)
    assert cube.leaf_count == 1 + 7 * (1 + 4 + 16)


def test_changing_an_array_changes_no_object(graded: Forest) -> None:
    nodes = graded.nodes()
    for shared in graded.levels, nodes.cell_nodes, nodes.cell_starts:
        with pytest.raises(ValueError, match="read-only"):
            shared[0] = 0
    graded.volumes()[:] = 0
    nodes.constraints.data[:] = 0
    assert graded.volumes().sum() == pytest.approx(1)
    assert np.allclose(nodes.constraints.sum(axis=1), 1)


def test_the_flux_of_x_out_of_a_cell_is_its_volume(graded: Forest) -> None:
    for cells in graded, graded.transition("conforming"):
        faces = cells.face_table()
        flux, inner = faces.centre[:, 0] * faces.normal[:, 0] * faces.area, faces.neighbour >= 0
        out = np.bincount(faces.cell, flux, len(cells)) - np.bincount(faces.neighbour[inner], flux[inner], len(cells))
        assert np.allclose(out, cells.volumes(), atol=1e-14)
        assert np.array_equal(faces.in_group("xmax"), np.flatnonzero(faces.centre[:, 0] > 1 - 1e-12))
        assert np.array_equal(faces.in_group("xmax"), np.flatnonzero(faces.tag == 2))
        assert (faces.part >= 0).any() == (cells is graded)


def test_periodic_faces_lie_a_period_apart() -> None:
    faces = coppice.uniform(
        coppice.create_mesh("square:quad", periodic=["x", {"translation": (0, 1, 0)}]), 2
    ).face_table()
    assert len(faces) == 32 and (faces.neighbour >= 0).all()
    assert np.abs(faces.centre - faces.neighbour_centre).sum() == 8


def test_columns_agree_with_the_corners(graded: Forest) -> None:
    cells = graded.transition("conforming")
    corners = cells.corners()
    assert np.allclose(np.nanmean(corners, axis=1), cells.centres())
    counts = np.array([shape.corner_count for shape in coppice.SHAPES])[cells.shape_ids()]
    assert np.array_equal(np.isfinite(corners[:, :, 0]).sum(axis=1), counts)
    assert np.array_equal(cells.in_group("xmin"), np.nanmin(corners[:, :, 0], axis=1) == 0)
    leaves = np.repeat(np.arange(graded.leaf_count), np.diff(cells.first_cell_of_leaf))
    assert np.array_equal(cells.leaf_of_cell(), leaves)
    assert np.array_equal(cells.levels, graded.levels[leaves])
    assert np.array_equal(cells.trees(), graded.trees()[leaves])
    assert cells.cell_count == graded.leaf_count - cells.filled_leaf_count + cells.subelement_count
    assert cells.scaled_jacobians().min() > 0 and cells.aspect_ratios().min() > 0
    assert coppice.inspect_cells(cells)["invalid_cells"] == 0


def test_points_are_found_in_their_cells(graded: Forest, square: Forest) -> None:
    assert np.array_equal(graded.locate(np.asfortranarray(graded.centres())).cells, np.arange(len(graded)))
    found = square.locate([[0.3, 0.05], [2.0, 0.0]])
    assert found.cells.tolist() == [1, -1]
    assert np.allclose(found.reference[0], [0.2, 0.2, 0])
    assert square.locate([]).reference.shape == (0, 3)
    with pytest.raises(ValueError, match="1 to 3 coordinates"):
        square.locate(np.zeros((3, 6)))


def quadratic(nodes: coppice.Nodes) -> Any:
    x, y, z = nodes.coordinates().T
    return x * x - 3 * x * y + z


def test_constraints_keep_polynomials_of_their_order(graded: Forest) -> None:
    nodes = graded.nodes(2)
    u, free = quadratic(nodes), nodes.independent_count
    assert nodes.constraints.shape == (nodes.count - free, free) and free < nodes.count
    assert np.allclose(nodes.constraints @ u[:free], u[free:])
    assert np.allclose(nodes.prolongation @ u[:free], u)
    both = np.column_stack([u, 2 * u]).astype(np.float32, order="F")
    both[free:] = 0
    nodes.constrain(both)
    assert np.allclose(both[:, 1], 2 * u, atol=1e-5)
    with pytest.raises(ValueError, match="a row for each"):
        nodes.constrain(np.tile(u, 2))
    assert graded.transition("conforming").nodes().constraints.shape[0] == 0


def test_the_prolongation_between_meshes_is_transfer_as_a_matrix(graded: Forest) -> None:
    coarse, fine = graded.nodes(2), graded.refine("y < 0.3", max_level=2).balance("edge").transition("conforming")
    for target in fine.nodes(2), fine.forest.nodes(1):
        matrix = target.prolongation_from(coarse)
        exact = quadratic(target)[: target.independent_count]
        assert np.allclose(matrix @ quadratic(coarse)[: coarse.independent_count], exact)
        noise = np.random.default_rng(1).random(coarse.independent_count)
        moved = coppice.transfer(coppice.node_field(coarse, "u", coarse.prolongation @ noise), target)
        assert np.allclose(target.prolongation @ (matrix @ noise), moved.values)


def test_nodes_lie_where_the_reference_shape_has_them(square: Forest) -> None:
    nodes = square.nodes(3)
    assert np.allclose(nodes.coordinates()[nodes.cell_nodes[:16]], coppice.reference_nodes("quad", 3) / 4)
    assert (len(nodes.on_boundary()), len(nodes.in_group("ymax"))) == (4 * 12, 13)


def test_an_overlay_pairs_each_leaf_with_what_holds_it(square: Forest) -> None:
    target = square.adapt([-1] * 4 + [1] + [0] * 11)
    old, new = target.overlay(square)
    assert old.tolist() == [0, 1, 2, 3, 4, 4, 4, 4, *range(5, 16)]
    assert new.tolist() == [0, 0, 0, 0, *range(1, 16)]


def test_a_transition_with_a_closure_knows_its_finer_forest() -> None:
    forest = coppice.uniform(coppice.create_mesh("square:triangle", schemes="triangle-bisection"), 1)
    for _ in range(2):
        forest = forest.refine(np.random.default_rng(5).random(len(forest)) < 0.3).balance()
    cells = forest.transition("bisection")
    assert cells.forest.leaf_count == cells.leaf_of_cell().max() + 1 > forest.leaf_count


def test_directional_splits_halve_and_merge_along_an_axis(square: Forest) -> None:
    cells = square.split(lambda cell: 1).split(np.ones(32, int))
    assert np.array_equal(cells.halvings(), np.tile([2, 0, 0], (64, 1)))
    assert cells.merge(np.ones(64, int)).cell_count == 32
