import { outputStem } from '../src/engine/names.js';
import type { CellReport, Click, Picture, Point, Recipe, Summary, View } from '../src/engine/protocol.js';
import { byId, download, input } from './dom.js';
import { Cancelled, Engine } from './engine.js';
import { showInspector } from './inspector.js';
import { showLegend } from './legend.js';
import { showNotes } from './notes.js';
import { AXES, PLAIN, readSettings, readView, showMeshes, showSummary, writeSettings, writeView } from './settings.js';
import { openFromMenu, type Opening } from './sources.js';
import type { Stage } from './stage.js';
import { showNote, Tasks } from './tasks.js';

const REFINING = 'Refining';
const DRAWING = 'Drawing';
/** How long typing must pause before the expression is tried. */
const TYPING_MS = 400;
/** A refinement that has run this long is given up when the settings change again. */
const STALE_MS = 1000;

/** What the page does. Whatever fails or is cancelled, the last picture stays, and `shown` tells how it was made. */
export class Viewer {
  private readonly engine = new Engine();
  private readonly tasks = new Tasks([REFINING, DRAWING]);
  private readonly ownMeshes = new Map<string, Opening>();
  private shown: Recipe | undefined;
  /** How the picture looks at it. */
  private seen: { view: View; summary: Summary; shrink: number } | undefined;
  /** Runs during a pause in the typing. */
  private typing: number | undefined;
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
    this.endTyping();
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
    this.endTyping();
    if (this.tasks.age(REFINING) > STALE_MS) this.engine.stop();
    this.tasks.add(REFINING, async () => {
      if (this.shown === undefined) return;
      const recipe = { ...readSettings(), source: this.shown.source, clicks: this.clicks };
      const view = this.view();
      try {
        const picture = await this.engine.call('show', recipe, view);
        this.accept(recipe, picture, view);
      } catch (error) {
        if (!(error instanceof Cancelled)) this.clicks = this.shown.clicks;
        throw error;
      }
    });
  }

  /** Refines once the typing pauses. */
  refineSoon(): void {
    this.endTyping();
    this.typing = setTimeout(() => this.refine(), TYPING_MS);
  }

  /** Shows the same forest in the way that the settings describe. */
  redraw(): void {
    this.tasks.add(DRAWING, async () => {
      const view = this.view();
      if (this.shown !== undefined) this.present(await this.engine.call('show', this.shown, view), view);
    });
  }

  /** The graphics card shrinks the cells and draws the edges, but cells that come apart show more faces. */
  restyle(): void {
    const shrink = input('shrink').valueAsNumber;
    this.stage.style(shrink, input('edges').checked);
    if (this.seen?.view.apart === shrink > 0 && !this.tasks.isBusy) this.seen.shrink = shrink;
    else this.redraw();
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

  /** Stops all work, and sets the controls back to what the picture shows. */
  cancel(): void {
    this.endTyping();
    this.tasks.dropWaiting();
    this.engine.stop();
    this.clicks = this.shown?.clicks ?? [];
    if (this.shown !== undefined) writeSettings(this.shown);
    if (this.seen !== undefined) {
      const { view, shrink } = this.seen;
      this.hidden = view.hidden;
      if (view.cut !== undefined && !Object.values(AXES).includes(view.cut.normal)) this.facing = view.cut.normal;
      writeView(view, shrink);
      this.stage.style(shrink, input('edges').checked);
    }
    this.tasks.forgetErrors();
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
      const isKnown = this.clicks.some((earlier) => JSON.stringify(earlier) === JSON.stringify(click));
      if (recipe.source === this.shown?.source && !isKnown) this.setClicks([...this.clicks, click]);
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
    this.whenRefined(`Saving ${format.toUpperCase()}`, async (recipe) => {
      const name = `${outputStem(recipe.source.argument)}.${format}`;
      if (format === 'png') return download(name, await this.stage.photograph());
      const { content, notes } = await this.engine.call('save', recipe, format);
      showNotes(this.seen!.summary.notes, { name, notes });
      download(name, content);
    });
  }

  /** Acts on the mesh that the controls describe by now, and not on an earlier one that is still in the picture. */
  whenRefined(kind: string, act: (recipe: Recipe) => Promise<void>): void {
    if (this.typing !== undefined) this.refine();
    let hasWaited = this.tasks.has(REFINING);
    const task = async (): Promise<void> => {
      if (this.tasks.has(REFINING)) {
        hasWaited = true;
        return this.tasks.add(kind, task);
      }
      if (hasWaited && this.tasks.hasFailed(REFINING))
        throw new Error(`${kind} was given up, since the settings make no mesh.`);
      if (this.shown !== undefined) await act(this.shown);
    };
    this.tasks.add(kind, task);
  }

  private endTyping(): void {
    clearTimeout(this.typing);
    this.typing = undefined;
  }

  private async start({ recipe: given, cut }: Opening): Promise<void> {
    const asked: Recipe = { ...PLAIN, clicks: [], ...given };
    const view: View = {
      ...this.view(),
      colour: '',
      hidden: [],
      cut: cut && { ...cut, normal: AXES[cut.axis]!, whole: input('whole').checked },
    };
    const picture = await this.engine.call('show', asked, view);
    const { balance, transition } = picture.summary;
    const recipe = { ...asked, balance, transition };
    this.clicks = this.hidden = [];
    this.accept(recipe, picture, view);
    writeSettings(recipe);
    input('cut-at').value = '0.5';
    input('flip').checked = false;
    writeView(this.seen!.view, this.seen!.shrink);
    this.tasks.forgetErrors();
    document.title = `${recipe.source.argument} – coppice`;
    this.stage.fit();
  }

  private view(): View {
    return readView(this.facing, this.hidden);
  }

  private accept(recipe: Recipe, picture: Picture, view: View): void {
    if (JSON.stringify(recipe) !== JSON.stringify(this.shown)) {
      this.deselect();
      showNotes(picture.summary.notes);
    }
    this.shown = recipe;
    byId('undo').hidden = byId('forget').hidden = recipe.clicks.length === 0;
    this.present(picture, view);
  }

  private present(picture: Picture, view: View): void {
    const shrink = view.apart ? input('shrink').valueAsNumber || (this.seen?.shrink ?? 0) : 0;
    this.seen = { view: { ...view, colour: picture.colour }, summary: picture.summary, shrink };
    this.tasks.forgetErrors(DRAWING);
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
    // The panel first, since the picture makes room for it.
    showInspector(report, this.exploded, (index) => this.inspect(index));
    this.stage.select(report, this.exploded);
  }

  private showMenu(): void {
    const names = [...this.ownMeshes].map(([id, { recipe }]) => [id, recipe.source.argument] as const);
    showMeshes(new Map(names), this.menuEntry);
  }
}
