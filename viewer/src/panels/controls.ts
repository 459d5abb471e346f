// What only a live mission has: restart, seed, planner and the gains' sliders.

import { byId, element, setText } from "../dom";
import type { Command, Gain, Update } from "../protocol";
import { brief } from "../scale";

/** Gains are positive and span decades, so a slider moves the logarithm. */
class Slider {
  readonly row: HTMLElement;
  private readonly input: HTMLInputElement;
  private readonly reading = element("input", { type: "number", step: "any", required: true });
  /** Whether the user is moving it, or the server has yet to answer. */
  private held = false;

  constructor({ name, unit, meaning, range, value }: Gain, send: (command: Command) => Promise<void>) {
    const [min, max] = [Math.min(range[0], value), Math.max(range[1], value)].map((end) =>
      String(Math.log(end || value / 100)),
    );
    this.input = element("input", { type: "range", name, min, max, step: "any" });
    const chosen = (): string => brief(Math.exp(this.input.valueAsNumber));
    this.input.oninput = () => {
      this.held = true;
      this.reading.value = chosen();
    };
    this.reading.ariaLabel = `Value of ${name}`;
    this.reading.oninput = () => {
      this.held = true;
    };
    this.input.onchange = this.reading.onchange = async () => {
      if (this.reading.value !== "") await send({ do: "set_gain", name, value: this.reading.valueAsNumber });
      this.held = false;
    };
    this.input.onblur = this.reading.onblur = () => {
      this.held = false;
    };
    this.row = element(
      "label",
      { title: `${meaning}, in ${unit}` },
      element("span", {}, name),
      this.input,
      this.reading,
    );
  }

  show(value: number): void {
    if (this.held) return;
    this.input.valueAsNumber = Math.log(value);
    if (this.reading.valueAsNumber !== value) this.reading.value = String(Number(value.toPrecision(6)));
  }
}

export class Controls {
  private readonly seed = byId<HTMLInputElement>("seed");
  private readonly planner = byId<HTMLSelectElement>("planner");
  private sliders: Slider[] = [];
  private gainNames = "";

  constructor(private readonly send: (command: Command) => Promise<void>) {
    byId("live").hidden = false;
    this.planner.onchange = () => void send({ do: "restart", planner: this.planner.value });
    byId("restart").onsubmit = (event) => {
      event.preventDefault();
      void send(
        this.seed.value === this.seed.defaultValue ? { do: "restart" } : { do: "restart", seed: this.seed.value },
      );
    };
    byId("reset").onclick = () => void send({ do: "reset_gains" });
    byId("save").onsubmit = (event) => {
      event.preventDefault();
      void send({ do: "save_gains", name: byId<HTMLInputElement>("gains-name").value.trim() });
    };
  }

  show({ seed, planner, planners, gains, progress }: Update): void {
    if (this.seed.defaultValue !== seed) this.seed.value = this.seed.defaultValue = seed;
    // A reloaded world may have another robot, which other planners suit.
    if (Array.from(this.planner.options, ({ value }) => value).join() !== planners.join()) {
      this.planner.replaceChildren(...planners.map((name) => element("option", {}, name)));
    }
    if (this.planner.value !== planner) this.planner.value = planner;
    const names = gains.map(({ name }) => name).join();
    if (names !== this.gainNames) {
      this.gainNames = names;
      this.sliders = gains.map((gain) => new Slider(gain, this.send));
      byId("sliders").replaceChildren(...this.sliders.map(({ row }) => row));
    }
    gains.forEach(({ value }, index) => {
      this.sliders[index].show(value);
    });
    byId("gains").hidden = gains.length === 0;
    const since = progress.gain_changes.at(-1);
    const pending = progress.summary ? "used from the next restart" : "waiting for a proof";
    setText(
      byId("gains-state"),
      progress.gains_pending ? pending : since === undefined ? "" : `in effect since ${since.toFixed(1)} s`,
    );
  }
}
