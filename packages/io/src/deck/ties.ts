import { LimitError } from '@coppice/scheme';
import { normalised } from '../read/abaqus/lines.js';
import type { Card } from '../read/abaqus/model.js';
import { rowsOf } from '../read/abaqus/rows.js';
import { tieTerms, type Equations, type Term } from './equations.js';
import type { Follower } from './follower.js';
import type { Frames } from './frames.js';
import { splitFaceKey } from './slots.js';
import { titleOf } from './text.js';
import { dofKey, THERMAL, type ValueCards } from './value-cards.js';

const CONFORMING = 'Use --transition conforming';
const MECHANICAL = /^(STATIC|FREQUENCY|BUCKLE|VISCO|GREEN|\w*DYNAMICS?|\w*COUPLEDTEMP.*|SUBSTRUCTUREGENERATE)$/;

/** The nodes of the surfaces of a name, in the new mesh. */
function nodesOfSurface(follower: Follower, card: Card, name: string | undefined): number[] {
  const { contents, deck } = follower;
  return contents.surfaces
    .filter((surface) => normalised(surface.name) === normalised(name ?? ''))
    .flatMap((surface) => {
      if (surface.kind === 'node') return follower.nodesOf(surface, 'surface');
      const members = Array.from(surface.members.view()).flatMap((item, i) => {
        const [element, key] = [deck.elementOf[item]!, follower.faceOf(item, surface.labels[i]!)];
        if (element < 0 || key === -1) return [];
        const { shape, whole } = deck.slotsOf(element);
        return deck.nodesOn(element, key === undefined ? whole : shape.firstFace + splitFaceKey(key)[1]);
      });
      return follower.grow(new Set(members), { what: `the surface ${name}`, fail: card.keyword.fail, isVital: false });
    });
}

/** By `dofKey`: what rigid bodies and kinematic couplings move, and which no equation may therefore move too. */
export function movedRigidly(follower: Follower): Set<number> {
  const { contents, deck } = follower;
  const moved = new Set<number>();
  contents.cards.forEach((card, i) => {
    const { name, parameters, fail, body } = card.keyword;
    let [nodes, dofs]: [readonly number[], number[]] = [[], [1, 2, 3]];
    if (name === 'RIGIDBODY') {
      const set = follower.resolve(card, 'node', parameters.get('NSET'), card.keyword)?.set;
      const items = Array.from(follower.resolve(card, 'element', parameters.get('ELSET'), card.keyword)?.members ?? []);
      const inside = follower
        .asElements(items)
        .flatMap((element) => deck.nodesOn(element, deck.slotsOf(element).whole));
      nodes = set
        ? follower.nodesOf(set)
        : follower.grow(new Set(inside), { what: '*RIGID BODY', fail, isVital: false }, true);
    } else if (name === 'KINEMATIC' && i > 0) {
      nodes = nodesOfSurface(follower, card, contents.cards[i - 1]!.keyword.parameters.get('SURFACE'));
      const ranges = [...rowsOf(body)]
        .filter(({ fields }) => fields.length > 0)
        .map(({ fields }) => fields.map(Number));
      if (ranges.length > 0)
        dofs = dofs.filter((dof) => ranges.some(([first = 0, last = first]) => first <= dof && dof <= last));
    }
    for (const node of nodes) for (const dof of dofs) moved.add(dofKey(node, dof));
  });
  return moved;
}

/** Refuses the cards whose own constraints do not go with those of hanging nodes. */
function checkCards(follower: Follower): void {
  const { ledger, nodes } = follower;
  for (const card of follower.contents.cards) {
    const { name, parameters, fail, body } = card.keyword;
    if (/^(CFD|ELECTROMAGNETICS)$/.test(name) || (name === 'EQUATION' && parameters.has('REMOVEALL')))
      ledger.refuse(fail, `${titleOf(card)} does not keep the equations that tie hanging nodes`, CONFORMING);
    const isCyclic = name === 'TIE' && (parameters.has('CYCLICSYMMETRY') || parameters.has('MULTISTAGE'));
    const slave = isCyclic ? [...rowsOf(body)].find(({ fields }) => fields.length > 0)?.fields[0] : undefined;
    const surface = name === 'PRE-TENSIONSECTION' ? parameters.get('SURFACE') : slave;
    if (surface !== undefined && nodesOfSurface(follower, card, surface).some((node) => nodes.hanging.has(node)))
      ledger.refuse(
        fail,
        `${titleOf(card)} cannot have hanging nodes on the surface ${surface}`,
        `Refine all of it alike. Or ${CONFORMING.toLowerCase()}`,
      );
  }
}

/** The degrees of freedom that the deck's steps solve for. With no step, the elements' types tell. */
function dofsOf({ contents }: Follower, isPlane: boolean): number[] {
  const names = contents.cards.map(({ keyword }) => keyword.name);
  let isThermal = names.some((name) => /^HEATTRANSFER|COUPLEDTEMP/.test(name));
  let isMechanical = names.some((name) => MECHANICAL.test(name));
  if (!isThermal && !isMechanical)
    isMechanical = !(isThermal = contents.assembly.blocks.some(
      ({ name }) => name.startsWith('DC') && !name.startsWith('DCOUP'),
    ));
  return [...(isMechanical ? (isPlane ? [1, 2] : [1, 2, 3]) : []), ...(isThermal ? [THERMAL] : [])];
}

/** The equations of the new mesh's hanging nodes. */
export function hangingEquations(
  follower: Follower,
  frames: Frames,
  constraints?: { readonly values: ValueCards; readonly equations: Equations; readonly rigid: ReadonlySet<number> },
): Term[][] {
  const { nodes, cells, deck, ledger, numbers } = follower;
  if (nodes.hanging.size === 0) return [];
  const inSolids = new Set<number>();
  for (let cell = 0; cell < cells.count; cell++) {
    for (let slot = 0, filled = cells.filled(cell); slot < filled; slot++) {
      const node = nodes.nodeIn(cell, slot);
      if (!nodes.hanging.has(node)) continue;
      const { family, name } = deck.blockOf(cells.sources[cell]!);
      if (family === 'solid') inSolids.add(node);
      if (family === 'shell' || family === 'beam')
        throw new LimitError(
          'hanging-nodes',
          `Elements of type ${name} have hanging nodes, whose rotations equations cannot tie. ${CONFORMING}.`,
        );
    }
  }
  if (constraints !== undefined) checkCards(follower);
  const [ofSolids, ofPlanes] = [dofsOf(follower, false), dofsOf(follower, true)];
  return [...nodes.hanging].flatMap(([node, stencil]) =>
    (inSolids.has(node) ? ofSolids : ofPlanes).flatMap((dof) => {
      if (constraints?.values.isAlwaysHeld(node, dof) || constraints?.rigid.has(dofKey(node, dof))) return [];
      const own = constraints?.equations.byDependent.get(dofKey(node, dof));
      if (own !== undefined)
        ledger.refuse(own.row.fail, `this equation is for node ${numbers.nodes[node]}, which now hangs`, CONFORMING);
      return [tieTerms(frames, node, dof, stencil)];
    }),
  );
}
