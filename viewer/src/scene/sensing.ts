// What a lidar shows: its latest scan, the ground that it has found free, and the surfaces that it has hit.

import { DoubleSide, Group, Mesh, MeshBasicMaterial, ShapeGeometry, ShapePath } from "three";
import { unpackLines } from "../packed";
import { COLORS } from "../palette";
import type { Point, SearchTrace } from "../protocol";
import { closed, Strokes } from "./strokes";

/** Level rings, filled faintly and outlined. */
class Area extends Group {
  private readonly fill: Mesh;
  private readonly outline: Strokes;

  constructor(color: string) {
    super();
    const material = new MeshBasicMaterial({
      color,
      opacity: 0.14,
      transparent: true,
      depthWrite: false,
      side: DoubleSide,
      polygonOffset: true,
      polygonOffsetFactor: -2,
      polygonOffsetUnits: -2,
    });
    this.fill = new Mesh(undefined, material);
    this.outline = new Strokes({ color, pixels: 1.1, opacity: 0.7 });
    this.add(this.fill, this.outline);
  }

  set(rings: Point[][]): void {
    const path = new ShapePath();
    for (const [[x, y], ...rest] of rings) {
      path.moveTo(x, y);
      for (const [x, y] of rest) path.lineTo(x, y);
    }
    this.fill.geometry.dispose();
    this.fill.geometry = new ShapeGeometry(path.toShapes());
    this.fill.position.z = rings[0]?.[0][2] ?? 0;
    this.outline.set(rings.map(closed));
  }
}

export class Sensing extends Group {
  readonly parts = { scan: new Area(COLORS.scan), known: new Area(COLORS.known) };
  private readonly surfaces = new Strokes({ color: COLORS.unmapped, pixels: 3, order: 1 });
  private shown?: SearchTrace | null = null;

  constructor() {
    super();
    this.parts.known.add(this.surfaces);
    this.add(...Object.values(this.parts));
  }

  show(trace: SearchTrace | undefined): void {
    if (trace === this.shown) return;
    this.shown = trace;
    this.visible = trace !== undefined;
    if (!trace) return;
    for (const layer of ["scan", "known"] as const) this.parts[layer].set(unpackLines(trace[layer]));
    this.surfaces.set(unpackLines(trace.surfaces));
  }
}
