"""For each VTK file, prints what VTK makes of its cells: their types and sizes, and points inside them with the field u."""

import json
import sys

from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader


def sample(grid, index, place):
    cell = grid.GetCell(index)
    point, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
    cell.EvaluateLocation(reference(0), place, point, weights)
    u = grid.GetPointData().GetArray("u")
    return [*point, sum(weight * u.GetComponent(cell.GetPointId(i), 0) for i, weight in enumerate(weights))]


def describe(path):
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    cells = range(grid.GetNumberOfCells())
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    volumes = sizes.GetOutput().GetCellData().GetArray("Volume")
    return {
        "types": [grid.GetCellType(i) for i in cells],
        "volumes": [volumes.GetValue(i) for i in cells],
        "samples": [sample(grid, i, place) for i in cells for place in ([0.13, 0.29, 0.41], [0.07, 0.83, 0.06])],
    }


print(json.dumps([describe(path) for path in sys.argv[1:]]))
