// What can be shown or hidden in the scene.

import type { Mission } from "./mission";
import type { Lines, SearchTrace } from "./protocol";

export type Layer =
  | "plan"
  | "contingency"
  | "tree"
  | "explored"
  | "earlier"
  | "regions"
  | "scan"
  | "known"
  | "field"
  | "path"
  | "planned"
  | "poses";

interface Description {
  label: string;
  hint: string;
  /** Whether the mission has anything for it. */
  applies: (mission: Mission) => boolean;
}

function traced(lines: (trace: SearchTrace) => Lines): (mission: Mission) => boolean {
  return (mission) => mission.traces.some((trace) => lines(trace).points.text !== "");
}

export const LAYERS: Record<Layer, Description> = {
  plan: { label: "Plan", hint: "The plan that the robot holds", applies: traced((trace) => trace.plan) },
  contingency: {
    label: "Contingency",
    hint: "The proven way to rest from the end of the plan",
    applies: traced((trace) => trace.contingency),
  },
  tree: {
    label: "Tree",
    hint: "This period's tree of simulated motions; a large one is thinned",
    applies: traced((trace) => trace.tree),
  },
  explored: {
    label: "Explored",
    hint: "A sample of what the planner tried outside the tree",
    applies: traced((trace) => trace.explored),
  },
  earlier: {
    label: "Earlier",
    hint: "What the periods before this one searched",
    applies: (mission) => mission.traces.length > 1,
  },
  regions: {
    label: "Regions",
    hint: "The cells that the planner worked with",
    applies: traced((trace) => trace.regions),
  },
  scan: { label: "Scan", hint: "The lidar's scan that the plan was made from", applies: traced((trace) => trace.scan) },
  known: {
    label: "Known",
    hint: "The ground that the lidar has found free, and the surfaces that it has hit",
    applies: traced((trace) => trace.known),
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
    applies: traced((trace) => trace.plan),
  },
  poses: { label: "Poses", hint: "Earlier poses of the robot", applies: () => true },
};
