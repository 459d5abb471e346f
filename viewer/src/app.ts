// Ties a mission to the scene and the panels, and draws only when something has changed.

import { announce, byId, element, swatch } from "./dom";
import { LAYERS, type Layer } from "./layers";
import type { Mission } from "./mission";
import { COLORS } from "./palette";
import { showFacts, showState } from "./panels/facts";
import { showLegend } from "./panels/legend";
import { Plot, plotGroups } from "./panels/plots";
import { Transport } from "./panels/transport";
import { Player } from "./player";
import type { Command } from "./protocol";
import { CAMERA_MODES, type CameraMode } from "./scene/cameras";
import { View } from "./scene/view";

interface Shown {
  mission: Mission;
  player: Player;
  transport: Transport;
  plots: Plot[];
}

export class App {
  readonly view?: View;
  private readonly layers = new Set(Object.keys(LAYERS) as Layer[]);
  private readonly layerButtons = new Map<Layer, HTMLElement>();
  private shown?: Shown;
  private isStale = false;
  private isScheduled = false;
  /** When the last picture was drawn, if the cursor was then still on the move. */
  private movingSince?: number;

  constructor() {
    try {
      this.view = new View(byId("scene"), byId("pins"), () => this.redraw());
    } catch {
      announce(byId("notice"), "The 3D scene needs WebGL 2, which this browser does not offer. The plots still work.");
    }
    const cameraButton = (mode: CameraMode): HTMLElement =>
      element("button", { value: mode, onclick: () => this.setCamera(mode) }, mode);
    byId("cameras").append(...CAMERA_MODES.map(cameraButton));
    this.setCamera("orbit");
    for (const layer of this.layers) {
      const { label, hint } = LAYERS[layer];
      const button = element("button", { title: hint, ariaPressed: "true" }, swatch(COLORS[layer]), label);
      button.onclick = () => this.showLayer(layer, !this.layers.has(layer));
      this.layerButtons.set(layer, byId("layers").appendChild(button));
    }
    const resized = new ResizeObserver(() => this.refresh());
    for (const id of ["plots", "timeline"]) resized.observe(byId(id));
  }

  showLayer(layer: Layer, shown: boolean): void {
    this.layers[shown ? "add" : "delete"](layer);
    this.layerButtons.get(layer)?.setAttribute("aria-pressed", String(shown));
    this.redraw();
  }

  setCamera(mode: CameraMode): void {
    for (const button of byId("cameras").querySelectorAll("button")) button.ariaPressed = String(button.value === mode);
    this.view?.setCamera(mode);
  }

  /** Shows another mission. `send` reaches its server, if it is live. */
  load(mission: Mission, send?: (command: Command) => void): Player {
    const player = new Player(mission, () => this.redraw(), send);
    const plots = plotGroups(mission.stage.signals).map(
      (group) => new Plot(mission, group, (time) => player.seek(time)),
    );
    byId("plots").replaceChildren(...plots.map(({ figure }) => figure));
    this.shown = { mission, player, plots, transport: new Transport(mission, player) };
    this.view?.load(mission);
    this.refresh();
    return player;
  }

  /** Draws everything that depends on the whole mission again. */
  refresh(): void {
    this.isStale = true;
    this.redraw();
  }

  private redraw(): void {
    if (!this.isScheduled) requestAnimationFrame((now) => this.draw(now));
    this.isScheduled = true;
  }

  private draw(now: number): void {
    this.isScheduled = false;
    if (!this.shown) return;
    const { mission, player, transport, plots } = this.shown;
    // A hidden tab draws nothing, and should go on from where it was.
    const goesOn = player.advance(Math.min((now - (this.movingSince ?? now - 16)) / 1000, 0.5));
    this.movingSince = goesOn ? now : undefined;
    if (this.isStale) {
      this.isStale = false;
      showFacts(mission);
      showLegend(mission);
      for (const [layer, button] of this.layerButtons) button.hidden = !LAYERS[layer].applies(mission);
      for (const part of [transport, ...plots]) part.draw();
      this.view?.refresh();
    }
    transport.show();
    showState(mission, player.time);
    for (const plot of plots) plot.read(mission.at(player.time).before);
    this.view?.render(player.time, this.layers);
    if (goesOn) this.redraw();
  }
}
