// The colours that the scene, the timeline and the legend share.

export const COLORS = {
  tree: "#35d6e8",
  explored: "#9cc4ff",
  earlier: "#8fd8ff",
  regions: "#b4bcff",
  plan: "#ffffff",
  planned: "#c9d3e6",
  contingency: "#ff5470",
  path: "#ffb347",
  poses: "#ffcfa8",
  field: "#2fa59a",
  late: "#ffd84d",
  goal: "#3ee6a0",
  unmapped: "#f0a63c",
  discovered: "#b97f3e",
  scan: "#ff7bd5",
  known: "#7dffb8",
  patch: "#bfe6ff",
  zone: "#ffe27a",
  object: "#c8a165",
  mover: "#b18cff",
  wall: "#788cbd",
  edge: "#c5d3f2",
  gains: "#6ea8ff",
} as const;

/** From rest to the robot's top speed. */
export const SPEED_RAMP = ["#c2469b", "#ff7a45", "#ffe27a"] as const;

export const SERIES = ["#5cc8ff", "#ffb347", "#b18cff", "#3ee6a0", "#ff8fb3"] as const;
