// The stretches of time that the timeline and every plot shade.

import type { Mission } from "../mission";
import { COLORS } from "../palette";

export function drawBands(
  context: CanvasRenderingContext2D,
  mission: Mission,
  width: number,
  top: number,
  height: number,
): void {
  const { contingencies, late } = mission.latest;
  const scale = width / mission.span;
  context.fillStyle = COLORS.contingency;
  for (const [start, end] of contingencies)
    context.fillRect(start * scale, top, Math.max((end - start) * scale, 1), height);
  // A late period is often one of contingency too, so it covers only half of that.
  context.fillStyle = COLORS.late;
  for (const [start, end] of late) context.fillRect(start * scale, top, Math.max((end - start) * scale, 1), height / 2);
}
