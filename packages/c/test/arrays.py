"""Writes the arrays of the steps in arrays.ts, but for those of ranks, to the files NAME.0:  arrays.py MESH"""

import sys

import coppice
import numpy as np


def step(cells: coppice.Forest, refine_below: float, coarsen_above: float) -> coppice.Forest:
    x = cells.centres()[:, 0]
    return cells.adapt((x < refine_below).astype(int) - (x > coarsen_above))


old = step(coppice.uniform(coppice.read_mesh(sys.argv[1])), 0.9, 9)
forest = step(old, 0.2, 0.5).balance("edge")
faces, nodes, old_nodes = forest.face_table(), forest.nodes(2), old.nodes(1)
source, target = forest.overlay(old)
found = forest.locate(old.centres())
cells = forest.transition("conforming")
moved = coppice.transfer(coppice.cell_field(old, "u", old.centres()), cells, method="linear")
coppice.save_checkpoint("saved.coppice", cells, [moved])
saved = coppice.load_checkpoint("saved.coppice")
vertices = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0], [2, 0.5, 0]])
tip = coppice.GroupData("tip", 2, np.int32([1]), tag=7)
data = coppice.MeshData(vertices, np.uint8([2, 3]), np.int32([0, 1, 2, 3, 1, 4, 3]), [tip])
plain = coppice.uniform(coppice.create_mesh(data), 2)

arrays = {
    "centres": forest.centres(),
    "levels": forest.levels,
    "shapes": forest.shape_ids(),
    "trees": forest.trees(),
    "tags": forest.tags(),
    **{name: getattr(faces, name) for name in ["cell", "neighbour", "orientation", "part", "tag"]},
    **{name: getattr(faces, name) for name in ["area", "normal", "centre"]},
    "cellFace": faces.cell_face,
    "neighbourFace": faces.neighbour_face,
    "neighbourCentre": faces.neighbour_centre,
    "cellStarts": nodes.cell_starts,
    "cellNodes": nodes.cell_nodes,
    "coordinates": nodes.coordinates(),
    "rowStarts": nodes.constraints.indptr,
    "masters": nodes.constraints.indices,
    "weights": nodes.constraints.data,
    "onBoundary": nodes.on_boundary(),
    "xmin": nodes.in_group("xmin"),
    "interpolated": coppice.transfer(coppice.node_field(old_nodes, "x", old_nodes.coordinates()), nodes).values,
    "source": source,
    "target": target,
    "foundCells": found.cells,
    "reference": found.reference,
    "transferred": moved.values,
    "loaded": saved.fields[0].values,
    "volumes": saved.cells.volumes(),
    "marks": coppice.mark_by_doerfler(cells, cells.volumes(), theta=0.3),
    "plainCentres": plain.centres(),
    "plainTags": plain.tags(),
}
for name, array in arrays.items():
    array.tofile(f"{name}.0")
