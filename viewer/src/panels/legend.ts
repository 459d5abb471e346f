// What the colours mean that belong to no layer.

import { byId, element, swatch } from "../dom";
import type { Mission } from "../mission";
import { COLORS, SPEED_RAMP } from "../palette";
import { brief } from "../scale";

export function showLegend({ stage, changes }: Mission): void {
  const entries: [shown: boolean, name: string, color: string][] = [
    [true, "goal", COLORS.goal],
    [stage.obstacles.length > 0, "obstacle", COLORS.wall],
    [stage.unmapped.length + changes.added.length > 0, "found or added", COLORS.discovered],
    [stage.unmapped.length > 0, "not yet found", COLORS.unmapped],
    [stage.sensor_range !== null && !stage.lidar, "ring: sensor's range", COLORS.unmapped],
    [stage.movers.length > 0, "mover and its lane", COLORS.mover],
    [stage.robot.solids.some(({ loose }) => loose), "loose object", COLORS.object],
    [stage.patches.points.text !== "", "other friction", COLORS.patch],
    [stage.zones.points.text !== "", "speed limit", COLORS.zone],
    [stage.robot.flies, "line: height above the floor", COLORS.plan],
    [true, "dashed: limit", COLORS.contingency],
  ];
  const ramp = element("i", { className: "ramp" });
  ramp.style.background = `linear-gradient(90deg, ${SPEED_RAMP.join()})`;
  byId("legend").replaceChildren(
    ...entries.filter(([shown]) => shown).map(([, name, color]) => element("span", {}, swatch(color), name)),
    element("span", {}, "path: 0", ramp, `${brief(stage.robot.speed)} m/s`),
  );
}
