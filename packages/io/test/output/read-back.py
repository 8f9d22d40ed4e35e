"""Prints what VTK, Gmsh or meshio finds in each file, as JSON.  read-back.py TOOL FILE..."""
import json
import sys


def with_vtk(path):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
    from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader
    from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

    readers = {"vtu": vtkXMLUnstructuredGridReader, "pvtu": vtkXMLPUnstructuredGridReader, "vtk": vtkUnstructuredGridReader}
    reader = readers[path.rsplit(".", 1)[1]]()
    reader.SetFileName(path)
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = reader.GetOutput()
    volumes = vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray("Volume"))
    own = vtk_to_numpy(grid.GetCellData().GetArray("size"))
    places = vtk_to_numpy(grid.GetPointData().GetArray("place"))

    def names(data):
        return [data.GetArrayName(i) for i in range(data.GetNumberOfArrays())]

    return {
        "cells": len(volumes),
        "least": volumes.min(),
        "volume": volumes.sum(),
        "sizeError": abs(volumes - own).max(),
        "placeError": abs(places - vtk_to_numpy(grid.GetPoints().GetData())).max(),
        "cellData": names(grid.GetCellData()),
        "groups": names(grid.GetFieldData()),
    }


def with_gmsh(path):
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Verbosity", 1)
    gmsh.open(path)
    model, mesh = gmsh.model, gmsh.model.mesh

    def sizes(dimension, entity):
        for kind in mesh.getElementTypes(dimension, entity):
            points, weights = mesh.getIntegrationPoints(kind, "Gauss2")
            if kind == 7:  # The weights of Gmsh 4.8 do not add up to the volume of its reference pyramid.
                weights = weights * (4 / 3) / weights.sum()
            yield from mesh.getJacobians(kind, points, entity)[1].reshape(-1, len(weights)) @ weights

    volumes = list(sizes(3, -1))
    groups = {
        f"{dimension} {model.getPhysicalName(dimension, tag)}": sum(
            sum(sizes(dimension, entity)) for entity in model.getEntitiesForPhysicalGroup(dimension, tag)
        )
        for dimension, tag in model.getPhysicalGroups()
        if tag > 0
    }
    pairs = sum(len(mesh.getPeriodicNodes(*entity)[1]) for entity in model.getEntities(2))
    views = len(gmsh.view.getTags())
    gmsh.finalize()
    return {"cells": len(volumes), "least": min(volumes), "volume": sum(volumes), "groups": groups, "pairs": pairs, "views": views}


def with_meshio(path):
    import meshio

    mesh = meshio.read(path, file_format="gmsh" if path.endswith(".msh") else None)
    cells = sum(len(block) for block in mesh.cells if block.type in ("tetra", "hexahedron", "wedge", "pyramid"))
    return {"cells": cells, "points": len(mesh.points), "names": [*mesh.field_data, *mesh.cell_data, *mesh.point_data]}


print(json.dumps([globals()["with_" + sys.argv[1]](path) for path in sys.argv[2:]]))
