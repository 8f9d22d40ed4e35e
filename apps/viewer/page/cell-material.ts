import { BufferAttribute, BufferGeometry, DoubleSide, ShaderMaterial, Sphere, Vector3 } from 'three';
import type { Surface } from '../src/engine/protocol.js';

// Shrinking and exploding happen here, so neither needs new arrays.
const VERTEX = /* glsl */ `
  attribute vec3 centre;
  attribute vec4 paint;
  uniform float shrink, spread;
  uniform vec3 origin;
  varying vec3 vPlace, vColour;
  varying vec4 vSides;

  void main() {
    int corner = int(paint.a * 255.0 + 0.5);
    vec2 uv = vec2(corner & 1, (corner >> 1) & 1);
    // Each component is 0 along one side of the face.
    vSides = corner < 4 ? vec4(uv, 1.0 - uv) : vec4(corner == 4, corner == 5, corner == 6, 1.0);
    if (corner >= 8) vSides = vec4(0.5 * uv.x, 1.0, 1.0, 1.0);
    vColour = paint.rgb;
    vec4 place = modelViewMatrix * vec4(mix(position, centre, shrink) + spread * (centre - origin), 1.0);
    vPlace = place.xyz;
    gl_Position = projectionMatrix * place;
  }`;

// Edges are painted on the faces: no second pass, and no fight over depth.
const FRAGMENT = /* glsl */ `
  uniform float edges, pixel, faceOpacity, edgeOpacity;
  varying vec3 vPlace, vColour;
  varying vec4 vSides;

  void main() {
    vec3 normal = normalize(cross(normalize(dFdx(vPlace)), normalize(dFdy(vPlace))));
    float light = min(0.78 * max(dot(normal, normalize(vec3(-0.36, 0.56, 0.75))), 0.0) + 0.36 * normal.z, 1.0);
    // Shade deepens a colour, where mere darkening would turn it grey.
    vec3 lit = pow(vColour, vec3(mix(1.5, 0.78, light))) * mix(0.74, 1.05, light);

    vec4 dx = dFdx(vSides), dy = dFdy(vSides);
    vec4 pace = max(sqrt(dx * dx + dy * dy), 1e-9) * pixel;
    vec4 away = vSides / pace;
    float line = 1.0 - smoothstep(0.4 - 0.6 / pixel, 0.4 + 0.6 / pixel, min(min(away.x, away.y), min(away.z, away.w)));
    // On faces of a few pixels the lines fade, or they would blacken the picture.
    float size = 1.0 / max(pace.x, pace.y);
    line *= edges * mix(0.3, 1.0, smoothstep(0.5, 6.0, size));
    // Around a see-through face, a line must show on a dark ground too.
    vec3 ink = vColour * mix(vec3(0.6), vec3(0.17, 0.2, 0.28), faceOpacity);
    gl_FragColor = vec4(mix(lit, ink, 0.85 * line), mix(faceOpacity, edgeOpacity, line));
  }`;

/** Flat faces with their edges. */
export class CellMaterial extends ShaderMaterial {
  override uniforms = {
    shrink: { value: 0 },
    spread: { value: 0 },
    origin: { value: new Vector3() },
    edges: { value: 1 },
    /** Device pixels to a CSS pixel. */
    pixel: { value: 1 },
    faceOpacity: { value: 1 },
    edgeOpacity: { value: 1 },
  };

  constructor() {
    super({ vertexShader: VERTEX, fragmentShader: FRAGMENT, side: DoubleSide });
  }

  setOpacity(faces: number, edges: number): void {
    this.uniforms.faceOpacity.value = faces;
    this.uniforms.edgeOpacity.value = edges;
    this.transparent = faces < 1;
    this.depthWrite = !this.transparent;
  }
}

export function geometryOf({ positions, centres, paints, triangles }: Surface): BufferGeometry {
  const geometry = new BufferGeometry()
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setAttribute('centre', new BufferAttribute(centres, 3))
    .setAttribute('paint', new BufferAttribute(paints, 4, true))
    .setIndex(new BufferAttribute(triangles, 1));
  // Known in advance, which spares three.js two passes over the vertices.
  geometry.boundingSphere = new Sphere(new Vector3(), 2);
  return geometry;
}
