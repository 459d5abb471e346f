// What can be shown or hidden in the scene.

import type { Mission } from "./mission";
import type { Lines, Sketch } from "./protocol";

export type Layer =
  "plan" | "contingency" | "tree" | "explored" | "earlier" | "regions" | "field" | "path" | "planned" | "poses";

interface Description {
  label: string;
  hint: string;
  /** Whether the mission has anything for it. */
  applies: (mission: Mission) => boolean;
}

function sketched(lines: (sketch: Sketch) => Lines): (mission: Mission) => boolean {
  return (mission) => mission.sketches.some((sketch) => lines(sketch).points.text !== "");
}

export const LAYERS: Record<Layer, Description> = {
  plan: { label: "Plan", hint: "The plan that the robot holds", applies: sketched((sketch) => sketch.plan) },
  contingency: {
    label: "Contingency",
    hint: "The proven way to rest from the end of the plan",
    applies: sketched((sketch) => sketch.contingency),
  },
  tree: {
    label: "Tree",
    hint: "This period's tree of simulated motions; a large one is thinned",
    applies: sketched((sketch) => sketch.tree),
  },
  explored: {
    label: "Explored",
    hint: "A sample of what the planner tried outside the tree",
    applies: sketched((sketch) => sketch.explored),
  },
  earlier: {
    label: "Earlier",
    hint: "What the periods before this one searched",
    applies: (mission) => mission.sketches.length > 1,
  },
  regions: {
    label: "Regions",
    hint: "The cells that the planner worked with",
    applies: sketched((sketch) => sketch.regions),
  },
  field: {
    label: "Navigation",
    hint: "The cost of the way to the goal, in contours; red where it is penalised",
    applies: (mission) => mission.fields.length > 0,
  },
  path: { label: "Path", hint: "The executed path, brighter where it is faster", applies: () => true },
  planned: {
    label: "Planned",
    hint: "Where each period's plan meant the robot to go",
    applies: sketched((sketch) => sketch.plan),
  },
  poses: { label: "Poses", hint: "Earlier poses of the robot", applies: () => true },
};
