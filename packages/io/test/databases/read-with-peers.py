"""Prints, as JSON, what VTK's readers and meshio find in each file: read-with-peers.py FILE..."""

import importlib
import json
import sys
from pathlib import Path

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkDataSet
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter


def made(module, name, path):
    try:
        reader = getattr(importlib.import_module(f"vtkmodules.{module}"), name)()
    except ImportError:
        return None
    reader.SetFileName(str(Path(path).resolve()))
    reader.UpdateInformation()
    return reader


def exodus(path):
    reader = made("vtkIOExodus", "vtkExodusIIReader", path)
    for kind in (reader.SIDE_SET, reader.NODE_SET):
        for i in range(reader.GetNumberOfObjects(kind)):
            reader.SetObjectStatus(kind, i, 1)
    for kind in (reader.NODAL, reader.ELEM_BLOCK):
        reader.SetAllArrayStatus(kind, 1)
    return reader


def ioss(path):
    reader = made("vtkIOIOSS", "vtkIOSSReader", path)
    reader.GetSideSetSelection().EnableAllArrays()
    reader.GetNodeSetSelection().EnableAllArrays()
    return reader


def cgns(path):
    reader = made("vtkIOCGNSReader", "vtkCGNSReader", path)
    reader.LoadBndPatchOn()
    reader.EnableAllCellArrays()
    reader.EnableAllPointArrays()
    return reader


READERS = {
    ".exo": {"exodus": exodus, "ioss": ioss},
    ".cgns": {"cgns": cgns},
    ".xdmf": {
        "xdmf2": lambda path: made("vtkIOXdmf2", "vtkXdmfReader", path),
        "xdmf3": lambda path: made("vtkIOXdmf3", "vtkXdmf3Reader", path),
    },
}


def leaves(data, name=""):
    if isinstance(data, vtkDataSet):
        yield name, data
    elif data is not None and data.IsA("vtkPartitionedDataSet"):
        for i in range(data.GetNumberOfPartitions()):
            yield from leaves(data.GetPartition(i), name)
    elif data is not None:
        blocks = data.IsA("vtkMultiBlockDataSet")
        for i in range(data.GetNumberOfBlocks() if blocks else data.GetNumberOfPartitionedDataSets()):
            own = data.GetMetaData(i).Get(vtkCompositeDataSet.NAME()) if data.HasMetaData(i) else name
            yield from leaves(data.GetBlock(i) if blocks else data.GetPartitionedDataSet(i), own)


def misplaced(cell):
    """How far the middle nodes of a straight cell lie from where VTK takes them to be."""
    points = vtk_to_numpy(cell.GetPoints().GetData()).copy()
    middle = {(1, 3): 2, (2, 9): 4, (3, 27): 8}.get((cell.GetCellDimension(), len(points)))
    worst = float(np.abs(points[:middle].mean(axis=0) - points[-1]).max()) if middle else 0
    if cell.IsLinear() or cell.GetCellDimension() == 1:
        return worst
    part, count = (cell.GetFace, cell.GetNumberOfFaces()) if cell.GetCellDimension() == 3 else (cell.GetEdge, cell.GetNumberOfEdges())
    return max(worst, *(misplaced(part(i)) for i in range(count)))


def outline(grid):
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    measured = sizes.GetOutput().GetCellData()
    size = sum(vtk_to_numpy(measured.GetArray(name)) for name in ("VertexCount", "Length", "Area", "Volume"))
    arrays = {
        data.GetArrayName(i): vtk_to_numpy(data.GetArray(i))
        for data in (grid.GetPointData(), grid.GetCellData())
        for i in range(data.GetNumberOfArrays())
        if data.GetArray(i)
    }
    points = np.array([grid.GetPoint(i) for i in range(grid.GetNumberOfPoints())])
    cells = [[grid.GetCell(c).GetPointId(i) for i in range(grid.GetCell(c).GetNumberOfPoints())] for c in range(grid.GetNumberOfCells())]
    return {
        "sizes": size.tolist(),
        "cells": [points[cell].tolist() for cell in cells],
        "points": points.tolist(),
        "arrays": {name: values.tolist() for name, values in arrays.items()},
        "misplaced": max(misplaced(grid.GetCell(c)) for c in range(len(cells))),
    }


def with_meshio(path):
    import meshio

    mesh = meshio.read(path)
    arrays = {**mesh.point_data, **{name: np.concatenate(blocks) for name, blocks in mesh.cell_data.items()}}
    return {
        "cells": [cell for block in mesh.cells for cell in mesh.points[block.data].tolist()],
        "points": mesh.points.tolist(),
        "arrays": {name: values.tolist() for name, values in arrays.items()},
        "tags": {name: int(tag) for name, (tag, _) in mesh.field_data.items()},
        "sets": {name: mesh.points[members].tolist() for name, members in mesh.point_sets.items()},
    }


found = {}
for argument in sys.argv[1:]:
    path = argument.removeprefix("meshio:")
    if path != argument:
        found[argument] = with_meshio(path)
        continue
    found[path] = {}
    for name, make in READERS[Path(path).suffix].items():
        reader = make(path)
        if reader is not None:
            reader.Update()
            grids = leaves(reader.GetOutputDataObject(0))
            found[path][name] = {own: outline(grid) for own, grid in grids if grid.GetNumberOfCells() > 0}
print(json.dumps(found))
