// Play, step, speed, and the timeline with its marks.

import { byId, element, freshContext, setText, swatch } from "../dom";
import type { Mission } from "../mission";
import { COLORS } from "../palette";
import type { Player } from "../player";
import { brief, roundStep } from "../scale";
import { drawBands } from "./bands";

export class Transport {
  private readonly play = byId("play");
  private readonly speed = byId<HTMLSelectElement>("speed");
  private readonly scrubber = byId<HTMLInputElement>("scrubber");
  private readonly canvas = byId<HTMLCanvasElement>("timeline");

  /** Takes over the page's controls from any earlier one. */
  constructor(
    private readonly mission: Mission,
    private readonly player: Player,
  ) {
    this.play.onclick = () => player.toggle();
    byId("step").onclick = () => player.step(1);
    this.speed.onchange = () => player.setSpeed(Number(this.speed.value));
    this.scrubber.oninput = () => player.seek(this.scrubber.valueAsNumber);
    document.onkeydown = (event) => {
      const keys: Record<string, (() => void) | undefined> = {
        " ": () => player.toggle(),
        ArrowRight: () => player.step(1),
        ArrowLeft: () => player.step(-1),
        Home: () => player.seek(0),
        End: () => player.seek(mission.end),
      };
      const own = event.key === " " ? "input:not([type=range]), select, button" : "input:not(#scrubber), select";
      const isTaken = event.target instanceof Element && event.target.matches(own);
      if (isTaken || event.altKey || event.ctrlKey || event.metaKey || !keys[event.key]) return;
      event.preventDefault();
      keys[event.key]?.();
    };
  }

  draw(): void {
    const { mission } = this;
    const { pushes, goals, added, gain_changes } = mission.changes;
    const marks: [name: string, color: string, times: number[]][] = [
      ["discovery", COLORS.unmapped, mission.latest.discoveries.map(([time]) => time)],
      ["push", COLORS.mover, pushes.map(({ at }) => at).filter((at) => at <= mission.end + mission.stage.period)],
      ["new goal", COLORS.goal, goals.map(([time]) => time)],
      ["new obstacle", COLORS.discovered, added.map(([time]) => time)],
      ["new gains", COLORS.gains, gain_changes],
    ];
    const bands = [
      ["contingency", COLORS.contingency, mission.latest.contingencies],
      ["late", COLORS.late, mission.latest.late],
    ] as const;
    const present = [...bands, ...marks].filter(([, , times]) => times.length > 0);
    byId("marks").replaceChildren(...present.map(([name, color]) => element("span", {}, swatch(color), name)));
    this.scrubber.max = String(mission.span);

    const context = freshContext(this.canvas);
    if (!context) return;
    const [width, TOP, HEIGHT] = [this.canvas.clientWidth, 13, 8];
    const x = (time: number): number => (time / mission.span) * width;
    context.fillStyle = "#1b2438";
    context.fillRect(0, TOP, width, HEIGHT);
    context.fillStyle = "#3a4a6e";
    context.fillRect(0, TOP, x(mission.end), HEIGHT);
    drawBands(context, mission, width, TOP, HEIGHT);
    for (const [, color, times] of marks) {
      context.fillStyle = color;
      for (const time of times) context.fill(new Path2D(`M${x(time)} ${TOP - 1}l-4.5 -7h9z`));
    }
    context.fillStyle = "#7f8ca8";
    const step = roundStep((mission.span * 64) / Math.max(width, 1));
    for (let time = 0; x(time) < width - 26; time += step) {
      context.fillRect(Math.round(x(time)), TOP + HEIGHT + 3, 1, 10);
      context.fillText(`${brief(time)} s`, x(time) + 4, TOP + HEIGHT + 13);
    }
  }

  show(): void {
    const { time, playing, speed } = this.player;
    this.play.ariaLabel = playing ? "Pause" : "Play";
    this.scrubber.valueAsNumber = time;
    this.scrubber.ariaValueText = `${time.toFixed(2)} seconds`;
    if (Number(this.speed.value) !== speed) this.speed.value = String(speed);
    setText(byId("time"), time.toFixed(2));
    document.body.style.setProperty("--cursor", `${(100 * time) / this.mission.span}%`);
  }
}
