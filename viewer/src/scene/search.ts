// One period's search: its tree, the plan that was chosen, and the contingency that makes it safe.

import { Group, Mesh, MeshBasicMaterial, SphereGeometry } from "three";
import { unpackLines } from "../packed";
import { COLORS } from "../palette";
import type { Sketch } from "../protocol";
import { closed, Strokes } from "./strokes";

export class Search extends Group {
  readonly parts = {
    regions: new Strokes({ color: COLORS.regions, pixels: 1, opacity: 0.45 }),
    explored: new Strokes({ color: COLORS.explored, pixels: 1.1, opacity: 0.42, order: 1 }),
    tree: new Strokes({ color: COLORS.tree, pixels: 1.8, opacity: 0.9, hidden: 0.08, order: 2 }),
    plan: new Strokes({ color: COLORS.plan, pixels: 4, hidden: 0.15, order: 6 }),
    contingency: new Strokes({ color: COLORS.contingency, pixels: 4, hidden: 0.2, order: 5 }),
  };
  /** Where the contingency comes to rest. */
  private readonly rest: Mesh;
  private shown?: Sketch | null = null;

  constructor(robotSize: number) {
    super();
    this.rest = new Mesh(
      new SphereGeometry(0.035 * robotSize, 16, 12),
      new MeshBasicMaterial({ color: COLORS.contingency }),
    );
    this.parts.contingency.add(this.rest);
    this.add(...Object.values(this.parts));
  }

  show(sketch: Sketch | undefined): void {
    if (sketch === this.shown) return;
    this.shown = sketch;
    this.visible = sketch !== undefined;
    if (!sketch) return;
    for (const layer of ["explored", "tree", "plan"] as const) this.parts[layer].set(unpackLines(sketch[layer]));
    this.parts.regions.set(unpackLines(sketch.regions).map(closed));
    const [contingency] = unpackLines(sketch.contingency);
    this.parts.contingency.set([contingency]);
    this.rest.visible = contingency.length > 0;
    this.rest.position.set(...(contingency.at(-1) ?? [0, 0, 0]));
  }
}
