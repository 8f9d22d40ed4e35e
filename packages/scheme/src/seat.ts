import type { Triple } from './element.js';
import { subcubePlace } from './lattice.js';
import { fillsCube, type Placement } from './placement.js';
import { dot } from './vectors.js';

/** Where a child lies in its parent. How it touches the parent's faces is worked out on first use. */
export class Seat {
  /** The subcube as (x, y, z). */
  readonly place: Triple;
  private contact: { parentFaces: number[]; crossedFace: number } | undefined;

  constructor(
    private readonly parent: Placement,
    private readonly child: Placement,
    readonly subcube: number,
    private readonly splits: Triple,
  ) {
    this.place = subcubePlace(subcube, splits);
  }

  /** For each face of the child, the parent's face that contains it, or −1. */
  get parentFaces(): readonly number[] {
    return (this.contact ??= this.touch()).parentFaces;
  }

  /** A face of the parent that the child reaches beyond, or −1. */
  get crossedFace(): number {
    return fillsCube(this.parent) ? -1 : (this.contact ??= this.touch()).crossedFace;
  }

  private touch(): { parentFaces: number[]; crossedFace: number } {
    const { parent, child, place, splits } = this;
    const scale = splits[0] * splits[1] * splits[2];
    const parentFaces = child.faces.map(() => -1);
    let crossedFace = -1;
    parent.faces.forEach(({ normal, offset }, parentFace) => {
      // The face's plane in units of the child's cube, scaled to whole numbers.
      const x = (normal[0] * scale) / splits[0];
      const y = (normal[1] * scale) / splits[1];
      const z = (normal[2] * scale) / splits[2];
      const base = dot([x, y, z], place) - offset * scale;
      let inPlane = 0;
      for (let corner = 0; corner < child.cubeIds.length; corner++) {
        const id = child.cubeIds[corner]!;
        const height = base + (id & 1) * x + ((id >> 1) & 1) * y + (id >> 2) * z;
        if (height > 0) crossedFace = parentFace;
        if (height === 0) inPlane |= 1 << id;
      }
      const face = inPlane === 0 ? -1 : child.faces.findIndex(({ corners }) => corners === inPlane);
      if (face >= 0) parentFaces[face] = parentFace;
    });
    return { parentFaces, crossedFace };
  }
}
