import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { request, type IncomingHttpHeaders, type RequestOptions } from 'node:http';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { CLI, runCli, userFolder } from '../../../test/support/built.js';
import { startViewer, TETGEN } from './support.js';

/** Sends the path as it is written, which `fetch` would tidy. */
function ask(address: string, path: string, options: RequestOptions = {}) {
  return new Promise<{ status: number; headers: IncomingHttpHeaders; body: string }>((resolve, reject) => {
    request(address, { path, ...options }, async (response) => {
      const body = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode!, headers: response.headers, body });
    })
      .on('error', reject)
      .end();
  });
}

const partsAt = async (address: string) => JSON.parse((await ask(address, '/start.json')).body).file.parts;

const folder = userFolder({ ...TETGEN, 'tet.txt': 'private', 'other.node': 'private' });
let address: string;
beforeAll(async () => {
  address = await startViewer(CLI, ['tet.ele'], folder);
});

test('the server is on loopback, and its policy allows nothing from outside', async () => {
  expect(address).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  for (const path of ['/', '/worker.js']) {
    const { status, headers } = await ask(address, path);
    const policy = String(headers['content-security-policy']);
    expect(status).toBe(200);
    expect(policy).toContain("default-src 'none'");
    expect(new Set(policy.split('; ').flatMap((rule) => rule.split(' ').slice(1)))).toEqual(
      new Set(["'none'", "'self'", "'wasm-unsafe-eval'"]),
    );
    expect(headers['access-control-allow-origin']).toBeUndefined();
  }
});

test('it hands out the named file and those that its format needs', async () => {
  const parts = await partsAt(address);
  expect(parts.map(({ path }) => path)).toEqual(['tet.ele', 'tet.node']);
  for (const { path, url } of parts) expect((await ask(address, `/${url}`)).body).toBe(TETGEN[path]);
});

test('it hands out no other file', async () => {
  const paths = ['/tet.txt', '/other.node', '/package.json', '/cli.js', '/../cli.js', '/%2e%2e/cli.js', '/..\\cli.js'];
  for (const path of [...paths, '/mesh-2.bin', `/${folder}/tet.txt`, '//', '/%', '/__proto__']) {
    expect({ path, ...(await ask(address, path)) }).toMatchObject({ path, status: 404, body: 'Not found.\n' });
  }
});

test('it answers only to the names of loopback, and only reads', async () => {
  const statusAs = async (host: string) => (await ask(address, '/mesh-0.bin', { headers: { host } })).status;
  for (const host of ['viewer.invalid', 'localhost.viewer.invalid', '127.0.0.1.viewer.invalid:80']) {
    expect(await statusAs(host)).toBe(403);
  }
  expect(await statusAs('localhost:9000')).toBe(200);
  for (const method of ['PUT', 'POST', 'DELETE'])
    expect((await ask(address, '/mesh-0.bin', { method })).status).toBe(405);
});

test('a file is read anew for each request', async () => {
  writeFileSync(join(folder, 'tet.node'), 'changed');
  expect((await ask(address, '/mesh-1.bin')).body).toBe('changed');
  rmSync(join(folder, 'tet.node'));
  expect((await ask(address, '/mesh-1.bin')).status).toBe(404);
  writeFileSync(join(folder, 'tet.node'), TETGEN['tet.node']);
});

test.each(['../outside.inp', 'link.inp'])('a deck cannot draw in %s from beyond its folder', async (include) => {
  const cwd = userFolder({
    'job/deck.inp': `*HEADING\n*INCLUDE, INPUT=sub/nodes.inp\n*INCLUDE, INPUT=${include}\n`,
    'job/sub/nodes.inp': '*NODE\n1, 0, 0, 0\n',
    'outside.inp': '*NODE\n2, 1, 0, 0\n',
  });
  symlinkSync('../outside.inp', join(cwd, 'job/link.inp'));
  const parts = await partsAt(await startViewer(CLI, ['job/deck.inp'], cwd));
  expect(parts.map(({ path }) => path)).toEqual(['deck.inp', 'sub/nodes.inp']);
});

test('bad usage gets one message and the exit code 2', () => {
  const { port } = new URL(address);
  const cases = [
    [['missing.msh'], 'missing.msh: there is no such file'],
    [['.'], 'this is a folder'],
    [['cube:ball'], '"cube:ball" is no built-in mesh'],
    [['--port', port], `Port ${port} is in use`],
    [['--port', '70000'], 'from 0 to 65535'],
    [['--export', 'tet.txt'], 'tet.txt: this is not a folder'],
  ] as const;
  for (const [args, message] of cases) {
    const { status, stdout, stderr } = runCli(['view', '--no-open', ...args], { cwd: folder, timeout: 60_000 });
    expect({ status, stdout, stderr }).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
    expect(stderr).not.toMatch(/\n\s+at /);
  }
});

test('an export refuses a mesh that the page could not open, or that it would replace', () => {
  const cwd = userFolder({ 'cut.msh': '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0', 'cut.coppice': 'cut' });
  for (const file of ['cut.msh', 'cut.coppice']) {
    const { status, stderr } = runCli(['view', file, '--export', 'site'], { cwd });
    expect([status, stderr, existsSync(join(cwd, 'site'))]).toEqual([2, expect.stringContaining(file), false]);
  }
  const deck = '*NODE\n1, 0, 0\n2, 1, 0\n3, 0, 1\n*ELEMENT, TYPE=CPS3\n1, 1, 2, 3\n';
  const site = userFolder({ 'start.json': '{}', 'worker.js': '', 'mesh-0.bin': deck });
  const { status, stderr } = runCli(['view', 'mesh-0.bin', '--export', '.'], { cwd: site });
  expect([status, stderr]).toEqual([2, expect.stringContaining('is an input')]);
});

test("an export holds the page, the mesh and the licences, and overwrites no one else's page", () => {
  const cwd = userFolder({ 'home/index.html': 'mine' });
  const exportTo = (site: string) => runCli(['view', join(folder, 'tet.ele'), '--export', site], { cwd });
  expect([exportTo('a/site').status, exportTo('a/site').status]).toEqual([0, 0]);
  const read = (name: string) => readFileSync(join(cwd, 'a/site', name), 'utf8');
  expect(read('mesh-0.bin')).toBe(TETGEN['tet.ele']);
  expect(read('start.json')).not.toContain(folder);
  expect(read('THIRD-PARTY-NOTICES.txt')).toContain('three.js authors');

  // A later export must not go on publishing an earlier one's mesh.
  expect(runCli(['view', '--export', 'a/site'], { cwd }).status).toBe(0);
  expect(existsSync(join(cwd, 'a/site/mesh-0.bin'))).toBe(false);

  expect(exportTo('home')).toMatchObject({ status: 2, stderr: expect.stringContaining('would be overwritten') });
  expect(readdirSync(join(cwd, 'home'))).toEqual(['index.html']);
});

test('a plugin that no browser can load, or an unknown scheme, is refused before anything is served', () => {
  const cwd = userFolder({ 'disk.js': "import 'node:fs';\nexport { quad } from 'coppice/plugins/quad';" });
  const refusal = (...args: string[]) => runCli(['view', '--export', 'site', ...args], { cwd }).stderr;
  expect(refusal('--plugin', 'disk.js')).toMatch(/disk\.js: the browser cannot import "node:fs"/);
  expect(refusal('--scheme', 'hex-none')).toMatch(/No scheme is named "hex-none"/);
});
