// Plots of the speed, of every signal that has limits, and of the controls.

import { element, freshContext, setText, swatch } from "../dom";
import { type Mission, SIGNALS, SPEED, TIME } from "../mission";
import { COLORS, SERIES } from "../palette";
import type { Signal } from "../protocol";
import { brief } from "../scale";
import { drawBands } from "./bands";

interface Series extends Signal {
  column: number;
}

function stem(name: string): string {
  return name.replace(/_(\d+|left|right)(?=_|$)/, "");
}

/** Speeds first, then the state, then the controls. Signals such as `arm_1` and `arm_2` share a plot. */
export function plotGroups(signals: Signal[]): Series[][] {
  const shown = signals
    .map((signal, index) => ({ ...signal, column: SIGNALS + index }))
    .filter(({ name, limits, control }) => limits || control || name === "speed");
  const speed = shown.find(({ name }) => name === "speed") ?? {
    name: "speed",
    unit: "m/s",
    limits: null,
    control: false,
    column: SPEED,
  };
  const groups = new Map<string, Series[]>([["", [speed]]]);
  for (const series of shown.filter((other) => other !== speed)) {
    const key = `${stem(series.name)} ${series.unit}`;
    groups.set(key, [...(groups.get(key) ?? []), series]);
  }
  return [...groups.values()];
}

export class Plot {
  readonly figure: HTMLElement;
  private readonly canvas = element("canvas");
  private readonly readings: HTMLElement[];
  /** From the signals' unit to the one shown. */
  private readonly factor: number;

  constructor(
    private readonly mission: Mission,
    private readonly group: Series[],
    seek: (time: number) => void,
  ) {
    const { name, unit } = group[0];
    this.factor = unit.startsWith("rad") ? 180 / Math.PI : 1;
    this.readings = group.map(() => element("span"));
    const title = (group.length > 1 ? stem(name) : name).replaceAll("_", " ");
    const values = group.map((series, index) =>
      element("span", { title: series.name }, swatch(SERIES[index % SERIES.length]), this.readings[index]),
    );
    const heading = element("span", { className: "name" }, title, element("small", {}, unit.replace("rad", "deg")));
    const area = element("div", { className: "area" }, this.canvas);
    this.figure = element("figure", {}, element("figcaption", {}, heading, ...values), area);
    const scrub = (event: PointerEvent): void => seek((event.offsetX / area.clientWidth) * mission.span);
    area.onpointerdown = (event) => {
      area.setPointerCapture(event.pointerId);
      if (event.pointerType === "mouse") scrub(event);
    };
    area.onpointermove = area.onpointerup = (event) => {
      if (area.hasPointerCapture(event.pointerId)) scrub(event);
    };
  }

  draw(): void {
    const context = freshContext(this.canvas);
    if (!context) return;
    const [{ frames, span }, width, height] = [this.mission, this.canvas.clientWidth, this.canvas.clientHeight];
    const limits = [...new Set(this.group.flatMap((series) => series.limits ?? []))].filter(Number.isFinite);
    let [low, high] = [Math.min(0, ...limits), Math.max(1e-3, ...limits)];
    for (const { column } of this.group) {
      for (const frame of frames) [low, high] = [Math.min(low, frame[column]), Math.max(high, frame[column])];
    }
    const MARGIN = 6;
    const y = (value: number): number => MARGIN + ((high - value) / (high - low)) * (height - 2 * MARGIN);

    context.globalAlpha = 0.13;
    drawBands(context, this.mission, width, 0, height);
    context.fillStyle = "#fff";
    context.fillRect(0, Math.round(y(0)), width, 1);
    context.globalAlpha = 0.45;
    this.group.forEach((series, index) => {
      // Limits that all the signals share are red, and others take their signal's colour.
      context.fillStyle = limits.length > 2 ? SERIES[index % SERIES.length] : COLORS.contingency;
      for (const limit of series.limits ?? []) {
        for (let x = 0; x < width; x += 7) context.fillRect(x, Math.round(y(limit)), 4, 1);
      }
    });

    Object.assign(context, { globalAlpha: 1, lineWidth: 1.5, lineJoin: "round" });
    this.group.forEach(({ column }, index) => {
      context.beginPath();
      for (const [time, value] of peaks(frames, column, span / width / 2))
        context.lineTo((time / span) * width, y(value));
      context.strokeStyle = SERIES[index % SERIES.length];
      context.stroke();
    });

    const limitsHaveRoom = y(Math.min(...limits)) - y(Math.max(...limits)) > 30;
    const [top, bottom] = limitsHaveRoom ? [Math.max(...limits), Math.min(...limits)] : [high, low];
    Object.assign(context, { fillStyle: "#93a0ba", strokeStyle: "#0d1322", lineWidth: 3, textAlign: "left" });
    for (const [value, shift] of [
      [top, 12],
      [bottom, -4],
    ]) {
      context.strokeText(brief(value * this.factor), 4, y(value) + shift);
      context.fillText(brief(value * this.factor), 4, y(value) + shift);
    }
  }

  read(frame: number[]): void {
    this.group.forEach(({ column }, index) => {
      const value = frame[column] * this.factor;
      const digits = this.factor > 1 || Math.abs(value) >= 100 ? 1 : 2;
      setText(this.readings[index], (Number(value.toFixed(digits)) || 0).toFixed(digits));
    });
  }
}

/** The least and the greatest value in each stretch of `seconds`, in their order. */
function* peaks(frames: number[][], column: number, seconds: number): Generator<[time: number, value: number]> {
  for (let index = 0; index < frames.length; ) {
    let [least, most] = [frames[index], frames[index]];
    for (const until = frames[index++][TIME] + seconds; frames[index]?.[TIME] < until; index++) {
      if (frames[index][column] < least[column]) least = frames[index];
      if (frames[index][column] > most[column]) most = frames[index];
    }
    for (const frame of least[TIME] < most[TIME] ? [least, most] : [most, least]) yield [frame[TIME], frame[column]];
  }
}
