// The mission in words and figures: its verdict, its totals, what was thinned, and where the robot is.

import { announce, byId, element, setText } from "../dom";
import { indexAtOrFirst, isWithin, type Mission, positionIn } from "../mission";
import type { Chunk, Flaws, Summary } from "../protocol";
import { brief } from "../scale";

function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function showIdentity({ stage }: Mission, planner: string, seed: string): void {
  document.title = `${stage.name} · kinobox`;
  setText(byId("name"), stage.name);
  setText(byId("identity"), `${stage.robot.name} · ${planner} · seed ${seed}`);
}

export function showFacts({ summary, failed, latest }: Mission): void {
  const verdict = byId("verdict");
  verdict.dataset.kind = summary ? (failed ? "failed" : "reached") : "live";
  const ending =
    summary &&
    `${capitalised(summary.outcome.replace("_", " "))} ${failed ? "at" : "in"} ${summary.mission_s.toFixed(2)} s`;
  setText(verdict, ending ?? "Live");
  announce(byId("cause"), summary?.cause ? `${capitalised(summary.cause)}.` : null);
  showTiles("totals", summary ? totals(summary) : []);
  announce(byId("thinning"), describeThinning(latest.thinning));
}

type Tile = [name: string, value: string];

function showTiles(id: string, tiles: Tile[]): void {
  if (byId(id).textContent === tiles.flat().join("")) return;
  byId(id).replaceChildren(
    ...tiles.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))),
  );
}

function estimates({ delay_s, mass_scale, wind }: Flaws): Tile[] {
  return [
    ["Est. delay", `${(1000 * delay_s).toFixed(0)} ms`],
    ["Est. mass", `× ${mass_scale.toFixed(2)}`],
    ["Est. wind", `${Math.hypot(...wind).toFixed(2)} m/s`],
  ];
}

function totals(summary: Summary): Tile[] {
  const clearance = summary.least_clearance_m;
  return [
    ["Path", `${summary.path_m.toFixed(1)} m`],
    ["Clearance", clearance < 1 ? `${(1000 * clearance).toFixed(0)} mm` : "≥ 1 m"],
    ["CPU", `${summary.cpu_s.toFixed(2)} s`],
    ["Periods", String(summary.periods)],
    ["Contingency", String(summary.contingency_periods)],
    summary.tracking_error_m > 0 && summary.late_periods === 0
      ? ["Off plan", `${brief(1000 * summary.tracking_error_m)} mm`]
      : ["Late", String(summary.late_periods)],
  ];
}

export function describeThinning({ frames, sketches, fields, points }: Chunk["thinning"]): string | null {
  const parts = [
    points !== null && `trees keep about ${points.toLocaleString("en")} points a period`,
    sketches > 1 && `1 period in ${sketches} shows its search`,
    fields > 1 && `1 navigation function in ${fields} is kept`,
    frames > 1 && `motion and plots use 1 step in ${frames}`,
  ].filter(Boolean);
  return parts.length > 0 ? `Thinned to stay small: ${parts.join("; ")}.` : null;
}

export function showState(mission: Mission, time: number): void {
  const { stage, latest } = mission;
  const place = positionIn(mission.at(time).before).map(
    (offset, axis) => `${"xyz"[axis]} ${(stage.origin[axis] + offset).toFixed(2)}`,
  );
  setText(byId("place"), place.slice(0, stage.robot.flies ? 3 : 2).join("  "));
  const estimate = latest.estimates[indexAtOrFirst(latest.estimates, time, ([at]) => at)];
  showTiles("estimates", estimate ? estimates(estimate[1]) : []);
  const states = [
    isWithin(latest.contingencies, time) && "in its contingency",
    isWithin(latest.late, time) && "plan is late",
  ];
  announce(byId("state"), states.filter(Boolean).join(" · "));
}
