import { MathUtils, MOUSE, PerspectiveCamera, Raycaster, TOUCH, Vector2, Vector3, type Ray } from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import type { Point } from '../src/engine/protocol.js';

const FIELD_OF_VIEW = 24;
const FROM_ABOVE = new Vector3(0, -1e-6, 1);
const ASLANT = new Vector3(0.55, -1, 0.75).normalize();
const ZOOM_STEP = 1.2;

export interface Pose {
  readonly position: Vector3;
  readonly target: Vector3;
}

/** The camera, and the ways to move it. */
export class Eye {
  readonly camera = new PerspectiveCamera(FIELD_OF_VIEW);
  private readonly controls: OrbitControls;

  constructor(canvas: HTMLCanvasElement, onMove: () => void) {
    this.camera.up.set(0, 0, 1);
    this.camera.position.copy(ASLANT);
    this.controls = new OrbitControls(this.camera, canvas);
    Object.assign(this.controls, { zoomToCursor: true, minDistance: 1e-5, maxDistance: 60, keyPanSpeed: 30 });
    this.controls.addEventListener('change', onMove);
    canvas.addEventListener('keydown', (event) => this.onKey(event) && event.preventDefault());
  }

  get pose(): Pose {
    return { position: this.camera.position.clone(), target: this.controls.target.clone() };
  }

  set pose({ position, target }: Pose) {
    this.camera.position.copy(position);
    this.controls.target.copy(target);
    this.controls.update();
  }

  /** The unit vector from what is looked at to the eye. */
  get backwards(): Vector3 {
    return this.camera.position.clone().sub(this.controls.target).normalize();
  }

  /** Frames a box about the origin. A flat one is seen from above, and dragging moves it instead of turning it. */
  fit([x, y, z]: Point): void {
    const isFlat = z < 1e-9;
    this.controls.mouseButtons.LEFT = isFlat ? MOUSE.PAN : MOUSE.ROTATE;
    this.controls.mouseButtons.RIGHT = isFlat ? MOUSE.ROTATE : MOUSE.PAN;
    this.controls.touches.ONE = isFlat ? TOUCH.PAN : TOUCH.ROTATE;
    const back = isFlat ? FROM_ABOVE : ASLANT;
    const right = this.camera.up.clone().cross(back).normalize();
    const up = back.clone().cross(right);
    let distance = 0;
    for (let id = 0; id < 8; id++) {
      const corner = new Vector3(id & 1 ? x : -x, id & 2 ? y : -y, id & 4 ? z : -z);
      const reach = Math.max(Math.abs(corner.dot(right)) / this.camera.aspect, Math.abs(corner.dot(up)));
      distance = Math.max(distance, corner.dot(back) + ((isFlat ? 1.2 : 1.08) * reach) / this.slope);
    }
    this.pose = { position: back.clone().multiplyScalar(distance), target: new Vector3() };
  }

  /** Frames a ball, from the same side as now. */
  approach(middle: Vector3, radius: number): void {
    const distance = radius / this.slope / Math.min(1, this.camera.aspect);
    this.pose = { position: this.backwards.multiplyScalar(distance).add(middle), target: middle };
  }

  /** Spends the depth buffer on the unit ball, however near the eye is. */
  prepare(aspect: number): void {
    const { camera } = this;
    const distance = camera.position.length();
    const near = Math.max(distance - 2.5, camera.position.distanceTo(this.controls.target) / 100);
    Object.assign(camera, { aspect, near, far: distance + 2.5 });
    camera.updateProjectionMatrix();
    camera.updateMatrixWorld();
  }

  /** The ray through a point of the picture, which spans -1 to 1. */
  rayThrough(x: number, y: number): Ray {
    const caster = new Raycaster();
    caster.setFromCamera(new Vector2(x, y), this.camera);
    return caster.ray;
  }

  private get slope(): number {
    return Math.tan(MathUtils.degToRad(FIELD_OF_VIEW / 2));
  }

  private onKey({ key, shiftKey, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
    if (ctrlKey || metaKey || altKey) return false;
    const { controls } = this;
    const across = Number(key === 'ArrowRight') - Number(key === 'ArrowLeft');
    const down = Number(key === 'ArrowDown') - Number(key === 'ArrowUp');
    if (key === '+' || key === '=') controls.dollyIn(1 / ZOOM_STEP);
    else if (key === '-') controls.dollyOut(1 / ZOOM_STEP);
    else if (across === 0 && down === 0) return false;
    else if (shiftKey) controls.pan(30 * across, 30 * down);
    else {
      controls.rotateLeft(0.15 * across);
      controls.rotateUp(0.15 * down);
    }
    return true;
  }
}
