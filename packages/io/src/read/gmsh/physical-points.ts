import { entryOf } from '@coppice/kernel';
import type { MeshBuilder } from '../build/mesh-builder.js';

/**
 * A physical group of Gmsh's own points means just those, even if an edge joins two. A node set that some program has
 * saved in this format differs in that its nodes share an entity.
 */
export class PhysicalPoints {
  private readonly entitiesByTag = new Map<number, Set<number>>();

  add(tag: number, entity: number): void {
    entryOf(this.entitiesByTag, tag, () => new Set<number>()).add(entity);
  }

  keepFromSpreading(mesh: MeshBuilder): void {
    for (const [tag, { size }] of this.entitiesByTag) {
      const group = mesh.group(0, tag);
      if (size > 1 && size === new Set(group.elements.view()).size) group.span = 'none';
    }
  }
}
