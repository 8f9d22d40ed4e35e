import { LinearSRGBColorSpace, Mesh, Scene, Vector3, WebGLRenderer, type LineSegments, type Points } from 'three';
import type { CellReport, Picture, Point, Surface } from '../src/engine/protocol.js';
import { CellMaterial, geometryOf } from './cell-material.js';
import { byId } from './dom.js';
import { Eye, type Pose } from './eye.js';
import { boxOf, curveOf, edgesOf, pointsOf } from './lines.js';
import { pickCell } from './pick.js';

/** How far the cells of an exploded leaf move, as a multiple of their distance from its centre. */
const SPREAD = 1.1;
/** In the order of drawing. */
const LAYERS = ['box', 'members', 'cells', 'strokes', 'group', 'around', 'hidden', 'own', 'curve'] as const;

/** Draws what the worker sends, and only when something has changed. */
export class Stage {
  readonly eye: Eye;
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly layers = new Map<(typeof LAYERS)[number], Mesh | LineSegments | Points>();
  private readonly materials = {
    cells: new CellMaterial(),
    members: new CellMaterial(),
    group: new CellMaterial(),
    around: new CellMaterial(),
    own: new CellMaterial(),
    /** For the selected cell where others cover it. */
    hidden: new CellMaterial(),
  };
  private picture: Picture | undefined;
  private exploded: { readonly surface: Surface; readonly before: Pose } | undefined;
  private shrink = 0;
  private isDue = false;

  constructor(private readonly canvas: HTMLCanvasElement) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true });
    // Colours go from the palette to the screen unchanged, so they match the legend.
    this.renderer.outputColorSpace = LinearSRGBColorSpace;
    this.eye = new Eye(canvas, () => this.invalidate());
    const { own, around, hidden } = this.materials;
    around.setOpacity(0.7, 0.9);
    own.setOpacity(0.95, 1);
    hidden.setOpacity(0.12, 0.7);
    hidden.depthTest = false;
    for (const material of [own, around]) {
      Object.assign(material, { polygonOffset: true, polygonOffsetFactor: -1, polygonOffsetUnits: -2 });
    }
    // The see-through cells must not tint the members that lie in their faces.
    Object.assign(this.materials.members, { polygonOffset: true, polygonOffsetFactor: -0.5, polygonOffsetUnits: -1 });
    new ResizeObserver(() => this.invalidate()).observe(canvas);
    canvas.addEventListener('webglcontextrestored', () => this.invalidate());
  }

  show(picture: Picture, isCut: boolean): void {
    this.picture = picture;
    this.placeSurface('cells', picture.surface);
    const { surface, edges, points } = picture.members ?? {};
    this.placeSurface('members', surface);
    this.place('strokes', edges ? edgesOf(edges) : points && pointsOf(points));
    this.place('curve', picture.curve && curveOf(picture.curve));
    this.place('box', isCut ? boxOf(this.halves) : undefined);
  }

  /** Marks a cell and its neighbours, or takes its leaf apart. */
  select(report: CellReport | undefined, explode: boolean): void {
    const group = explode ? report?.group : undefined;
    const marked = group === undefined ? report : undefined;
    this.placeSurface('own', marked?.own);
    this.placeSurface('hidden', marked?.own);
    this.placeSurface('around', marked?.around);
    this.placeSurface('group', group?.surface);
    const before = this.exploded?.before;
    this.exploded = group && { surface: group.surface, before: before ?? this.eye.pose };
    if (group === undefined) {
      if (before !== undefined) this.eye.pose = before;
      return;
    }
    const { origin, spread } = this.materials.group.uniforms;
    const middle = new Vector3(...group.middle);
    this.eye.prepare(this.aspect);
    if (before === undefined || !middle.equals(origin.value)) this.eye.approach(middle, (1 + SPREAD) * group.radius);
    origin.value = middle;
    spread.value = SPREAD;
  }

  style(shrink: number, edges: boolean): void {
    this.shrink = shrink;
    for (const layer of ['cells', 'members'] as const) this.materials[layer].uniforms.edges.value = Number(edges);
    this.invalidate();
  }

  fit(): void {
    this.eye.prepare(this.aspect);
    this.eye.fit(this.halves);
  }

  /** The cell at a point of the picture, which spans -1 to 1. */
  pick(x: number, y: number): number | undefined {
    const surfaces = this.exploded ? [this.exploded.surface] : [this.picture?.members?.surface, this.picture?.surface];
    const { shrink, spread, origin } = this.materials[this.exploded ? 'group' : 'cells'].uniforms;
    const motion = { shrink: shrink.value, spread: spread.value, origin: origin.value };
    this.eye.prepare(this.aspect);
    const ray = this.eye.rayThrough(x, y);
    return surfaces.reduce<number | undefined>(
      (cell, surface) => cell ?? (surface && pickCell(ray, surface, motion)),
      undefined,
    );
  }

  /** The picture at twice the size of the canvas, on a clear ground. */
  photograph(): Promise<Blob> {
    this.render(2, false);
    this.invalidate();
    return new Promise((resolve, reject) => {
      this.canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error('The browser gave no picture.'))));
    });
  }

  private get aspect(): number {
    return this.canvas.clientWidth / this.canvas.clientHeight || 1;
  }

  /** Half the extent of the mesh, once it fills the unit ball. */
  private get halves(): Point {
    return new Vector3(...(this.picture?.summary.halves ?? [1, 1, 1])).normalize().toArray();
  }

  private placeSurface(layer: keyof Stage['materials'], surface: Surface | undefined): void {
    this.place(layer, surface && new Mesh(geometryOf(surface), this.materials[layer]));
  }

  private place(layer: (typeof LAYERS)[number], object: Mesh | LineSegments | Points | undefined): void {
    this.layers.get(layer)?.removeFromParent().geometry.dispose();
    this.layers.delete(layer);
    if (object !== undefined) {
      object.renderOrder = LAYERS.indexOf(layer);
      this.layers.set(layer, object);
      this.scene.add(object);
    }
    this.invalidate();
  }

  private invalidate(): void {
    if (this.isDue) return;
    this.isDue = true;
    requestAnimationFrame(() => {
      this.isDue = false;
      this.render(Math.min(devicePixelRatio, 2), true);
    });
  }

  private render(pixel: number, withBox: boolean): void {
    const { canvas, renderer, materials, layers, exploded } = this;
    const [width, height] = [Math.round(canvas.clientWidth * pixel), Math.round(canvas.clientHeight * pixel)];
    if (canvas.width !== width || canvas.height !== height) renderer.setSize(width, height, false);
    for (const material of Object.values(materials)) {
      material.uniforms.pixel.value = pixel;
      material.uniforms.shrink.value = material === materials.group ? 0 : this.shrink;
    }
    for (const [name, object] of layers) object.visible = exploded ? name === 'group' : withBox || name !== 'box';
    // The curve runs inside the cells, and a solid's groups may lie there.
    const hasInnerGroups = this.picture?.members !== undefined && this.picture.summary.dimension === 3;
    if (!layers.has('curve') && !hasInnerGroups) materials.cells.setOpacity(1, 1);
    else if (this.picture!.summary.dimension === 2) materials.cells.setOpacity(0.35, 0.5);
    else materials.cells.setOpacity(0.08, 0.35);
    this.eye.prepare(this.aspect);
    renderer.render(this.scene, this.eye.camera);
    this.drawAxes();
  }

  private drawAxes(): void {
    [...byId('axes').children].forEach(({ children: [line, label] }, axis) => {
      const { x, y } = new Vector3().setComponent(axis, 1).transformDirection(this.eye.camera.matrixWorldInverse);
      line!.setAttribute('x2', `${24 * x}`);
      line!.setAttribute('y2', `${-24 * y}`);
      label!.setAttribute('transform', `translate(${33 * x} ${-33 * y})`);
      label!.setAttribute('visibility', Math.hypot(x, y) < 0.2 ? 'hidden' : 'visible');
    });
  }
}
