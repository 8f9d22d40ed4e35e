"""Has Gmsh, VTK and meshio write one hybrid mesh in every form they know, into the folder given.

The mesh fills [0, 3] x [0, 1] x [0, 1]: hexes, then tets with pyramids, then prisms. All its edges are straight.
"""
import json
import os
import sys

import gmsh
import meshio
import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkFiltersParallel import vtkExtractUnstructuredGridPiece
from vtkmodules.vtkIOLegacy import vtkPolyDataWriter, vtkUnstructuredGridReader, vtkUnstructuredGridWriter
from vtkmodules.vtkIOParallelXML import vtkXMLPUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

os.chdir(sys.argv[1])
gmsh.initialize()
option, geo, mesh = gmsh.option.setNumber, gmsh.model.geo, gmsh.model.mesh
option("General.Terminal", 0)


def save(name, version=4.1, binary=0):
    option("Mesh.MshFileVersion", version)
    option("Mesh.Binary", binary)
    gmsh.write(name)


def save_msh(stem):
    for version, binary in [(2.2, 0), (2.2, 1), (4.0, 0), (4.1, 0), (4.1, 1)]:
        save(f"{stem}-{version}-{binary}.msh", version, binary)


def square(x, recombine):
    line = geo.extrude([(0, geo.addPoint(x, 0, 0, 0.6))], 0, 1, 0, [2])[1]
    return geo.extrude([line], 0, 0, 1, [2], recombine=recombine)[1]


inlet, outlet = square(0, True), square(3, False)
left, hexes = geo.extrude([inlet], 1, 0, 0, [2], recombine=True)[:2]
right, prisms = geo.extrude([outlet], -1, 0, 0, [2], recombine=True)[:2]
core = geo.extrude([left], 1, 0, 0)[1]
geo.synchronize()
volumes = [tag for _, tag in gmsh.model.getEntities(3)]
for dimension, tags, tag, name in [(2, [inlet[1]], 1, "inlet"), (3, volumes, 2, "all")]:
    gmsh.model.setPhysicalName(dimension, gmsh.model.addPhysicalGroup(dimension, tags, tag), name)
gmsh.model.setPhysicalName(3, gmsh.model.addPhysicalGroup(3, [hexes[1]], 3), "hexes")
mesh.generate(3)
shapes = {4: "tet", 5: "hex", 6: "prism", 7: "pyramid"}
counts = {shapes[kind]: len(tags) for kind, tags in zip(*mesh.getElements(3)[:2])}

option("Mesh.SaveGroupsOfNodes", 1)
for order, incomplete in [(1, 0), (2, 0), (2, 1), (3, 0)]:
    option("Mesh.SecondOrderIncomplete", incomplete)
    mesh.setOrder(order)
    stem = f"gmsh-order{order}{'s' * incomplete}"
    save_msh(stem)
    if order < 3:
        save(f"{stem}.inp")
    mesh.setOrder(1)
for name, binary in [("gmsh-0.vtk", 0), ("gmsh-1.vtk", 1), ("gmsh.su2", 0)]:
    save(name, binary=binary)
save("gmsh-1.0.msh", 1.0)
option("Mesh.SaveParametric", 1)
save_msh("gmsh-parametric")
option("Mesh.SaveParametric", 0)

tags, points, _ = mesh.getNodes()
view = gmsh.view.add("place")
gmsh.view.addModelData(view, 0, "", "NodeData", tags, points.reshape(-1, 3))
for version, binary in [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)]:
    option("Mesh.MshFileVersion", version)
    option("Mesh.Binary", binary)
    gmsh.view.write(view, f"gmsh-data-{version}-{binary}.msh")

mesh.partition(3)
for binary in [0, 1]:
    save(f"gmsh-partitioned-{binary}.msh", binary=binary)

gmsh.clear()
gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
gmsh.model.occ.synchronize()
for axis in range(3):
    affine = np.eye(4)
    affine[axis, 3] = 1
    mesh.setPeriodic(2, [2 * axis + 2], [2 * axis + 1], affine.ravel())
option("Mesh.MeshSizeMin", 0.5)
mesh.generate(3)
save_msh("periodic")
mesh.setOrder(2)
save("curved-tets.mesh")

reader = vtkUnstructuredGridReader()
reader.SetFileName("gmsh-0.vtk")
reader.Update()
grid = reader.GetOutput()
place = numpy_to_vtk(vtk_to_numpy(grid.GetPoints().GetData()), deep=True)
place.SetName("place")
place.SetComponentName(1, "up")
place.GetRange(-1)
grid.GetPointData().AddArray(place)
notes = vtkStringArray()
notes.SetName("notes")
for note in ["a b", "", "c" * 100]:
    notes.InsertNextValue(note)
grid.GetFieldData().AddArray(notes)


def write(writer, name, data, **settings):
    writer.SetFileName(name)
    (writer.SetInputConnection if data.IsA("vtkAlgorithmOutput") else writer.SetInputData)(data)
    for key, value in settings.items():
        getattr(writer, "Set" + key)(value)
    assert writer.Write()


skin = vtkGeometryFilter()
skin.SetInputData(grid)
for kind in [1, 2]:
    for version in [42, 51]:
        write(vtkUnstructuredGridWriter(), f"vtk-data-{version}-{kind}.vtk", grid, FileType=kind, FileVersion=version)
        write(vtkPolyDataWriter(), f"skin-{version}-{kind}.vtk", skin.GetOutputPort(), FileType=kind, FileVersion=version)
write(vtkXMLPolyDataWriter(), "skin.vtp", skin.GetOutputPort())
write(vtkXMLUnstructuredGridWriter(), "vtk-data-ascii.vtu", grid, DataMode=0)
for form, mode, encode in [("inline", 1, 1), ("base64", 2, 1), ("raw", 2, 0)]:
    for compressor in [0, 1, 2]:
        for header, order in [(32, 0), (64, 0), (32, 1), (64, 1)]:
            write(vtkXMLUnstructuredGridWriter(), f"vtk-data-{form}-{compressor}-{header}-{order}.vtu", grid, DataMode=mode,
                  EncodeAppendedData=encode, CompressorType=compressor, HeaderType=header, ByteOrder=order, BlockSize=1024)
pieces = vtkExtractUnstructuredGridPiece()
pieces.SetInputData(grid)
write(vtkXMLUnstructuredGridWriter(), "vtk-data-pieces.vtu", pieces.GetOutputPort(), NumberOfPieces=3, GhostLevel=1)
os.mkdir("parallel")
write(vtkXMLPUnstructuredGridWriter(), "parallel/vtk-data.pvtu", pieces.GetOutputPort(), NumberOfPieces=3, EndPiece=2)

source = meshio.read("gmsh-order1-4.1-0.msh")
solids = meshio.Mesh(source.points, [block for block in source.cells if len(block.data[0]) > 4 or block.type == "tetra"])
for name in ["meshio.vtu", "meshio.vtk", "meshio.mesh", "meshio.meshb"]:
    meshio.write(name, solids)
meshio.write("meshio-plain.vtu", solids, compression=None)
for binary in [False, True]:
    meshio.gmsh.write(f"meshio-4.0-{binary:d}.msh", solids, "4.0", binary=binary)
meshio.write("tets.node", meshio.Mesh(source.points, [("tetra", source.cells_dict["tetra"])]))

with open("counts.json", "w") as file:
    json.dump(counts, file)
