// What a click in the scene does, and the wind and the delay.

import { byId, setText } from "../dom";
import { type Mission, positionIn } from "../mission";
import type { Command, Update } from "../protocol";
import { brief } from "../scale";

const HINTS = {
  goal: "Click the floor to move the goal.",
  obstacle: "Click the floor to drop a post there.",
  push: "Click the floor to push the robot that way.",
};
type Tool = keyof typeof HINTS;

export class Tools {
  private tool: Tool = "goal";
  private readonly buttons = byId("tools").querySelectorAll("button");
  private readonly sizes = { obstacle: byId<HTMLInputElement>("radius"), push: byId<HTMLInputElement>("impulse") };
  private readonly disturbances = ["wind-x", "wind-y", "wind-z", "delay"].map((id) => byId<HTMLInputElement>(id));

  constructor(private readonly send: (command: Command) => Promise<void>) {
    for (const button of this.buttons) button.onclick = () => this.choose(button.value as Tool);
    this.choose("goal");
    byId("reset-goal").onclick = () => void send({ do: "reset_goal" });
    byId("save-run").onclick = () => void send({ do: "save_run" });
    byId("disturb").onsubmit = (event) => {
      event.preventDefault();
      const [x, y, z, milliseconds] = this.disturbances.map((input) => input.valueAsNumber);
      void send({ do: "disturb", wind: [x, y, z], delay: milliseconds / 1000 });
    };
  }

  private choose(tool: Tool): void {
    this.tool = tool;
    for (const button of this.buttons) button.ariaPressed = String(button.value === tool);
    for (const label of byId("live").querySelectorAll<HTMLElement>("[data-tool]"))
      label.hidden = label.dataset.tool !== tool;
    setText(byId("tool-hint"), HINTS[tool]);
  }

  private offerGoal(offered: boolean): void {
    for (const button of this.buttons) button.disabled = !offered && button.value === "goal";
    if (!offered && this.tool === "goal") this.choose("obstacle");
  }

  show({ goal_is_fixed, goal_is_moved, wind, delay, usual }: Update): void {
    if (goal_is_fixed !== null) this.offerGoal(!goal_is_fixed);
    byId<HTMLButtonElement>("reset-goal").disabled = !goal_is_moved;
    [...wind, Number((1000 * delay).toFixed(3))].forEach((value, index) => {
      const input = this.disturbances[index];
      if (input.defaultValue !== String(value)) input.value = input.defaultValue = String(value);
    });
    if (usual) [this.sizes.push.value, this.sizes.obstacle.value] = [usual.push, usual.radius].map(brief);
  }

  /** The height of the plane that a click lands on. */
  height({ stage, frames }: Mission): number {
    if (this.tool === "push") return positionIn(frames[frames.length - 1])[2];
    return this.tool === "goal" && stage.goal.has_height ? stage.goal.position[2] : 0;
  }

  /** Acts on a click at this place in the scene. */
  use({ stage: { origin, low, high }, frames }: Mission, point: { x: number; y: number }): void {
    const [x, y] = [origin[0] + point.x, origin[1] + point.y].map((metres) => Number(metres.toFixed(3)));
    if (this.tool === "push") {
      const robot = positionIn(frames[frames.length - 1]);
      const [angle, size] = [Math.atan2(point.y - robot[1], point.x - robot[0]), Number(this.sizes.push.value)];
      void this.send({ do: "push", impulse: [size * Math.cos(angle), size * Math.sin(angle), 0] });
    } else if (point.x >= low[0] && point.x <= high[0] && point.y >= low[1] && point.y <= high[1]) {
      const radius = Number(this.sizes.obstacle.value);
      void this.send(this.tool === "goal" ? { do: "move_goal", x, y } : { do: "add_obstacle", x, y, radius });
    }
  }
}
