"""Has other programs write meshes of ours again: write-with-peers.py WRITER FILE.vtu... Prints the new files' names."""

import os
import sys
from pathlib import Path


def grid_of(path):
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    grid.GetFieldData().Initialize()
    return grid


def run(writer, data, path):
    """Some of VTK's writers abort at cells of order 2, or write no type, so each has a process of its own."""
    sys.stdout.flush()
    if os.fork() == 0:
        writer.SetFileName(str(path))
        writer.SetInputDataObject(data)
        writer.Write()
        os._exit(0)
    if os.wait()[1] == 0 and b"notopology" not in path.read_bytes().lower():
        yield path


def with_vtk(path):
    from vtkmodules.vtkIOExodus import vtkExodusIIWriter
    from vtkmodules.vtkIOIOSS import vtkIOSSWriter
    from vtkmodules.vtkIOXdmf2 import vtkXdmfWriter
    from vtkmodules.vtkIOXdmf3 import vtkXdmf3Writer

    exodus = vtkExodusIIWriter()
    exodus.SetStoreDoubles(1)
    yield from run(exodus, grid_of(path), path.with_suffix(".vtk.exo"))
    yield from run(vtkIOSSWriter(), grid_of(path), path.with_suffix(".ioss.exo"))
    for version, make in ((2, vtkXdmfWriter), (3, vtkXdmf3Writer)):
        for limit in (1, 10**6):
            writer = make()
            writer.SetLightDataLimit(limit)
            yield from run(writer, grid_of(path), path.with_suffix(f".{version}-{limit}.xmf"))


def with_meshio(path):
    import meshio

    mesh = meshio.read(path)
    mesh.field_data = {}
    mesh.cell_data = {"middle": mesh.cell_data["middle"]}
    meshio.write(path.with_suffix(".meshio.exo"), mesh)
    yield path.with_suffix(".meshio.exo")
    for heavy in ("XML", "Binary", "HDF"):
        meshio.write(path.with_suffix(f".{heavy}.xdmf"), mesh, data_format=heavy)
        yield path.with_suffix(f".{heavy}.xdmf")
    with meshio.xdmf.TimeSeriesWriter(path.with_suffix(".series.xdmf")) as series:
        series.write_points_cells(mesh.points, mesh.cells)
        for time in (0, 1):
            series.write_data(time, {name: time * values for name, values in mesh.point_data.items()}, mesh.cell_data)
    yield path.with_suffix(".series.xdmf")
    if [block.type for block in mesh.cells] == ["tetra"]:
        meshio.write(path.with_suffix(".meshio.cgns"), mesh)
        yield path.with_suffix(".meshio.cgns")


for name in sys.argv[2:]:
    for written in {"vtk": with_vtk, "meshio": with_meshio}[sys.argv[1]](Path(name).resolve()):
        print(written)
