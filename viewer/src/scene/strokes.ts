// Lines that keep their thickness on screen.

import { Color, type ColorRepresentation, GreaterDepth, Group } from "three";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { LineSegments2 } from "three/addons/lines/LineSegments2.js";
import { LineSegmentsGeometry } from "three/addons/lines/LineSegmentsGeometry.js";
import type { Point } from "../protocol";
import { SPARE_ROBOT } from "./stencil";

interface Style {
  color: ColorRepresentation;
  pixels: number;
  opacity?: number;
  /** The opacity of the hairline that is drawn where something hides the line; by default there is none. */
  hidden?: number;
  /** Higher ones are drawn over lower ones. */
  order?: number;
  vertexColors?: boolean;
}

export class Strokes extends Group {
  private geometry = new LineSegmentsGeometry();
  private readonly passes: LineSegments2[];

  constructor({ color, pixels, opacity = 1, hidden, order = 0, vertexColors = false }: Style, lines: Point[][] = []) {
    super();
    const shared = { color: new Color(color), linewidth: pixels, vertexColors, transparent: true, depthWrite: false };
    const materials = [new LineMaterial({ ...shared, opacity })];
    if (hidden)
      materials.push(
        new LineMaterial({ ...shared, ...SPARE_ROBOT, linewidth: 1, opacity: hidden, depthFunc: GreaterDepth }),
      );
    this.passes = materials.map((material) => new LineSegments2(this.geometry, material));
    for (const pass of this.passes) {
      pass.renderOrder = 1 + order;
      pass.frustumCulled = false;
    }
    this.add(...this.passes);
    this.set(lines);
  }

  /** `colors` has red, green and blue for each point. */
  set(lines: Point[][], colors?: Point[][]): void {
    this.geometry.dispose();
    const ends = segmentEnds(lines);
    this.geometry = new LineSegmentsGeometry().setPositions(ends);
    if (colors) this.geometry.setColors(segmentEnds(colors));
    for (const pass of this.passes) pass.geometry = this.geometry;
    this.showFirst(ends.length / 6);
  }

  showFirst(segments: number): void {
    this.geometry.instanceCount = segments;
    for (const pass of this.passes) pass.visible = segments > 0;
  }
}

export function segmentEnds(lines: Point[][]): number[] {
  const ends: number[] = [];
  for (const line of lines) {
    for (let index = 1; index < line.length; index++) ends.push(...line[index - 1], ...line[index]);
  }
  return ends;
}

export function closed(ring: Point[]): Point[] {
  return [...ring, ...ring.slice(0, 1)];
}

/** A level circle round the origin. */
export function circle(radius: number): Point[] {
  const SIDES = 72;
  const point = (angle: number): Point => [radius * Math.cos(angle), radius * Math.sin(angle), 0];
  return Array.from({ length: SIDES + 1 }, (_, index) => point((2 * Math.PI * index) / SIDES));
}
