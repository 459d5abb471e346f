// The floor and the ground on it, with a grid, the navigation function, and a soft shade round the foot of each obstacle.

import {
  BoxGeometry,
  CanvasTexture,
  DataTexture,
  FloatType,
  Group,
  Mesh,
  MeshLambertMaterial,
  PlaneGeometry,
  RGFormat,
  Vector2,
  Vector3,
} from "three";
import { unpack } from "../packed";
import { COLORS } from "../palette";
import type { Field, Point, StaticScene } from "../protocol";
import { roundStep } from "../scale";
import { facetGeometry } from "./facets";
import type { Prism } from "./prisms";
import { closed, Strokes } from "./strokes";

const PAINT = `
  varying vec2 place;
  uniform highp sampler2D field;
  uniform vec3 fieldGrid; // corner, and the side of a cell
  uniform vec2 fieldScale; // the highest value, or 0 to hide the field; the step between contours
  uniform vec3 grid; // offset, and spacing

  // A line of about a pixel at whole numbers, which fades out where the lines would crowd.
  float ruled(float value) {
    float pixel = fwidth(value);
    float line = 1.0 - smoothstep(0.3, 1.2, abs(fract(value + 0.5) - 0.5) / max(pixel, 1e-6));
    return line * (1.0 - smoothstep(0.08, 0.3, pixel));
  }

  // Value, penalty and coverage, blended from the cells that have a way to the goal.
  vec3 sampleField() {
    vec2 at = (place - fieldGrid.xy) / fieldGrid.z - 0.5;
    vec3 sum = vec3(0.0);
    for (int i = 0; i < 4; i++) {
      vec2 corner = floor(at) + vec2(i % 2, i / 2);
      vec2 cell = texelFetch(field, clamp(ivec2(corner), ivec2(0), textureSize(field, 0) - 1), 0).rg;
      vec2 weight = 1.0 - abs(at - corner);
      sum += vec3(cell, 1.0) * weight.x * weight.y * step(0.0, cell.x);
    }
    return vec3(sum.xy / max(sum.z, 1e-6), sum.z);
  }

  vec3 paint(vec3 color) {
    if (fieldScale.x > 0.0) {
      vec3 found = sampleField();
      float far = min(found.x / fieldScale.x, 1.0);
      vec3 tint = mix(vec3(0.012, 0.20, 0.17), vec3(0.018, 0.075, 0.19), smoothstep(0.0, 0.5, far));
      tint = mix(tint, vec3(0.05, 0.04, 0.15), smoothstep(0.45, 1.0, far));
      tint = mix(tint, vec3(0.55, 0.04, 0.07), found.y / (found.y + 1.5));
      tint *= 1.0 + 0.75 * ruled(found.x / fieldScale.y) * step(0.99, found.z);
      color = mix(color, tint, smoothstep(0.0, 1.0, found.z));
    }
    vec2 squares = (place + grid.xy) / grid.z;
    return color * (1.0 + (fieldScale.x > 0.0 ? 0.16 : 0.6) * max(ruled(squares.x), ruled(squares.y)));
  }
`;

export class Floor extends Group {
  private readonly uniforms = {
    field: { value: new DataTexture() },
    fieldGrid: { value: new Vector3() },
    fieldScale: { value: new Vector2() },
    grid: { value: new Vector3() },
  };
  private shown?: Field;

  constructor({ low, high, origin, robot, ground, patches }: StaticScene, obstacles: Prism[], robotSize: number) {
    super();
    const size = new Vector2(high[0] - low[0], high[1] - low[1]);
    const [x, y] = [low[0] + size.x / 2, low[1] + size.y / 2];
    const spacing = 10 ** Math.round(Math.log10(Math.max(robotSize, size.length() / 100)));
    this.uniforms.grid.value.set(origin[0] % spacing, origin[1] % spacing, spacing);

    const surface = new Mesh(
      new PlaneGeometry(size.x, size.y).translate(x, y, 0),
      this.painted(2, robotSize, footShade(low, size, obstacles, robotSize)),
    );
    const relief = new Mesh(facetGeometry([ground]), this.painted(1, robotSize));
    surface.receiveShadow = relief.receiveShadow = true;
    const ice = new MeshLambertMaterial({ color: COLORS.patch, transparent: true, opacity: 0.45, depthWrite: false });
    this.add(relief, new Mesh(facetGeometry([patches]), ice));

    const thickness = size.length() / 90;
    const side = new MeshLambertMaterial({ color: "#2b3550" });
    const slab = new Mesh(new BoxGeometry(size.x, size.y, thickness).translate(x, y, -thickness / 2), [
      side,
      side,
      side,
      side,
    ]);
    const rim = (z: number): Point[] => [
      [low[0], low[1], z],
      [high[0], low[1], z],
      [high[0], high[1], z],
      [low[0], high[1], z],
    ];
    this.add(surface, slab, new Strokes({ color: COLORS.edge, pixels: 1.5, opacity: 0.6 }, [closed(rim(0))]));
    if (robot.flies) {
      const posts = rim(0).map((foot, index) => [foot, rim(high[2])[index]]);
      this.add(new Strokes({ color: COLORS.edge, pixels: 1, opacity: 0.14 }, [closed(rim(high[2])), ...posts]));
    }
  }

  /** Higher ground is lighter. `depth` keeps it behind what lies on it. */
  private painted(depth: number, robotSize: number, map: CanvasTexture | null = null): MeshLambertMaterial {
    const material = new MeshLambertMaterial({ color: "#2b3550", map });
    Object.assign(material, { polygonOffset: true, polygonOffsetFactor: depth, polygonOffsetUnits: depth });
    material.onBeforeCompile = (shader) => {
      Object.assign(shader.uniforms, this.uniforms, { robotSize: { value: robotSize } });
      shader.vertexShader = shader.vertexShader.replace(
        "void main() {",
        `varying vec2 place; varying float light; uniform float robotSize;
        void main() { place = position.xy; light = 1.0 + 3.0 * position.z / (position.z + robotSize) + normal.y - normal.x;`,
      );
      shader.fragmentShader = shader.fragmentShader
        .replace("void main() {", `${PAINT} varying float light; void main() {`)
        .replace(
          "#include <map_fragment>",
          "diffuseColor.rgb = light * paint(diffuseColor.rgb);\n#include <map_fragment>",
        );
    };
    return material;
  }

  show(field: Field | undefined): void {
    if (field === this.shown) return;
    this.shown = field;
    this.uniforms.fieldScale.value.set(0, 1);
    if (!field) return;
    const [values, penalties] = [unpack(field.values), unpack(field.penalties)];
    const cells = new Float32Array(values.flatMap((value, index) => [value, penalties[index]]));
    const texture = new DataTexture(cells, field.values.width, values.length / field.values.width, RGFormat, FloatType);
    texture.needsUpdate = true;
    this.uniforms.field.value.dispose();
    this.uniforms.field.value = texture;
    this.uniforms.fieldGrid.value.set(...field.corner, field.cell);
    // The few cells hard against obstacles cost far more than the rest, and would wash the colours out.
    const sorted = Float32Array.from(values.filter((value) => value >= 0)).sort();
    const highest = Math.max(sorted[Math.floor(0.9 * sorted.length)] ?? 0, field.cell);
    this.uniforms.fieldScale.value.set(highest, roundStep(highest / 36));
  }
}

/** Stands in for ambient occlusion: the blurred footprints of what stands on the floor. */
function footShade(corner: Point, size: Vector2, obstacles: Prism[], robotSize: number): CanvasTexture {
  const scale = 1024 / Math.max(size.x, size.y);
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [Math.ceil(size.x * scale), Math.ceil(size.y * scale)];
  const context = canvas.getContext("2d");
  if (context) {
    context.fillStyle = "#fff";
    context.fillRect(0, 0, canvas.width, canvas.height);
    for (const { ring } of obstacles.filter(({ z }) => z[0] < 0.05 * robotSize)) {
      ring.forEach(({ x, y }, index) => {
        context[index ? "lineTo" : "moveTo"]((x - corner[0]) * scale, canvas.height - (y - corner[1]) * scale);
      });
    }
    Object.assign(context, {
      fillStyle: "#555",
      shadowColor: "#000",
      shadowBlur: Math.min(0.6 * robotSize * scale, 40),
    });
    context.fill();
  }
  return new CanvasTexture(canvas);
}
