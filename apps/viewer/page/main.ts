// Wires the page's controls to the viewer.
import { byId, input, select } from './dom.js';
import { openFiles, openFromServer } from './sources.js';
import { Stage } from './stage.js';
import { showError, showNote } from './tasks.js';
import { Viewer } from './viewer.js';

/** A pointer that moves further than this many pixels drags, and does not click. */
const CLICK_SLACK = 4;

const on = (id: string, type: string, act: () => void): void => byId(id).addEventListener(type, () => act());

function wireFiles(viewer: Viewer): void {
  const open = (list: FileList | null | undefined): void => {
    const files = [...(list ?? [])];
    if (files.length > 0) viewer.open(() => openFiles(files));
  };
  on('mesh', 'change', () => viewer.choose(select('mesh').value));
  on('open', 'click', () => input('files').click());
  on('files', 'change', () => {
    open(input('files').files);
    // Or choosing the same file again would be no change.
    input('files').value = '';
  });
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      byId('drop').hidden = type !== 'dragover';
      if (type === 'drop') open(event.dataTransfer.files);
    });
  }
}

function wireRecipe(viewer: Viewer): void {
  const refine = (): void => viewer.refine();
  for (const id of ['scheme', 'layers', 'balance', 'transition']) on(id, 'change', refine);
  for (const id of ['where', 'level', 'max-level', 'parts']) {
    on(id, 'input', () => viewer.refineSoon());
    byId(id).addEventListener('keydown', (event) => {
      if (event.key !== 'Enter') return;
      event.preventDefault();
      refine();
    });
  }
  on('parts', 'input', () => {
    // Parts show in nothing but their colour.
    if (input('parts').valueAsNumber > 1 && select('colour').value !== 'part') {
      select('colour').value = 'part';
      viewer.recolour();
    }
  });
  on('undo', 'click', () => viewer.undoClicks(1));
  on('forget', 'click', () => viewer.undoClicks(Infinity));
  on('cancel', 'click', () => viewer.cancel());
}

function wireView(viewer: Viewer, stage: Stage): void {
  for (const id of ['shrink', 'edges']) on(id, 'input', () => viewer.restyle());
  for (const id of ['cut-at', 'flip', 'whole', 'curve']) on(id, 'input', () => viewer.redraw());
  on('colour', 'change', () => viewer.recolour());
  on('cut', 'change', () => viewer.aimCut());
  on('fit', 'click', () => stage.fit());
  viewer.restyle();
}

function wireCells(viewer: Viewer, stage: Stage, canvas: HTMLCanvasElement): void {
  const click = (x: number, y: number, shiftKey: boolean): void => {
    const cell = stage.pick(x, y);
    if (cell === undefined) viewer.deselect();
    else if (input('click-refines').checked !== shiftKey) viewer.refineCell(cell);
    else viewer.inspect(cell);
  };
  let down = { x: 0, y: 0 };
  canvas.addEventListener('pointerdown', ({ x, y }) => (down = { x, y }));
  canvas.addEventListener('click', ({ x, y, offsetX, offsetY, shiftKey, detail }) => {
    // The second click of a double click would land in a child of the cell that the first has split.
    if (detail > 1 || Math.hypot(x - down.x, y - down.y) > CLICK_SLACK) return;
    click((2 * offsetX) / canvas.clientWidth - 1, 1 - (2 * offsetY) / canvas.clientHeight, shiftKey);
  });
  canvas.addEventListener('keydown', (event) => {
    if (event.key === 'Enter') click(0, 0, event.shiftKey);
    if (event.key !== 'Home') return;
    event.preventDefault();
    stage.fit();
  });
  addEventListener('keydown', ({ key }) => key === 'Escape' && viewer.deselect());
  on('cell', 'change', () =>
    input('cell').value === '' ? viewer.deselect() : viewer.inspect(input('cell').valueAsNumber),
  );
  on('deselect', 'click', () => viewer.deselect());
  on('refine-cell', 'click', () => viewer.refineCell());
  on('explode', 'click', () => viewer.toggleExplosion());
}

async function copyCommand(): Promise<void> {
  try {
    await navigator.clipboard.writeText(byId('command').textContent);
    byId('copy').textContent = 'Copied';
    setTimeout(() => (byId('copy').textContent = 'Copy command'), 1500);
  } catch {
    getSelection()?.selectAllChildren(byId('command'));
    showNote('The browser keeps this page from the clipboard. The command is selected, so copy it yourself.');
  }
}

function main(): void {
  const canvas = byId<HTMLCanvasElement>('canvas');
  let stage: Stage;
  try {
    stage = new Stage(canvas);
  } catch {
    return showError('The viewer needs WebGL 2, which this browser lacks or has turned off.');
  }
  const viewer = new Viewer(stage);
  wireFiles(viewer);
  wireRecipe(viewer);
  wireView(viewer, stage);
  wireCells(viewer, stage, canvas);
  on('save-vtu', 'click', () => viewer.save('vtu'));
  on('save-msh', 'click', () => viewer.save('msh'));
  on('save-picture', 'click', () => viewer.save('png'));
  on('copy', 'click', () => viewer.whenRefined('Copying', copyCommand));
  viewer.open(openFromServer);
}

main();
