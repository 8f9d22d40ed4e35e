import { LabelIndex } from '../build/label-index.js';
import { IntList, RealList } from '../build/lists.js';
import { failUnknownNode, type MeshBuilder } from '../build/mesh-builder.js';
import { failHere } from './lines.js';
import type { ElementBlock, Instance } from './model.js';

/** An instance's nodes or elements: their labels, and the number that the first has in the whole model. */
export interface Numbering {
  readonly index: LabelIndex;
  readonly first: number;
}

export interface Placed {
  readonly instance: Instance;
  readonly node: Numbering;
  readonly element: Numbering;
}

/** Copies instances into the mesh, and remembers their elements as the file gave them, for sets and surfaces. */
export class Assembly {
  readonly mesh: MeshBuilder;
  /** The file's number for each element of the model. */
  readonly labels = new RealList();
  readonly blocks: ElementBlock[] = [];
  /** For each element: its block, its index in the mesh's table or -1, and where its `vertices` start. */
  private readonly blockOf = new IntList();
  private readonly indices = new IntList();
  private readonly starts = new IntList();
  private readonly vertices = new IntList();

  constructor(mesh: MeshBuilder) {
    this.mesh = mesh;
  }

  get elementCount(): number {
    return this.indices.length;
  }

  blockOfElement(element: number): ElementBlock {
    return this.blocks[this.blockOf.values[element]!]!;
  }

  indexInTable(element: number): number {
    return this.indices.values[element]!;
  }

  /** In the file's order, with -1 for a node 0. */
  verticesOf(element: number): Int32Array {
    const end = element + 1 < this.starts.length ? this.starts.values[element + 1]! : this.vertices.length;
    return this.vertices.values.subarray(this.starts.values[element]!, end);
  }

  place(instance: Instance): Placed {
    const { mesh } = this;
    const node = { index: new LabelIndex(), first: mesh.vertexCount };
    const element = { index: new LabelIndex(), first: this.indices.length };
    for (const { nodes } of instance.scopes) {
      const { values } = nodes;
      mesh.spend(nodes.length + 100);
      for (let at = 0; at < nodes.length; at += 4) {
        const local = [values[at + 1]!, values[at + 2]!, values[at + 3]!] as const;
        // As in Abaqus, a node that is defined again takes its later place.
        mesh.appendVertex(values[at]!, ...(instance.motion?.(local) ?? local));
        node.index.add(values[at]!);
      }
    }
    for (const block of instance.scopes.flatMap((scope) => scope.blocks)) this.placeBlock(block, node, element.index);
    return { instance, node, element };
  }

  private placeBlock(block: ElementBlock, nodes: Numbering, elements: LabelIndex): void {
    const { mesh } = this;
    const { type, rows, scanner, places } = block;
    mesh.spend(2 * rows.length);
    this.blocks.push(block);
    for (let row = 0, at = 0; row < places.length; row++) {
      const label = rows.values[at++]!;
      if (elements.indexOf(label) >= 0) {
        failHere(scanner, places.values[row])(
          `element ${label} is defined twice`,
          'Give each element a number of its own',
        );
      }
      this.starts.push(this.vertices.length);
      for (let i = 0, count = rows.values[at++]!; i < count; i++) {
        const node = rows.values[at++]!;
        const index = nodes.index.indexOf(node);
        // Node 0 stands for a middle node that is left out, or for the open end of a network.
        if (index < 0 && (node !== 0 || type?.corners.includes(i))) {
          failUnknownNode(label, node, failHere(scanner, places.values[row]));
        }
        this.vertices.push((mesh.nodes[i] = index < 0 ? -1 : nodes.first + index));
      }
      elements.add(label);
      this.blockOf.push(this.blocks.length - 1);
      this.labels.push(label);
      this.indices.push(type === undefined ? -1 : mesh.addElement(type, label));
    }
  }
}
