// All that is known of a mission so far, and how it stands at any moment.

import { unpack } from "./packed";
import type { Changes, Chunk, Field, Goal, Point, Range, SearchTrace, StaticScene, Summary } from "./protocol";

/** Where things are in a frame. */
export const TIME = 0;
export const POSITION = 1;
export const SPEED = 4;
export const SIGNALS = 5;

/** A time as the two frames round it, and the share of the way from the first to the second. */
export interface Moment {
  time: number;
  before: number[];
  after: number[];
  share: number;
}

/** The index of the last item at or before `time`, or -1. */
export function indexAt<T>(items: T[], time: number, timeOf: (item: T) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= time + 1e-6) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** As `indexAt`, but the first item also stands for all earlier times. */
export function indexAtOrFirst<T>(items: T[], time: number, timeOf: (item: T) => number): number {
  return Math.max(indexAt(items, time, timeOf), 0);
}

export function positionIn(frame: number[]): Point {
  return [frame[POSITION], frame[POSITION + 1], frame[POSITION + 2]];
}

export function isWithin(stretches: Range[], time: number): boolean {
  return stretches.some(([start, end]) => start <= time + 1e-6 && time < end - 1e-6);
}

export class Mission {
  frames: number[][] = [];
  traces: SearchTrace[] = [];
  fields: Field[] = [];
  /** The latest chunk. Its estimates, discoveries and stretches of time cover the whole mission. */
  latest: Chunk;
  summary: Summary | null = null;
  changes: Changes = { goals: [], added: [], gain_changes: [], pushes: [] };

  constructor(
    readonly stage: StaticScene,
    take: Chunk,
  ) {
    this.latest = take;
    this.append(take);
  }

  append(take: Chunk): void {
    const numbers = unpack(take.frames);
    for (let at = 0; at < numbers.length; at += take.frames.width) {
      this.frames.push(numbers.slice(at, at + take.frames.width));
    }
    for (const trace of take.sketches) {
      // A period that finds nothing new leaves the robot with the plan that it had, and the regions round it.
      const earlier = this.traces.at(-1) ?? trace;
      const [plan, regions] = (["plan", "regions"] as const).map(
        (part) => (trace[part].points.text ? trace : earlier)[part],
      );
      this.traces.push({ ...trace, plan, regions });
    }
    this.fields.push(...take.fields);
    this.latest = take;
  }

  replace(take: Chunk): void {
    [this.frames, this.traces, this.fields] = [[], [], []];
    this.append(take);
  }

  get end(): number {
    return this.frames[this.frames.length - 1][TIME];
  }

  /** The length of the time axes. While the mission runs it grows in jumps, so that they mostly stand still. */
  get span(): number {
    return this.summary
      ? Math.max(this.end, 0.01)
      : 10 * 1.5 ** Math.ceil(Math.log(Math.max(this.end / 10, 1)) / Math.log(1.5));
  }

  get failed(): boolean {
    return this.summary !== null && this.summary.outcome !== "reached";
  }

  /** Where a body's position, and after it its quaternion, is in a frame. */
  bodyColumn(body: number): number {
    return SIGNALS + this.stage.signals.length + 7 * body;
  }

  at(time: number): Moment {
    const index = indexAtOrFirst(this.frames, time, (frame) => frame[TIME]);
    const [before, after] = [this.frames[index], this.frames[index + 1] ?? this.frames[index]];
    const length = after[TIME] - before[TIME];
    return { time, before, after, share: length > 0 ? Math.max(time - before[TIME], 0) / length : 0 };
  }

  traceAt(time: number): SearchTrace | undefined {
    return this.traces[indexAt(this.traces, time, (trace) => trace.time)];
  }

  /** The first field is shown from launch, since it was worked out before the first plan. */
  fieldAt(time: number): Field | undefined {
    return this.fields[indexAtOrFirst(this.fields, time, (field) => field.time)];
  }

  goalAt(time: number): Goal {
    const { goals } = this.changes;
    return goals[indexAt(goals, time, ([moved]) => moved)]?.[1] ?? this.stage.goal;
  }

  discoveredAt(obstacle: number): number {
    return this.latest.discoveries.find(([, index]) => index === obstacle)?.[0] ?? Number.POSITIVE_INFINITY;
  }
}
