// What the program gives the page. Positions are metres from `StaticScene.origin`, with z up.

export type Point = [x: number, y: number, z: number];
export type Range = [low: number, high: number];

/** Rows of `width` numbers; see `packed.ts`. */
export interface Table {
  step: number;
  width: number;
  text: string;
}

export interface Lines {
  lengths: Table;
  points: Table;
}

export type Shape =
  | { kind: "box"; size: Point }
  | { kind: "cylinder" | "capsule"; radius: number; length: number }
  | { kind: "prism"; points: [number, number][]; height: number }
  | { kind: "mesh"; facets: Lines };

export interface Solid {
  body: number;
  shape: Shape;
  color: number;
  /** Whether it is an object in the world, and no part of the robot. */
  loose: boolean;
  position: Point;
  rotation: [x: number, y: number, z: number, w: number];
}

export interface Obstacle {
  z: Range;
  /** Whether it is the thing to grasp. */
  target: boolean;
  outlines: Lines;
  /** A mesh has these instead: one line, with three points for each triangle. */
  facets?: Lines;
}

export interface Mover {
  radius: number;
  z: Range;
  speed: number;
  path: Point[];
  /** If not, its place is in each frame. */
  predictable: boolean;
}

export interface Goal {
  position: Point;
  radius: number;
  has_height: boolean;
  heading: number | null;
}

export interface Signal {
  name: string;
  unit: string;
  limits: Range | null;
  control: boolean;
}

export interface StaticScene {
  name: string;
  origin: Point;
  low: Point;
  high: Point;
  obstacles: Obstacle[];
  unmapped: Obstacle[];
  /** Triangles, in the form of an obstacle's `facets`. */
  ground: Lines;
  patches: Lines;
  /** The height of the ground under the goal. */
  goal_floor: number;
  sensor_range: number | null;
  lidar: boolean;
  movers: Mover[];
  /** Those that were known at launch. */
  pushes: Push[];
  /** The outline of each zone with a speed limit. */
  zones: Lines;
  goal: Goal;
  period: number;
  /** A planar robot meets every obstacle, whatever its height. */
  robot: { name: string; speed: number; flies: boolean; planar: boolean; solids: Solid[] };
  signals: Signal[];
}

export interface SearchTrace {
  time: number;
  tree: Lines;
  explored: Lines;
  regions: Lines;
  scan: Lines;
  known: Lines;
  surfaces: Lines;
  plan: Lines;
  contingency: Lines;
}

export interface Field {
  time: number;
  corner: [number, number];
  cell: number;
  /** Negative where there is no way to the goal. */
  values: Table;
  penalties: Table;
}

export interface Flaws {
  delay_s: number;
  mass_scale: number;
  wind: Point;
}

/** What happened during a stretch of a mission. Messages call it `take`, and the static scene `stage`. */
export interface Chunk {
  /**
   * A row: time, the reference point, its speed, the signals, each body's position and quaternion, then x and y of
   * each mover that cannot be predicted.
   */
  frames: Table;
  /** Each period's search. */
  sketches: SearchTrace[];
  fields: Field[];
  estimates: [time: number, flaws: Flaws][];
  discoveries: [time: number, obstacle: number][];
  contingencies: Range[];
  late: Range[];
  /** One in so many is kept; `points` is the most that a layer of a trace keeps. */
  thinning: { frames: number; sketches: number; fields: number; points: number | null };
}

export interface Summary {
  outcome: string;
  cause: string | null;
  /** Its position is in the world's own coordinates. */
  stuck?: { position: Point; since_s: number };
  planner: string;
  offline: boolean;
  mission_s: number;
  cpu_s: number;
  periods: number;
  contingency_periods: number;
  late_periods: number;
  path_m: number;
  least_clearance_m: number;
  tracking_error_m: number;
}

export interface Push {
  at: number;
  impulse: Point;
}

/** What has been done to a mission on its way. */
export interface Changes {
  goals: [time: number, goal: Goal][];
  added: [time: number, obstacle: Obstacle][];
  gain_changes: number[];
  pushes: Push[];
}

export interface Report {
  changes: Changes;
  stage: StaticScene;
  take: Chunk;
  summary: Summary;
  /** As text, because a number here cannot hold every seed. */
  seed: string;
}

export interface Progress extends Changes {
  take: Chunk;
  /** The time of the last frame; null before launch, when the only frame is the start. */
  until: number | null;
  summary: Summary | null;
  gains_pending: boolean;
}

export interface Gain {
  name: string;
  unit: string;
  meaning: string;
  range: Range;
  value: number;
}

/** The answer to `GET /live`. */
export interface Update {
  mission: string;
  /** Only when the page does not yet have this mission. */
  stage: StaticScene | null;
  progress: Progress;
  paused: boolean;
  speed: number;
  seed: string;
  planner: string;
  planners: string[];
  gains: Gain[];
  /** Whether the goal cannot be moved, as in a tour. It comes with the stage. */
  goal_is_fixed: boolean | null;
  goal_is_moved: boolean;
  wind: Point;
  delay: number;
  /** A gentle push in N s, and the robot's half width. They come with the stage. */
  usual: { push: number; radius: number } | null;
  file_error: string | null;
}

/** The body of `POST /live`. Places are in the world's own coordinates. */
export type Command =
  | { do: "play" | "pause" | "step" | "reset_gains" | "reset_goal" | "save_run" }
  | { do: "speed"; speed: number }
  | { do: "restart"; seed?: string; planner?: string }
  | { do: "move_goal"; x: number; y: number }
  | { do: "add_obstacle"; x: number; y: number; radius: number }
  | { do: "push"; impulse: Point }
  | { do: "disturb"; wind: Point; delay: number }
  | { do: "set_gain"; name: string; value: number }
  | { do: "save_gains"; name: string };

export interface Answer {
  ok: boolean;
  message: string | null;
}
