// Opens the mission that is written into the page or, if there is none, the server's live one.

import { App } from "./app";
import { byId } from "./dom";
import { Live } from "./live";
import { Mission } from "./mission";
import { showIdentity } from "./panels/facts";
import type { Report } from "./protocol";
import { CAMERA_MODES } from "./scene/cameras";

/** `report.html#t=4.2&camera=follow` opens paused at that moment. */
function openReport(app: App, { stage, take, summary, seed, changes }: Report): void {
  const mission = new Mission(stage, take);
  Object.assign(mission, { summary, changes });
  const player = app.load(mission);
  showIdentity(mission, summary.offline ? `${summary.planner} offline` : summary.planner, seed);
  const link = new URLSearchParams(location.hash.slice(1));
  const time = Number.parseFloat(link.get("t") ?? "");
  if (Number.isFinite(time)) player.seek(time);
  else if (mission.failed) player.seek(mission.end);
  else if (!matchMedia("(prefers-reduced-motion: reduce)").matches) player.toggle();
  const harmed = ["collision", "fell"].includes(summary.outcome);
  app.setCamera(CAMERA_MODES.find((mode) => mode === link.get("camera")) ?? (harmed ? "follow" : "orbit"));
}

const report: Report | null = JSON.parse(byId("mission").textContent || "null");
if (report) openReport(new App(), report);
else void new Live(new App()).follow();
