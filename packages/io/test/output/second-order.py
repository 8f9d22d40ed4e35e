"""Prints what Gmsh or VTK makes of the second-order cells in each file, as JSON.  second-order.py TOOL FILE...

`off` is the farthest that a node lies from where the program's own first-order cell would put it, and `fieldOff` the
farthest that the field "place" lies from its node.
"""
import json
import sys


def with_gmsh(path):
    import gmsh
    import numpy as np

    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Verbosity", 1)
    gmsh.open(path)
    mesh = gmsh.model.mesh
    tags, coordinates, _ = mesh.getNodes()
    places = np.zeros((int(tags.max()) + 1, 3))
    places[tags] = coordinates.reshape(-1, 3)
    off, volume, least, used = 0, 0, np.inf, set()
    for kind in mesh.getElementTypes():
        name, dimension, _, count, local, corners = mesh.getElementProperties(kind)
        nodes = mesh.getElementsByType(kind)[1].reshape(-1, count)
        used.update(nodes.flat)
        if dimension == 0:
            continue
        local = np.pad(local.reshape(count, -1), ((0, 0), (0, 3 - dimension)))[corners:]
        linear = {"Line": 1, "Tria": 2, "Quad": 3, "Tetr": 4, "Hexa": 5, "Pris": 6, "Pyra": 7}[name[:4]]
        weights = mesh.getBasisFunctions(linear, local.ravel(), "Lagrange")[1].reshape(-1, corners)
        off = max(off, abs(weights @ places[nodes[:, :corners]] - places[nodes[:, corners:]]).max())
        if dimension == gmsh.model.getDimension():
            points, weights = mesh.getIntegrationPoints(linear, "Gauss6")
            if linear == 7:  # The weights of Gmsh 4.8 do not add up to the volume of its reference pyramid.
                weights = weights * (4 / 3) / weights.sum()
            jacobians = mesh.getJacobians(kind, points)[1].reshape(-1, len(weights))
            volume, least = volume + (jacobians @ weights).sum(), min(least, jacobians.min())
    _, at, values, _, _ = gmsh.view.getModelData(gmsh.view.getTags()[0], 0)
    found = {
        "types": sorted(map(int, mesh.getElementTypes())),
        "off": off,
        "fieldOff": abs(np.array(values) - places[at]).max(),
        "volume": volume,
        "least": least,
        "unused": len(tags) - len(used),
        "doubled": len(tags) - len(np.unique(places[tags].round(9), axis=0)),
    }
    gmsh.finalize()
    return found


def with_vtk(path):
    from vtkmodules.vtkCommonDataModel import vtkGenericCell
    from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader
    from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

    readers = {"vtu": vtkXMLUnstructuredGridReader, "pvtu": vtkXMLPUnstructuredGridReader, "vtk": vtkUnstructuredGridReader}
    reader = readers[path.rsplit(".", 1)[1]]()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    places = [grid.GetPoint(i) for i in range(grid.GetNumberOfPoints())]
    linear = {21: (3, 2), 22: (5, 3), 23: (9, 4), 28: (9, 4), 24: (10, 4), 25: (12, 8), 29: (12, 8), 26: (13, 6), 32: (13, 6)}
    off, types, plain = 0, set(), vtkGenericCell()
    for cell in map(grid.GetCell, range(grid.GetNumberOfCells())):
        types.add(cell.GetCellType())
        nodes = [places[cell.GetPointId(i)] for i in range(cell.GetNumberOfPoints())]
        for edge in map(cell.GetEdge, range(cell.GetNumberOfEdges())):
            a, b, middle = (places[edge.GetPointId(i)] for i in range(3))
            off = max(off, *(abs((a[k] + b[k]) / 2 - middle[k]) for k in range(3)))
        if cell.GetCellType() not in linear:
            continue
        kind, corners = linear[cell.GetCellType()]
        plain.SetCellType(kind)
        local, weights = cell.GetParametricCoords(), [0.0] * corners
        for i, node in enumerate(nodes):
            plain.InterpolateFunctions(local[3 * i : 3 * i + 3], weights)
            off = max(off, *(abs(sum(w * p[k] for w, p in zip(weights, nodes)) - node[k]) for k in range(3)))
    field = grid.GetPointData().GetArray("place")
    return {
        "types": sorted(types),
        "off": off,
        "fieldOff": max(abs(a - b) for i, place in enumerate(places) for a, b in zip(place, field.GetTuple3(i))),
        "doubled": len(places) - len({tuple(round(x, 9) for x in place) for place in places}),
    }


print(json.dumps([globals()["with_" + sys.argv[1]](path) for path in sys.argv[2:]]))
