import { entryOf, isDirectional, type CellMesh, type Nodes } from '@coppice/kernel';
import { InputError } from '@coppice/scheme';
import { checkField, type CellField, type Field, type NodeField } from '../field.js';
import { transferAnyCellFields } from './directional-transfer.js';
import { transferNodeFields } from './node-transfer.js';
import { restoreIntegrals } from './restore-integrals.js';
import type { TransferRule } from './rule.js';

/** How fields are moved. Node fields are interpolated, so only `conservative` bears on them. */
export interface TransferOptions {
  /** With 'constant', the default, new cells take the mean of the old. 'linear' adds the least-squares slope. */
  readonly method?: 'constant' | 'linear';
  /** Whether 'linear' keeps new values within those of the old cells and their face neighbours; true by default. */
  readonly limiter?: boolean;
  /**
   * For a cell field it matters only where the volume changes: on a curved mesh, or where a transition cuts a warped
   * face. True, the default, keeps the integral there. False keeps constants, bounds and linear fields.
   * A node field keeps its integral only if true is given: its values are then shifted where the cells changed.
   */
  readonly conservative?: boolean;
  /** A rule of your own for the cells that change. It takes cell fields on forests and their transitions. */
  readonly rule?: TransferRule | undefined;
}

function checkRule(rule: TransferRule, fields: readonly Field[], target: CellMesh): void {
  if (typeof rule.fill !== 'function') throw new InputError('A transfer rule must have a method fill(source, target).');
  for (const field of fields) {
    if (field.nodes !== undefined)
      throw new InputError(
        `A transfer rule takes cell fields, but "${field.name}" lies on nodes. Transfer it without the rule.`,
      );
    if (isDirectional(field.cells) || isDirectional(target))
      throw new InputError(
        `A transfer rule cannot move "${field.name}" from or to a directional mesh, whose cells overlap in part.`,
      );
  }
}

/**
 * Moves a field, or several at once, to other cells on the same coarse mesh: over any number of levels, across
 * partitions, with or without transitions. Cells and nodes that did not change keep their bits. A node field gets new
 * nodes of its order, unless the target is the nodes to use. Collective.
 */
export function transfer(field: CellField, target: CellMesh | Nodes, options?: TransferOptions): CellField;
export function transfer(field: NodeField, target: CellMesh | Nodes, options?: TransferOptions): NodeField;
export function transfer(field: Field, target: CellMesh | Nodes, options?: TransferOptions): Field;
export function transfer<const Fields extends readonly Field[]>(
  fields: Fields,
  target: CellMesh | Nodes,
  options?: TransferOptions,
): { -readonly [Index in keyof Fields]: Fields[Index] extends CellField ? CellField : Fields[Index] };
export function transfer(
  fields: Field | readonly Field[],
  target: CellMesh | Nodes,
  options: TransferOptions = {},
): Field | Field[] {
  if ('components' in fields) return transfer([fields], target, options)[0];
  const { method = 'constant', limiter = true, conservative = true, rule } = options;
  if (method !== 'constant' && method !== 'linear')
    throw new InputError(`"${String(method)}" is no method of transfer. Use 'constant' or 'linear'.`);
  const cells = 'cellNodes' in target ? target.cells : target;
  if (rule !== undefined) checkRule(rule, fields, cells);
  const made = new Map<string, Nodes>();
  const nodesLike = ({ order, use }: Nodes): Nodes => {
    if ('cellNodes' in target) return target;
    return entryOf(made, `${use} ${order}`, () => (use === 'file' ? cells.points(order) : cells.nodes(order)));
  };

  const groups = new Map<CellMesh | Nodes, number[]>();
  fields.forEach((field, i) => {
    checkField(field);
    entryOf(groups, field.nodes === undefined ? field.cells : field.nodes, () => []).push(i);
  });
  const moved = [...fields];
  for (const [support, places] of groups) {
    const group = places.map((i) => fields[i]!);
    const results =
      'cellNodes' in support
        ? transferNodeFields(group as NodeField[], nodesLike(support))
        : transferAnyCellFields(group as CellField[], cells, {
            linear: method === 'linear',
            limiter,
            conservative,
            custom: rule,
          });
    if (group[0]!.nodes !== undefined && options.conservative)
      restoreIntegrals(group as NodeField[], results as NodeField[]);
    places.forEach((place, i) => (moved[place] = results[i]!));
  }
  return moved;
}
