import { bisectionModule } from '@coppice/bisection';
import { hexMortonModule } from '@coppice/hex-morton';
import { hilbertModule } from '@coppice/hilbert';
import { meshReadersModule, meshWritersModule } from '@coppice/io';
import { layeredModule } from '@coppice/layered';
import { lineModule } from '@coppice/line';
import { peanoModule } from '@coppice/peano';
import { prismModule } from '@coppice/prism';
import { pyramidModule } from '@coppice/pyramid';
import { quadModule } from '@coppice/quad';
import { tetTmModule } from '@coppice/tet-tm';
import { conformingTransitionModule } from '@coppice/transition-conforming';
import { hexTransitionModule } from '@coppice/transition-hex';
import { hexesTransitionModule } from '@coppice/transition-schneiders';
import { simplexTransitionModule } from '@coppice/transition-simplex';
import { triangleModule } from '@coppice/triangle';
import { Container, type ContainerModule } from 'inversify';

/** The scheme that each shape gets unless the user prefers another. */
export const DEFAULT_SCHEMES: readonly string[] = [
  'line-morton',
  'quad-morton',
  'triangle-tm',
  'hex-morton',
  'tet-tm',
  'prism-tm',
  'pyramid-tm',
];

const STANDARD_MODULES: readonly ContainerModule[] = [
  lineModule,
  quadModule,
  triangleModule,
  hexMortonModule,
  tetTmModule,
  prismModule,
  pyramidModule,
  hilbertModule,
  layeredModule,
  peanoModule,
  hexTransitionModule,
  conformingTransitionModule,
  simplexTransitionModule,
  bisectionModule,
  hexesTransitionModule,
  meshReadersModule,
  meshWritersModule,
];

/** A new container that binds the standard schemes, transitions and formats, and then these plugins. */
export function createContainer(plugins: readonly ContainerModule[] = []): Container {
  const container = new Container();
  container.load(...new Set([...STANDARD_MODULES, ...plugins]));
  return container;
}
