// The kernel and one plugin, without the facade. A bundle of this program holds no other scheme and no file format.
import { hilbertModule } from '@coppice/hilbert';
import { createCoarseMesh, uniform, type MeshData } from '@coppice/kernel';
import { shapeNamed } from '@coppice/scheme';
import { Container } from 'inversify';

const UNIT_SQUARE: MeshData = {
  vertices: Float64Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0),
  shapes: Uint8Array.of(shapeNamed('quad').id),
  cellVertices: Int32Array.of(0, 1, 2, 3),
};

/** A container that knows the Hilbert schemes alone. Each is the only one for its shape, so no mesh need name it. */
export function hilbertContainer(): Container {
  const container = new Container();
  container.load(hilbertModule);
  return container;
}

/** A walk through the unit square that takes small steps near a point: x, y and the size of each leaf on the way. */
export function tour(x: number, y: number, maxLevel: number): [x: number, y: number, size: number][] {
  const forest = uniform(createCoarseMesh(UNIT_SQUARE, hilbertContainer()), 1)
    .refine((cell) => Math.hypot(cell.x - x, cell.y - y) < cell.h, { maxLevel })
    .balance();
  const stops: [number, number, number][] = [];
  forest.forEachCell((cell) => stops.push([cell.x, cell.y, cell.h]));
  return stops;
}
