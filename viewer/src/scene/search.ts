// One period's search: its tree, the plan that was chosen, and the contingency that makes it safe.

import {
  BufferAttribute,
  BufferGeometry,
  Group,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshBasicMaterial,
  SphereGeometry,
} from "three";
import { indexAt, type Mission } from "../mission";
import { unpackLines } from "../packed";
import { COLORS } from "../palette";
import type { SearchTrace } from "../protocol";
import { closed, Strokes, segmentEnds } from "./strokes";

export class Search extends Group {
  readonly parts = {
    regions: new Strokes({ color: COLORS.regions, pixels: 1, opacity: 0.45 }),
    explored: new Strokes({ color: COLORS.explored, pixels: 1.1, opacity: 0.42, order: 1 }),
    tree: new Strokes({ color: COLORS.tree, pixels: 1.4, opacity: 0.9, hidden: 0.25, order: 2 }),
    plan: new Strokes({ color: COLORS.plan, pixels: 3.5, hidden: 0.5, order: 6 }),
    contingency: new Strokes({ color: COLORS.contingency, pixels: 4, hidden: 0.6, order: 5 }),
  };
  /** Where the contingency comes to rest. */
  private readonly rest: Mesh;
  private shown?: SearchTrace | null = null;

  constructor(robotSize: number) {
    super();
    this.rest = new Mesh(
      new SphereGeometry(0.025 * robotSize, 16, 12),
      new MeshBasicMaterial({ color: COLORS.contingency }),
    );
    this.parts.contingency.add(this.rest);
    this.add(...Object.values(this.parts));
  }

  show(trace: SearchTrace | undefined): void {
    if (trace === this.shown) return;
    this.shown = trace;
    this.visible = trace !== undefined;
    if (!trace) return;
    for (const layer of ["explored", "tree", "plan"] as const) this.parts[layer].set(unpackLines(trace[layer]));
    this.parts.regions.set(unpackLines(trace.regions).map(closed));
    const [contingency] = unpackLines(trace.contingency);
    this.parts.contingency.set([contingency]);
    this.rest.visible = contingency.length > 0;
    this.rest.position.set(...(contingency.at(-1) ?? [0, 0, 0]));
  }
}

/** What all the periods before this one searched, as faint hairlines. */
export class EarlierSearches extends LineSegments {
  private parts: { trace: SearchTrace; ends: Float32Array; first: number }[] = [];

  constructor(private readonly mission: Mission) {
    super(
      new BufferGeometry(),
      new LineBasicMaterial({ color: COLORS.earlier, transparent: true, opacity: 0.16, depthWrite: false }),
    );
    this.frustumCulled = false;
  }

  refresh(): void {
    const { traces } = this.mission;
    if (this.parts.at(-1)?.trace === traces.at(-1)) return;
    let length = 0;
    this.parts = traces.map((trace, index) => {
      const known = this.parts[index]?.trace === trace ? this.parts[index].ends : undefined;
      const ends = known ?? Float32Array.from(segmentEnds([trace.tree, trace.explored].flatMap(unpackLines)));
      length += ends.length;
      return { trace, ends, first: length - ends.length };
    });
    const all = new Float32Array(length);
    for (const { ends, first } of this.parts) all.set(ends, first);
    this.geometry.dispose();
    this.geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(all, 3));
  }

  show(time: number): void {
    this.geometry.setDrawRange(0, (this.parts[indexAt(this.parts, time, ({ trace }) => trace.time)]?.first ?? 0) / 3);
  }
}
