import type { MeshOptions } from '@coppice/facade';
import type { Metric, MetricOptions, RemeshOptions } from '@coppice/remesh';
import { InputError } from '@coppice/scheme';

/** How `remeshModel` chooses sizes. In each direction, the least size that any source asks for counts. */
export interface RemeshModelOptions
  extends
    Omit<MetricOptions, 'metrics' | 'fields'>,
    Pick<RemeshOptions, 'passes' | 'onProgress'>,
    Pick<MeshOptions, 'geometry' | 'periodic'> {
  /** `.sol` files or metrics, with a size or a tensor for each vertex of the model's file. */
  readonly metric?: readonly (string | Metric)[] | undefined;
  /** Expressions in x, y and z for the length of edges. */
  readonly size?: readonly string[] | undefined;
  /** The names of the fields to resolve. */
  readonly field?: readonly string[] | undefined;
  /** Moves nodes and changes no cell, which suits any shape. */
  readonly moveOnly?: boolean | undefined;
  /** The files that will be written. A deck's cards are checked and carried unless none of these is a deck. */
  readonly outputs?: readonly string[] | undefined;
}

/** Refuses options that would do nothing. */
export function checkRemeshOptions(options: RemeshModelOptions): void {
  const { metric = [], size = [], field = [], curvature, targetCells, maxSize, moveOnly, criterion, norm } = options;
  const refuse = (isWrong: unknown, message: string): void => {
    if (isWrong) throw new InputError(message);
  };
  refuse(
    metric.length + size.length + field.length === 0 && (curvature ?? targetCells ?? maxSize) === undefined,
    'Say what sizes the cells should have: give --metric, --size, --field, --curvature or --target-cells.',
  );
  refuse(moveOnly && (options.communicator?.size ?? 1) > 1, '--move-only runs on one rank.');
  refuse(field.length === 0 && (criterion ?? norm) !== undefined, '--criterion and --norm need --field.');
  refuse(criterion === 'edges' && norm !== undefined, '--norm goes only with --criterion hessian.');
  refuse(
    moveOnly && targetCells !== undefined,
    '--move-only keeps the number of cells, so it takes no --target-cells.',
  );
  refuse(
    moveOnly && options.geometry !== undefined,
    '--move-only leaves the nodes of curved faces where they are, so it takes no --geometry.',
  );
  refuse((options.minSize ?? 0) > (maxSize ?? Infinity), '--min-size must not be above --max-size.');
}
