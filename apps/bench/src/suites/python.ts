import { dirname, join, resolve } from 'node:path';
import { runPython } from '../python.js';
import { medians, type Suite } from '../suite.js';

// Wall time, since the work is shared between two processes. Of the calls, the median counts.
const PROGRAM = `
import json, os, statistics
sys.path.insert(0, sys.argv[1])
os.environ.update(COPPICE_ENGINE=sys.argv[2], COPPICE_NODE=sys.argv[3])
start = time.perf_counter()
import numpy
with_numpy = time.perf_counter()
import coppice
forest = coppice.uniform(coppice.read_mesh("cube:hex"), 1)
figures = {"start": time.perf_counter() - start, "numpy": with_numpy - start}
marks = numpy.zeros(8, bool)
for name, call in ("volumes", forest.volumes), ("adapt", lambda: forest.adapt(marks)):
    times = []
    for _ in range(10_000):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    figures[name] = 1e6 * statistics.median(times)
print(json.dumps(figures))
`;

/** The Python client: its start, and a small call. */
export const python: Suite = {
  jobs: {},
  measure({ runs }, note) {
    const places = [resolve('packages/python'), join(dirname(process.argv[1]!), 'engine.js'), process.execPath];
    const { start, numpy, volumes, adapt } = medians(runs, () => JSON.parse(runPython(PROGRAM, ...places) ?? '{}'));
    if (start === undefined) note('Python with NumPy is absent, or this is not the root of the checkout.');
    return [
      {
        what: 'Python, a small call, µs',
        detail: `the volumes of 8 hexes; adapting them by marks takes ${adapt?.toFixed(0) ?? '-'} µs`,
        value: volumes,
        atMost: 100,
      },
      {
        what: 'Python, the import and a first forest, s',
        detail: `of which NumPy's import takes ${numpy?.toFixed(2) ?? '-'} s`,
        value: start,
        atMost: 0.5,
      },
    ];
  },
};
