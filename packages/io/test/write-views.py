"""Has Gmsh write a cube of tets with views, and in partitions with ghosts, into the folder given.

It prints the number of tets, of the triangles on the side "left", and of the tets in each partition.
"""
import json
import os
import sys

import gmsh
import numpy as np

os.chdir(sys.argv[1])
gmsh.initialize(readConfigFiles=False)
option, model, mesh = gmsh.option.setNumber, gmsh.model, gmsh.model.mesh
option("General.Terminal", 0)
model.add("cube")
model.occ.addBox(0, 0, 0, 1, 1, 1)
model.occ.synchronize()
model.setPhysicalName(3, model.addPhysicalGroup(3, [1]), "solid")
model.setPhysicalName(2, model.addPhysicalGroup(2, [1]), "left")
option("Mesh.MeshSizeMin", 0.5)
option("Mesh.MeshSizeMax", 0.5)
mesh.generate(3)
tags, coordinates, _ = mesh.getNodes()
x = dict(zip(tags, coordinates[::3]))
tets, nodes = mesh.getElementsByType(4)
rows = np.reshape([x[node] for node in nodes], (-1, 4))
counts = {"tets": len(tets), "left": len(mesh.getElementsByType(2, 1)[0])}

views = []
for name, kind, at, values in [
    ("x", "NodeData", tags, [[x[tag]] for tag in tags]),
    ("mean", "ElementData", tets, rows.mean(axis=1, keepdims=True)),
    ("smooth", "ElementNodeData", tets, rows),
    ("broken", "ElementNodeData", tets, rows + np.array([3, -1, -1, -1])),
]:
    views.append(gmsh.view.add(name))
    gmsh.view.addModelData(views[-1], 0, "cube", kind, at, values, numComponents=1)

FORMS = [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)]
for version, binary in FORMS:
    option("Mesh.MshFileVersion", version)
    option("Mesh.Binary", binary)
    for view in views:
        gmsh.view.write(view, f"views-{version}-{binary}.msh", append=view != views[0])

option("Mesh.PartitionCreateGhostCells", 1)
mesh.partition(2)
counts["parts"] = [
    sum(len(mesh.getElementsByType(4, tag)[0]) for _, tag in model.getEntities(3) if model.getType(3, tag) == "Partition volume" and part in model.getPartitions(3, tag))
    for part in (1, 2)
]
for version, binary in FORMS:
    option("Mesh.MshFileVersion", version)
    option("Mesh.Binary", binary)
    for split in (0, 1):
        option("Mesh.PartitionSplitMeshFiles", split)
        gmsh.write(f"ghosts-{version}-{binary}.msh")
print(json.dumps(counts))
