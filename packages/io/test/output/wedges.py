"""Prints the least and the total volume that VTK finds in each file, and writes NAME.copy.vtu of it.  wedges.py FILE..."""
import json
import sys

from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter


def measure(path):
    reader = vtkUnstructuredGridReader() if path.endswith(".vtk") else vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    sizes, writer = vtkCellSizeFilter(), vtkXMLUnstructuredGridWriter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    writer.SetInputConnection(reader.GetOutputPort())
    writer.SetFileName(path + ".copy.vtu")
    writer.Write()
    array = sizes.GetOutput().GetCellData().GetArray("Volume")
    volumes = [array.GetValue(i) for i in range(array.GetNumberOfTuples())]
    return {"least": min(volumes), "volume": sum(volumes)}


print(json.dumps([measure(path) for path in sys.argv[1:]]))
