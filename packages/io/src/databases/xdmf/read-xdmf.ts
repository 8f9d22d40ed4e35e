import { entryOf, type MeshData } from '@coppice/kernel';
import { ElementFinder } from '../../read/build/free-elements.js';
import { IntList } from '../../read/build/lists.js';
import { Welder } from '../../read/build/welder.js';
import { indexOfText } from '../../read/bytes/text.js';
import { quoted } from '../../read/mesh-format-error.js';
import type { MeshFile } from '../../read/mesh-reader.js';
import { product, type NumberTable } from '../hdf5/hdf5-file.js';
import { ModelBuilder, NO_ELEMENT } from '../model-builder.js';
import { StructuredBlock } from '../structured.js';
import { AttributeReader, type Places } from './attributes.js';
import { DataItems } from './data-items.js';
import { XmlFile, type Item } from './document.js';
import { leavesOf, pointsOf, structuredSizes, type Leaf } from './grids.js';
import { OWN_INFORMATION, POLYGON, topologyNamed, topologyOfCode, type Topology } from './topologies.js';

const SPLIT = 'Split the cells into standard shapes first';

/** A leaf with its mesh found. */
interface Grid extends Leaf {
  readonly topology: Item;
  readonly sizes: number[] | undefined;
  /** Grids with equal points have the same array. */
  readonly points: Float64Array;
  /** Whether its elements are cells even if they lie on others. */
  readonly holdsCells: boolean;
  readonly isOurs: boolean;
}

const areEqual = (a: Float64Array, b: Float64Array): boolean =>
  a === b || (a.length === b.length && a.every((value, i) => value === b[i]));

class XdmfReader {
  private readonly data: DataItems;
  private readonly attributes: AttributeReader;
  private readonly geometries = new Map<Item, Float64Array>();
  private readonly vertices = new Map<Float64Array, Int32Array>();
  /** By the points, and then by the topology on them. */
  private readonly elements = new Map<Float64Array, Map<Item, Int32Array>>();
  /** The cells of a structured grid, by its vertices. */
  private readonly structured = new Map<Int32Array, Int32Array>();
  private welder: Welder | undefined;
  private label = 0;

  constructor(private readonly model: ModelBuilder) {
    this.data = new DataItems(model);
    this.attributes = new AttributeReader(model, this.data);
  }

  read(): MeshData {
    const { model } = this;
    const [root] = new XmlFile(model.file, model).root.children('Xdmf');
    const leaves = (root?.children('Domain') ?? []).flatMap((domain) => leavesOf(domain, model));
    const grids = leaves.flatMap((leaf) => this.gridsOf(leaf));
    const distinct = [...new Set(grids.map(({ points }) => points))];
    if (distinct.length > 1)
      this.welder = new Welder(
        model.mesh,
        distinct.reduce((sum, { length }) => sum + length / 3, 0),
      );
    const parts: [Item, Int32Array][] = [];
    for (const grid of grids) {
      const before = this.label;
      const places = this.placesOf(grid);
      const hasTags = this.attributes.read(grid.grid, places);
      if (this.label > before && !hasTags) parts.push([grid.grid, places.elements]);
    }
    for (const [grid, elements] of parts.length > 1 ? parts : []) {
      const name = grid.get('Name');
      if (name) model.addToGroup({ key: `grid ${name}`, name }, elements);
    }
    return model.finish();
  }

  /** The leaf, and if it is one of ours, the grids of its groups. */
  private gridsOf({ grid, isStep }: Leaf): Grid[] {
    const [topology, geometry] = ['Topology', 'Geometry'].map(
      (name) => grid.children(name)[0] ?? grid.fail(`this grid has no ${name}`),
    ) as [Item, Item];
    const sizes = structuredSizes(topology);
    const points = entryOf(this.geometries, geometry, () => {
      const own = pointsOf(geometry, sizes, this.data, this.model);
      this.model.mesh.spend(this.geometries.size);
      return [...this.geometries.values()].find((other) => areEqual(own, other)) ?? own;
    });
    const information = grid.children('Information');
    for (const each of information) this.attributes.readNames(each);
    const own = information.find((each) => each.get('Name') === OWN_INFORMATION);
    if (own?.get('Value') === 'oriented') this.model.mesh.oriented = true;
    const tagged = (own?.children('Grid') ?? []).map((each): Grid => {
      const [itsTopology = each.fail('this grid has no Topology')] = each.children('Topology');
      return { grid: each, isStep, topology: itsTopology, sizes: undefined, points, holdsCells: false, isOurs: true };
    });
    return [
      { grid, isStep, topology, sizes, points, holdsCells: own !== undefined, isOurs: own !== undefined },
      ...tagged,
    ];
  }

  private placesOf(grid: Grid): Places {
    const { points, topology, isStep, isOurs } = grid;
    const { vertexCount } = this.model.mesh;
    const sharesPoints = this.vertices.has(points);
    const vertices = entryOf(this.vertices, points, () => this.addPoints(points));
    const known = entryOf(this.elements, points, () => new Map<Item, Int32Array>());
    const isOverlay = sharesPoints && !known.has(topology) && !isStep;
    // A grid that brings no point may list earlier cells again, to give them tags or fields.
    const mayRepeat = this.model.mesh.vertexCount === vertexCount;
    const elements = entryOf(known, topology, () => this.addElements(grid, vertices, mayRepeat));
    return { vertices, elements, isOverlay, isOurs };
  }

  /** Points of different grids are joined where they are equal. */
  private addPoints(points: Float64Array): Int32Array {
    const { welder, model } = this;
    const { mesh } = model;
    const first = mesh.vertexCount;
    mesh.reserveVertices(points.length / 3);
    const vertices = new Int32Array(points.length / 3).map((_, point) => {
      const [at, known] = [3 * point, welder?.find(points, 3 * point) ?? -1];
      return known >= 0 ? known : mesh.appendVertex(mesh.vertexCount, points[at]!, points[at + 1]!, points[at + 2]!);
    });
    for (let vertex = first; vertex < mesh.vertexCount; vertex++) welder?.remember(vertex);
    return vertices;
  }

  private addElements({ topology, sizes, holdsCells }: Grid, vertices: Int32Array, mayRepeat: boolean): Int32Array {
    const { model } = this;
    const { mesh } = model;
    if (sizes !== undefined) return this.addStructured(topology, sizes, vertices);
    const { dimension } = mesh;
    const table = mayRepeat ? mesh.tables[dimension] : undefined;
    let earlier: ElementFinder | undefined;
    const [base = 0] = topology.sizes('BaseOffset');
    const elements = new IntList();
    this.forEachCell(topology, vertices.length, (type, list, at) => {
      if (type === undefined) return elements.push(NO_ELEMENT);
      model.takeNodes(type, list, at, vertices, base, this.label);
      if (table !== undefined && type.shape.dimension === dimension && earlier === undefined) {
        mesh.spend(table.count);
        earlier = new ElementFinder(table);
      }
      const twin = type.shape.dimension === dimension ? (earlier?.find(mesh.nodes, type.corners.length) ?? -1) : -1;
      elements.push(twin >= 0 ? 4 * twin + dimension : model.addElement(type, this.label++, holdsCells));
    });
    return elements.view();
  }

  private addStructured(topology: Item, sizes: readonly number[], vertices: Int32Array): Int32Array {
    if (product(sizes) !== vertices.length)
      topology.fail(`this topology has ${product(sizes)} points, but its geometry has ${vertices.length}`);
    return entryOf(this.structured, vertices, () => {
      const { cells } = new StructuredBlock(this.model, sizes, vertices);
      this.label += cells.length;
      return cells;
    });
  }

  /** The nodes of each cell start at `list[at]`. A set of several points, which is no cell, has no type. */
  private forEachCell(
    topology: Item,
    points: number,
    visit: (type: Topology | undefined, list: Float64Array, at: number) => void,
  ): void {
    const name = topology.keyword('TopologyType', 'Type');
    // Without a list, the cells take the points in turn.
    const [{ values, shape }] =
      topology.children('DataItem').length > 0
        ? (this.data.allOf(topology) as [NumberTable])
        : [{ values: new Float64Array(points).map((_, i) => i), shape: [] }];
    if (name !== 'mixed') {
      const nodes = topology.sizes('NodesPerElement')[0] || (shape.length > 1 ? shape.at(-1) : undefined);
      const type =
        topologyNamed(name, nodes) ??
        topology.fail(`the topology ${quoted(name)}${nodes ? ` of ${nodes} nodes` : ''} is not supported`, SPLIT);
      for (let at = 0; at < values.length; at += type.nodes) visit(type, values, at);
      return;
    }
    for (let at = 0; at < values.length;) {
      const code = values[at++]!;
      const nodes = code >= 1 && code <= POLYGON ? values[at++]! : 0;
      const type = topologyOfCode(code, nodes);
      if (type === undefined && !(code === 1 && nodes >= 0))
        topology.fail(
          `cell ${this.label} is of type ${code}${nodes ? ` with ${nodes} nodes` : ''}, which is not supported`,
          SPLIT,
        );
      visit(type, values, at);
      at += type?.nodes ?? nodes;
    }
  }
}

/** XDMF 2 and 3. Grids are joined, whether they are parts of a mesh or give tags and fields to one. */
export function readXdmf(file: MeshFile): MeshData {
  return ModelBuilder.build(file, (model) => {
    if (indexOfText(file.bytes, '<Xdmf', 0) < 0) model.fail('the file has no element <Xdmf>');
    return new XdmfReader(model).read();
  });
}
