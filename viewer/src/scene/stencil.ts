// Material settings that keep faint overlays from muddying the robot.

import { NotEqualStencilFunc, ReplaceStencilOp } from "three";

/** Marks the pixels that the robot is drawn on. */
export const MARK_ROBOT = { stencilWrite: true, stencilRef: 1, stencilZPass: ReplaceStencilOp };

/** Draws everywhere but there. */
export const SPARE_ROBOT = { stencilWrite: true, stencilRef: 1, stencilFunc: NotEqualStencilFunc };
