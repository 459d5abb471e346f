// Follows a live mission by asking its server what is new, and sends it the user's commands.

import type { App } from "./app";
import { announce, byId } from "./dom";
import { Mission } from "./mission";
import { Controls } from "./panels/controls";
import { showIdentity } from "./panels/facts";
import { Tools } from "./panels/tools";
import type { Player } from "./player";
import type { Answer, Command, Update } from "./protocol";

/** After this many frames the page starts again from the server's thinned copy. */
const MOST_FRAMES = 150_000;

export class Live {
  private readonly controls = new Controls((command) => this.send(command));
  private readonly tools = new Tools((command) => this.send(command));
  private known?: { name: string; mission: Mission; player: Player; until: number | null; digest: string };
  /** Commands go one at a time, so that they arrive in order. */
  private outbox = Promise.resolve();
  /** Goes up when a command is made and when it is answered. */
  private commandEvents = 0;
  private unanswered = 0;
  private wake?: () => void;
  private toastTimer?: number;

  constructor(private readonly app: App) {
    const scene = byId("scene");
    let pressed: PointerEvent | undefined;
    scene.addEventListener("pointerdown", (event) => {
      pressed = event.isPrimary && event.button === 0 ? event : undefined;
    });
    scene.addEventListener("pointermove", (event) => {
      if (pressed && Math.hypot(event.x - pressed.x, event.y - pressed.y) > 5) pressed = undefined;
    });
    scene.addEventListener("click", (event) => pressed && this.click(event));
  }

  /** Never returns. */
  async follow(): Promise<void> {
    for (;;) {
      const isBusy = await this.poll();
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        setTimeout(resolve, isBusy ? 50 : 250);
      });
    }
  }

  /** Returns whether the mission is moving. */
  private async poll(): Promise<boolean> {
    const { known, commandEvents } = this;
    const since = known && known.mission.frames.length < MOST_FRAMES ? known.until : null;
    const query = new URLSearchParams({ mission: known?.name ?? "", ...(since !== null && { since: String(since) }) });
    let update: Update;
    try {
      update = await (await fetch(`live?${query}`)).json();
    } catch {
      announce(byId("file-error"), "The server has stopped. What it sent so far can still be watched.");
      return false;
    }
    const moved = this.takeIn(update, since);
    // An answer that crossed with a command would undo that command on screen.
    if (commandEvents === this.commandEvents && this.unanswered === 0) {
      this.known?.player.obey(update.paused, update.speed);
      this.controls.show(update);
    }
    this.tools.show(update);
    announce(byId("file-error"), update.file_error && `${update.file_error}\n\nThe last good world is still shown.`);
    return moved || !(update.paused || update.progress.summary);
  }

  /** Returns whether the update held anything new. */
  private takeIn({ mission: name, stage, progress, planner, seed }: Update, since: number | null): boolean {
    const { take, until, summary, goals, added, gain_changes, pushes } = progress;
    const changes = { goals, added, gain_changes, pushes };
    if (stage) {
      const mission = new Mission(stage, take);
      this.known = {
        name,
        mission,
        until,
        digest: "",
        player: this.app.load(mission, (command) => void this.send(command)),
      };
      showIdentity(mission, planner, seed);
    }
    const digest = JSON.stringify([
      until,
      summary,
      Object.values(changes).map(({ length }) => length),
      since === null && until !== null,
    ]);
    if (!this.known || this.known.digest === digest) return false;
    if (!stage) this.known.mission[since === null ? "replace" : "append"](take);
    Object.assign(this.known.mission, { summary, changes });
    Object.assign(this.known, { until, digest });
    this.app.refresh();
    return true;
  }

  private click(event: MouseEvent): void {
    const mission = this.known?.mission;
    const point = mission && this.app.view?.pick(event, this.tools.height(mission));
    if (mission && point) this.tools.use(mission, point);
  }

  private send(command: Command): Promise<void> {
    this.commandEvents++;
    this.unanswered++;
    this.outbox = this.outbox.then(async () => {
      const request = {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(command),
      };
      const answer: Answer = await fetch("live", request)
        .then((response) => response.json())
        .catch(() => ({ ok: false, message: "The server did not take the command." }));
      if (answer.message) this.toast(answer);
      this.commandEvents++;
      this.unanswered--;
      this.wake?.();
    });
    return this.outbox;
  }

  private toast({ ok, message }: Answer): void {
    const toast = byId("toast");
    toast.dataset.kind = ok ? "done" : "refused";
    announce(toast, message);
    clearTimeout(this.toastTimer);
    this.toastTimer = window.setTimeout(() => announce(toast, null), 8000);
  }
}
