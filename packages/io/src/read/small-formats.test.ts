import { expect, test } from 'vitest';
import { groupsOf, read, volumeOf, worstMiddle } from '../../test/reading.js';
import { SAMPLES } from '../../test/samples.js';

test('Medit sections may come in any order, among comments and unknown ones', () => {
  const text = SAMPLES['square.mesh'];
  const [vertices] = /Vertices[^E]*/.exec(text)!;
  const shuffled = text.replace(vertices, '# note\nCorners 2\n1\n2\n').replace('End', vertices);
  expect(groupsOf(read('a.mesh', shuffled))).toEqual(groupsOf(read('a.mesh', text)));
  expect(volumeOf(read('a.mesh', text.replaceAll('\n', ' ')))).toBe(1);
});

test('a count that is too low is refused, so no cell is lost in silence', () => {
  expect(() => read('a.mesh', SAMPLES['square.mesh'].replace('Triangles\n2', 'Triangles\n1'))).toThrow(
    'more than the announced 1',
  );
  expect(() => read('a.su2', SAMPLES['square.su2'].replace('NELEM= 2', 'NELEM= 1'))).toThrow(
    'more than the announced 1',
  );
  expect(() => read('square.ele', SAMPLES['square.ele'].replace('2', '1'), SAMPLES)).toThrow(
    'more than the announced 1',
  );
});

test('each SU2 zone numbers its own points, and becomes a group', () => {
  const text = SAMPLES['square.su2'];
  const mesh = read('a.su2', `% two squares\nNZONE=2\nIZONE=1\n${text}IZONE=2\n${text}FFD_NBOX= 1\n0 0 0\n`);
  expect([...mesh.cellVertices.subarray(6)]).toEqual([4, 5, 6, 4, 6, 7]);
  expect(groupsOf(mesh)).toEqual({ 'zone 1/2': [0, 1], 'zone 2/2': [2, 3], 'floor/1': ['0 1', '0 1'] });
});

test('TetGen faces are grouped by marker, and second-order nodes are placed whatever their order', () => {
  const points = '000 200 020 002 100 110 010 001 101 011'.split(' ').map((point, i) => `${i} ${[...point].join(' ')}`);
  for (const middles of ['4 5 6 7 8 9', '9 7 4 5 8 6']) {
    const others = {
      'a.1.ele': `1 10 1\n0 0 1 2 3 ${middles} 0.5 # note`,
      'a.1.face': '2 1\n0 0 1 2 4 5 6 8\n1 0 1 3 4 8 7 0',
    };
    const mesh = read('a.1.node', `# note\n10 3 0 0\n${points.join('\n')}`, others);
    expect(worstMiddle(mesh)).toBe(0);
    expect(groupsOf(mesh)).toEqual({ '8/2': ['0 1 2'] });
    expect([...mesh.cellData![0]!.values]).toEqual([0.5]);
  }
});

test("Triangle's marked sides come from .edge or from .poly", () => {
  for (const extra of [{ 'square.edge': '1 1\n1 1 2 7' }, { 'square.poly': '0 2 0 1\n1 1\n1 1 2 7\n0' }]) {
    expect(groupsOf(read('square.ele', SAMPLES['square.ele'], { ...SAMPLES, ...extra }))['7/1']).toEqual(['1 2']);
  }
  expect(() => read('square.node', SAMPLES['square.node'])).toThrow('square.node: square.ele is missing');
});
