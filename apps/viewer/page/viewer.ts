import { outputStem } from '../src/engine/names.js';
import type { CellReport, Click, Picture, Point, Recipe, View } from '../src/engine/protocol.js';
import { byId, download, input, select } from './dom.js';
import { Cancelled, Engine } from './engine.js';
import { showInspector } from './inspector.js';
import { showLegend } from './legend.js';
import { PLAIN, readSettings, readView, showMeshes, showSummary, writeSettings } from './settings.js';
import { openFromMenu, type Opening } from './sources.js';
import type { Stage } from './stage.js';
import { showError, showNote, Tasks } from './tasks.js';

const REFINING = 'Refining';
/** A refinement that has run this long is given up when the settings change again. */
const STALE_MS = 1000;

/** What the page does. Whatever fails or is cancelled, the last picture stays, and `shown` tells how it was made. */
export class Viewer {
  private readonly engine = new Engine();
  private readonly tasks = new Tasks(REFINING);
  private readonly ownMeshes = new Map<string, Opening>();
  private shown: Recipe | undefined;
  private menuEntry = '';
  private clicks: readonly Click[] = [];
  private hidden: readonly number[] = [];
  private facing: Point = [0, 0, 1];
  private selected: CellReport | undefined;
  private exploded = false;

  constructor(private readonly stage: Stage) {
    this.showMenu();
  }

  choose(menuEntry: string): void {
    this.open(async () => this.ownMeshes.get(menuEntry) ?? openFromMenu(menuEntry));
  }

  /** Shows another mesh. One of the user's own is added to the menu. */
  open(load: () => Promise<Opening>): void {
    this.tasks.dropWaiting();
    if (this.tasks.age(REFINING) > STALE_MS) this.engine.stop();
    this.tasks.add('Reading', async () => {
      try {
        const opening = await load();
        await this.start(opening);
        this.menuEntry = opening.menuEntry ?? `own ${opening.recipe.source.argument}`;
        if (opening.menuEntry === undefined) this.ownMeshes.set(this.menuEntry, opening);
      } finally {
        this.showMenu();
      }
    });
  }

  /** Builds the forest that the settings and the clicks describe. */
  refine(): void {
    if (this.tasks.age(REFINING) > STALE_MS) this.engine.stop();
    this.tasks.add(REFINING, async () => {
      if (this.shown === undefined) return;
      const settings = readSettings();
      // A path means another element in another scheme.
      const clicks = settings.scheme === this.shown.scheme ? this.clicks : [];
      const recipe = { ...settings, source: this.shown.source, clicks };
      const view = this.view();
      const asked = this.clicks;
      try {
        const picture = await this.engine.call('show', recipe, view);
        if (this.clicks === asked) this.clicks = clicks;
        this.accept(recipe);
        this.present(picture, view);
      } catch (error) {
        if (!(error instanceof Cancelled)) this.clicks = this.shown.clicks;
        throw error;
      }
    });
  }

  /** Shows the same forest in the way that the settings describe. */
  redraw(): void {
    this.tasks.add('Drawing', async () => {
      const view = this.view();
      if (this.shown !== undefined) this.present(await this.engine.call('show', this.shown, view), view);
    });
  }

  recolour(): void {
    this.hidden = [];
    this.redraw();
  }

  /** Lays the cut "facing me" across the line of sight. */
  aimCut(): void {
    this.facing = this.stage.eye.backwards.toArray();
    this.redraw();
  }

  cancel(): void {
    this.tasks.dropWaiting();
    this.engine.stop();
    this.clicks = this.shown?.clicks ?? [];
    if (this.shown !== undefined) writeSettings(this.shown);
    showError('');
    showNote(this.shown === undefined ? 'Cancelled.' : 'Cancelled. The last mesh stays.');
  }

  inspect(index: number): void {
    const clicked = JSON.stringify(this.shown);
    this.tasks.add('Looking', async () => {
      // In a picture that has come meanwhile, the number means another cell.
      if (this.shown === undefined || clicked !== JSON.stringify(this.shown)) return;
      this.select(await this.engine.call('inspect', this.shown, index), this.exploded);
    });
  }

  refineCell(index: number | undefined = this.selected?.index): void {
    // The number counts in the picture that was clicked, even if another is on its way.
    const recipe = this.shown;
    if (recipe === undefined || index === undefined) return;
    this.tasks.add(`Finding cell ${index}`, async () => {
      const { click } = await this.engine.call('inspect', recipe, index);
      const isSameMesh = recipe.source === this.shown?.source && recipe.scheme === this.shown.scheme;
      if (isSameMesh) this.setClicks([...this.clicks, click]);
    });
  }

  undoClicks(count: number): void {
    this.setClicks(this.clicks.slice(0, -count));
  }

  deselect(): void {
    this.select(undefined, false);
  }

  toggleExplosion(): void {
    this.select(this.selected, !this.exploded);
  }

  save(format: 'vtu' | 'msh' | 'png'): void {
    this.tasks.add(`Saving ${format.toUpperCase()}`, async () => {
      if (this.shown === undefined) return;
      const content = format === 'png' ? this.stage.photograph() : this.engine.call('save', this.shown, format);
      download(`${outputStem(this.shown.source.argument)}.${format}`, await content);
    });
  }

  private async start({ recipe: given, cut }: Opening): Promise<void> {
    const asked: Recipe = { ...PLAIN, clicks: [], ...given };
    const normal: Point = [Number(cut?.axis === 'x'), Number(cut?.axis === 'y'), Number(cut?.axis === 'z')];
    const view: View = {
      ...this.view(),
      colour: '',
      hidden: [],
      cut: cut && { ...cut, normal, whole: input('whole').checked },
    };
    const picture = await this.engine.call('show', asked, view);
    const recipe = { ...asked, transition: picture.summary.transition };
    this.clicks = this.hidden = [];
    this.accept(recipe);
    this.present(picture, view);
    writeSettings(recipe);
    select('colour').value = picture.colour;
    select('cut').value = cut?.axis ?? '';
    input('cut-at').value = `${cut?.at ?? 0.5}`;
    input('flip').checked = cut?.flip ?? false;
    this.view();
    document.title = `${recipe.source.argument} – coppice`;
    this.stage.fit();
  }

  private view(): View {
    return readView(this.facing, this.hidden);
  }

  private accept(recipe: Recipe): void {
    if (JSON.stringify(recipe) !== JSON.stringify(this.shown)) this.deselect();
    this.shown = recipe;
    byId('undo').hidden = byId('forget').hidden = recipe.clicks.length === 0;
    showError('');
  }

  private present(picture: Picture, view: View): void {
    this.stage.show(picture, view.cut !== undefined);
    showSummary(picture.summary);
    showNote(picture.note);
    showLegend(picture.legend, view.hidden, (key) => {
      this.hidden = this.hidden.includes(key) ? this.hidden.filter((each) => each !== key) : [...this.hidden, key];
      this.redraw();
    });
  }

  private setClicks(clicks: readonly Click[]): void {
    this.clicks = clicks;
    this.refine();
  }

  private select(report: CellReport | undefined, exploded: boolean): void {
    this.selected = report;
    this.exploded = exploded && report?.group !== undefined;
    this.stage.select(report, this.exploded);
    showInspector(report, this.exploded, (index) => this.inspect(index));
  }

  private showMenu(): void {
    const names = [...this.ownMeshes].map(([id, { recipe }]) => [id, recipe.source.argument] as const);
    showMeshes(new Map(names), this.menuEntry);
  }
}
