import numpy as np
import pytest

import coppice
from coppice import Forest


def test_transfer_keeps_integrals_shapes_and_linear_fields(graded: Forest) -> None:
    target = graded.refine("y > 0.6", max_level=2).balance("edge").transition("conforming")
    tensor = coppice.cell_field(graded, "t", np.random.default_rng(2).random((len(graded), 2, 2)))
    linear = coppice.cell_field(graded, "l", coppice.centroids(graded) @ [1, 2, 3])
    nodal = coppice.node_field(graded.nodes(), "n", lambda x, y, z: (x - y, 1))
    new_tensor, new_linear, new_nodal = coppice.transfer(
        [tensor, linear, nodal], target, method="linear", limiter=False
    )
    assert new_tensor.values.shape == (len(target), 2, 2) and new_tensor.cells is target
    assert coppice.integral(new_tensor, 3) == pytest.approx(coppice.integral(tensor, 3), rel=1e-13)
    assert np.allclose(new_linear.values, coppice.centroids(target) @ [1, 2, 3])
    assert np.allclose(coppice.gradients(linear), [1, 2, 3])
    assert np.allclose(coppice.gradients(new_nodal), [[1, -1, 0], [0, 0, 0]])
    assert new_nodal.nodes is target.nodes()


def test_fields_that_do_not_fit_are_refused(graded: Forest, square: Forest) -> None:
    with pytest.raises(ValueError, match="a row for each of 16 cells"):
        coppice.cell_field(square, "u", np.zeros((3, 16)))
    with pytest.raises(TypeError, match="Use cell_field or node_field"):
        coppice.transfer(np.zeros(16), square)
    u = coppice.cell_field(square, "u", components=3)
    with pytest.raises(ValueError, match="mesh"):
        coppice.transfer(u, graded)
    with pytest.raises(ValueError, match="Transfer it first"):
        coppice.write_vtu("u.vtu", square.adapt([-1] * 4 + [1] + [0] * 11), u)
    u.values = np.zeros(48)
    with pytest.raises(ValueError, match="for each of 16 cells"):
        coppice.integral(u)


def test_indicators_find_a_front(square: Forest) -> None:
    forest = coppice.uniform(square.mesh, 4)
    front = coppice.node_field(forest.nodes(), "u", lambda x, y, z: np.tanh(20 * (x - 0.5)))
    for name in "gradient", "jump", "recovery", "hessian":
        worst = getattr(coppice, f"{name}_indicator")(front).argmax()
        assert abs(forest.centres()[worst, 0] - 0.5) < 0.15
    step = coppice.cell_field(forest, "u", lambda cell: cell.x > 0.5)
    assert np.array_equal(coppice.loehner_indicator(step) > 0.5, abs(forest.centres()[:, 0] - 0.5) < 0.05)
    assert set(coppice.mark_directions(forest, coppice.directional_indicator(step), tolerance=0.1).split) == {0, 1}
    assert coppice.adapt_to_field(forest, front, target_cells=1e3).leaf_count == pytest.approx(1000, rel=0.05)
    assert coppice.split_to_field(forest, front, target_cells=400).cell_count == pytest.approx(400, rel=0.05)
    estimate = coppice.recovery_estimate(front)
    assert estimate.error == pytest.approx(np.linalg.norm(estimate.errors))
    sizes = coppice.target_sizes(forest, estimate, tolerance=0.05, max_size=1)
    assert np.array_equal(coppice.mark_by_size(forest, sizes) > 0, sizes < 1 / 16)
    rest = coppice.cell_field(forest, "v", components=2), coppice.cell_field(forest, "p")
    assert np.array_equal(coppice.face_error_indicator(*rest, viscosity=1), np.zeros((3, 256)))


def test_markers_pick_the_largest(square: Forest) -> None:
    ramp = np.arange(16)
    assert coppice.mark_by_threshold(square, ramp, refine_above=13.5, coarsen_below=1).tolist() == [-1, *[0] * 13, 1, 1]
    assert coppice.mark_by_fraction(square, ramp, refine=0.25).tolist() == [0] * 12 + [1] * 4
    # The squares add up to 1240, of which the largest three hold 590 and the largest four 734.
    assert coppice.mark_by_doerfler(square, ramp, theta=0.5).sum() == 4
    assert coppice.mark_by_doerfler(square, ramp, max_level=2).sum() == 0
    assert square.adapt(coppice.mark_by_count(square, ramp + 9, target_cells=31)).leaf_count == 31
    times = coppice.mark_by_mean(square, np.where(ramp == 0, 100, 1), cap=2)
    assert coppice.finish_cells(coppice.refine_by(square, times), balance="none").cell_count == 15 + 16
