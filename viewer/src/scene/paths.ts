// The path that the robot took, and beside it the path that its plans meant.

import { Color, Group, Vector3 } from "three";
import { indexAt, indexAtOrFirst, type Mission, positionIn, SPEED, TIME } from "../mission";
import { unpackLines } from "../packed";
import { COLORS, SPEED_RAMP } from "../palette";
import type { Point, SearchTrace } from "../protocol";
import { Strokes } from "./strokes";

const RAMP = SPEED_RAMP.map((color) => new Color(color));

function speedColor(share: number): Point {
  const along = Math.min(share, 0.999) * (RAMP.length - 1);
  const { r, g, b } = new Color().lerpColors(RAMP[Math.floor(along)], RAMP[Math.floor(along) + 1], along % 1);
  return [r, g, b];
}

export class ExecutedPath extends Group {
  private readonly behind = new Strokes({ color: "#fff", pixels: 4, hidden: 0.4, order: 7, vertexColors: true });
  private frames: number[][] = [];

  /** Points are `spacing` or more apart. */
  constructor(
    private readonly mission: Mission,
    private readonly spacing: number,
  ) {
    super();
    this.add(this.behind);
  }

  refresh(): void {
    const [last, here] = [new Vector3().setScalar(Number.POSITIVE_INFINITY), new Vector3()];
    this.frames = this.mission.frames.filter((frame) => {
      const moved = here.set(...positionIn(frame)).distanceTo(last) >= this.spacing;
      if (moved) last.copy(here);
      return moved;
    });
    const top = this.frames.reduce((most, frame) => Math.max(most, frame[SPEED]), this.mission.stage.robot.speed);
    this.behind.set(
      [this.frames.map(positionIn)],
      [this.frames.map((frame) => speedColor(Math.abs(frame[SPEED]) / top))],
    );
  }

  show(time: number): void {
    this.behind.showFirst(indexAtOrFirst(this.frames, time, (frame) => frame[TIME]));
  }
}

export class PlannedPath extends Strokes {
  /** For each period, the part of its plan up to where the robot was when the next one began. */
  private parts: { trace: SearchTrace; line: Point[]; segmentsSoFar: number }[] = [];

  constructor(private readonly mission: Mission) {
    super({ color: COLORS.planned, pixels: 1.3, opacity: 0.85, order: 2 });
  }

  refresh(): void {
    const { traces } = this.mission;
    this.parts = this.parts.filter(({ trace }, index) => trace === traces[index]).slice(0, -1);
    for (const trace of traces.slice(this.parts.length)) {
      const next = traces[this.parts.length + 1];
      const [plan] = unpackLines(trace.plan);
      const line = next ? upTo(plan, positionIn(this.mission.at(next.time).before)) : plan;
      const segmentsSoFar = (this.parts.at(-1)?.segmentsSoFar ?? 0) + Math.max(line.length - 1, 0);
      this.parts.push({ trace, line, segmentsSoFar });
    }
    this.set(this.parts.map(({ line }) => line));
  }

  show(time: number): void {
    this.showFirst(this.parts[indexAt(this.parts, time, ({ trace }) => trace.time)]?.segmentsSoFar ?? 0);
  }
}

/** The line as far as its point that is nearest to `end`. */
function upTo(line: Point[], end: Point): Point[] {
  const target = new Vector3(...end);
  let best = { distance: Number.POSITIVE_INFINITY, kept: 0, last: end };
  for (let index = 1; index < line.length; index++) {
    const start = new Vector3(...line[index - 1]);
    const along = new Vector3(...line[index]).sub(start);
    const share = target.clone().sub(start).dot(along) / (along.lengthSq() || 1);
    const nearest = start.addScaledVector(along, Math.min(Math.max(share, 0), 1));
    const distance = nearest.distanceTo(target);
    if (distance < best.distance) best = { distance, kept: index, last: nearest.toArray() };
  }
  return [...line.slice(0, best.kept), best.last];
}
