"""Laplace's equation on the L-shape, by scikit-fem on meshes that coppice adapts."""

import numpy as np
import skfem
from skfem.models.poisson import laplace

import coppice

vertices = [[0, 0], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1]]
mesh = coppice.create_mesh({"vertices": vertices, "cells": {"triangle": [[0, i, i + 1] for i in range(1, 7)]}})
forest = first = coppice.uniform(mesh, 1)

while forest.leaf_count < 10_000:
    cells = forest.balance("edge").transition("simplex")
    nodes = cells.nodes(1)
    x, y, _ = nodes.coordinates().T
    basis = skfem.Basis(skfem.MeshTri([x, y], nodes.cell_nodes.reshape(-1, 3).T.copy()), skfem.ElementTriP1())
    # The exact solution, r^(2/3) sin(2 phi / 3), is the imaginary part of z^(2/3). It gives the boundary's values.
    exact = np.hypot(x, y) ** (2 / 3) * np.sin(2 / 3 * (np.arctan2(y, x) % (2 * np.pi)))
    u = skfem.solve(*skfem.condense(laplace.assemble(basis), x=exact, D=nodes.on_boundary()))

    z = basis.global_coordinates()[0] + 1j * basis.global_coordinates()[1]
    slope = 2 / 3 * abs(z) ** (-1 / 3) * np.exp(-1j / 3 * (np.angle(z) % (2 * np.pi)))
    gap = basis.interpolate(u).grad - [slope.imag, slope.real]
    print(f"{nodes.count:5} unknowns, energy error {np.sqrt((gap**2 * basis.dx).sum()):.5f}")

    errors = coppice.jump_indicator(coppice.node_field(nodes, "u", u))
    forest = cells.adapt(coppice.mark_by_doerfler(cells, errors, theta=0.5))

while forest.leaf_count > first.leaf_count:
    forest = forest.adapt(np.full(forest.leaf_count, -1), min_level=1)
print("Back at the first mesh:", np.array_equal(forest.corners(), first.corners()))
