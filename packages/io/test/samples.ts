/** The unit square as two triangles, in each text format. Where there are groups, the lower side is in one. */
export const SAMPLES = {
  'square2.msh': `$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 7 "floor"
2 1 "plate"
$EndPhysicalNames
$Nodes
4
1 0 0 0
2 1.0 0 0
3 1 1 0
4 0 1 0
$EndNodes
$Elements
3
1 1 2 7 1 1 2
2 2 2 1 1 1 2 3
3 2 2 1 1 1 3 4
$EndElements
`,
  'square4.msh': `$MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
1
1 7 "floor"
$EndPhysicalNames
$Entities
0 1 1 0
1 0 0 0 1 0 0 1 -7 0
1 0 0 0 1 1 0 1 5 0
$EndEntities
$Nodes
1 4 1 4
2 1 0 4
1
2
3
4
0 0 0
1.0 0 0
1 1 0
0 1 0
$EndNodes
$Elements
2 3 1 3
1 1 1 1
1 1 2
2 1 2 2
2 1 2 3
3 1 3 4
$EndElements
`,
  'square.inp': `*Heading
A square
*Part, name=Plate
*Node
1, 0, 0
2, 1.0, 0
3, 1, 1
4, 0, 1
*Element, type=CPS3, elset=plate
1, 1, 2, 3
2, 1, 3, 4
*End Part
*Assembly, name=Assembly
*Instance, name=Plate-1, part=Plate
*End Instance
*Elset, elset=_floor_S1, internal, instance=Plate-1, generate
1, 1, 1
*Surface, type=ELEMENT, name=floor
_floor_S1, S1
*End Assembly
`,
  'square.vtk': `# vtk DataFile Version 3.0
A square
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 4 double
0 0 0
1.0 0 0
1 1 0
0 1 0
CELLS 3 11
2 0 1
3 0 1 2
3 0 2 3
CELL_TYPES 3
3 5 5
CELL_DATA 3
SCALARS CellEntityIds int 1
LOOKUP_TABLE default
7 -1 2
`,
  'square.vtu': `<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian">
  <UnstructuredGrid>
    <Piece NumberOfPoints="4" NumberOfCells="2">
      <Points>
        <DataArray type="Float64" NumberOfComponents="3" format="ascii">0 0 0 1.0 0 0 1 1 0 0 1 0</DataArray>
      </Points>
      <Cells>
        <DataArray type="Int32" Name="connectivity" format="ascii">0 1 2 0 2 3</DataArray>
        <DataArray type="Int32" Name="offsets" format="ascii">3 6</DataArray>
        <DataArray type="UInt8" Name="types" format="binary">AgAAAAUF</DataArray>
      </Cells>
      <CellData>
        <DataArray type="Float64" Name="heat" format="ascii">0.5 nan</DataArray>
      </CellData>
    </Piece>
  </UnstructuredGrid>
</VTKFile>
`,
  'square.mesh': `MeshVersionFormatted 2
Dimension 2
Vertices
4
0 0 0
1.0 0 0
1 1 0
0 1 3
Edges
1
1 2 7
Triangles
2
1 2 3 0
1 3 4 2
End
`,
  'square.su2': `NDIME= 2
NELEM= 2
5 0 1 2 0
5 0 2 3 1
NPOIN= 4
0 0 0
1.0 0 1
1 1 2
0 1 3
NMARK= 1
MARKER_TAG= floor
MARKER_ELEMS= 1
3 0 1
`,
  'square.node': `4 2 0 1
1 0 0 0
2 1.0 0 0
3 1 1 0
4 0 1 3
`,
  'square.ele': `2 3 1
1 1 2 3 0
2 1 3 4 2
`,
  'square.stl': `solid square
facet normal 0 0 1
outer loop
vertex 0 0 0
vertex 1.0 0 0
vertex 1 1 0
endloop
endfacet
facet normal 0 0 1
outer loop
vertex 0 0 0
vertex 1 1 0
vertex 0 1 0
endloop
endfacet
endsolid square
`,
  'square.json': `{
  "vertices": [[0, 0], [1.0, 0], [1, 1], [0, 1]],
  "cells": [{ "shape": "triangle", "vertices": [0, 1, 2] }, { "shape": "triangle", "vertices": [0, 2, 3] }],
  "groups": [{ "name": "floor", "faces": [[0, 1]] }, { "tag": 2, "cells": [1] }]
}
`,
};
