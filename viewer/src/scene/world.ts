// Everything in the 3D scene, put together from a mission and shown at a time.

import { Box3, Group, ShapeUtils, Vector3 } from "three";
import type { Layer } from "../layers";
import { type Mission, positionIn } from "../mission";
import { unpackLines } from "../packed";
import { COLORS } from "../palette";
import type { StaticScene } from "../protocol";
import { brief } from "../scale";
import { Floor } from "./floor";
import { GoalMarker, Target } from "./goal";
import { Movers } from "./movers";
import { ExecutedPath, PlannedPath } from "./paths";
import { Robot, Strobe } from "./robot";
import { EarlierSearches, Search } from "./search";
import { Sensing } from "./sensing";
import { circle, Strokes } from "./strokes";
import { type Heights, prismsOf, Walls } from "./walls";

/** A few words that point at a place in the scene. */
interface Pin {
  at: Vector3;
  text: string;
  color: string;
}

/** Seconds for which the pin of an event stays. */
const PIN_LIFE = 2.5;

/**
 * The heights at which to draw an obstacle. Round a robot on the ground, walls are cut off well above it,
 * and lower still where their height means nothing: for a planar robot, or in a map.
 */
function cutaway({ robot: { flies, planar } }: StaticScene, { top, size }: Robot): Heights {
  return ([low, high], isMap = false) => {
    if (flies) return [low, high];
    if (planar) return [0, Math.min(high, Math.max(1.15 * top, 0.16 * size))];
    const cut = (isMap ? 0.7 : 2.2) * Math.max(top, 0.3 * size);
    return [low, Math.min(high, Math.max(cut, low + 0.15 * cut))];
  };
}

export class World extends Group {
  readonly robot: Robot;
  /** The floor and all that stands on it. */
  readonly extent: Box3;
  /** The share of the floor that is under walls higher than the robot. */
  readonly builtUp: number;
  private readonly floor: Floor;
  private readonly unmapped: { walls: Walls; top: Vector3 }[];
  private readonly added: Walls[] = [];
  private readonly heights: Heights;
  private readonly movers: Movers;
  private readonly goal: GoalMarker;
  private readonly search: Search;
  private readonly sensing = new Sensing();
  private readonly history: { path: ExecutedPath; planned: PlannedPath; poses: Strobe; earlier: EarlierSearches };
  /** Lies on the floor under the robot. */
  private readonly underfoot = new Group();
  private readonly plumbLine = new Strokes({ color: COLORS.plan, pixels: 1, opacity: 0.45 }, [
    [
      [0, 0, 0],
      [0, 0, 1],
    ],
  ]);

  constructor(private readonly mission: Mission) {
    super();
    const { stage } = mission;
    this.robot = new Robot(mission);
    const { size, top, bounds } = this.robot;
    const heights = cutaway(stage, this.robot);
    this.heights = heights;
    const [mapped, targets] = [false, true].map((isTarget) =>
      stage.obstacles.filter(({ target }) => target === isTarget).map((obstacle) => prismsOf(obstacle, heights)),
    );
    for (const prisms of targets) this.add(new Target(prisms));
    const walls = new Walls(
      mapped,
      stage.obstacles.flatMap(({ facets }) => facets ?? []),
      COLORS.wall,
      COLORS.edge,
      bounds,
    );
    this.unmapped = stage.unmapped.map((obstacle) => {
      const walls = new Walls(
        [prismsOf(obstacle, heights)],
        obstacle.facets ? [obstacle.facets] : [],
        COLORS.discovered,
        COLORS.unmapped,
        bounds,
      );
      return { walls, top: new Box3().setFromObject(walls).getCenter(new Vector3()).setZ(heights(obstacle.z)[1]) };
    });
    const tops = [
      new Box3().setFromObject(walls).max.z,
      ...mapped.flat().map(({ z }) => z[1]),
      ...this.unmapped.map(({ top }) => top.z),
    ];
    const highest = tops.reduce((most, height) => Math.max(most, height), top);
    this.extent = new Box3(
      new Vector3(...stage.low),
      new Vector3(...stage.high).setZ(stage.robot.flies ? stage.high[2] : highest),
    );
    const tall = mapped.flat().filter(({ z }) => z[0] <= 0 && z[1] > 1.5 * top);
    const floorArea = (stage.high[0] - stage.low[0]) * (stage.high[1] - stage.low[1]);
    this.builtUp = tall.reduce((sum, { ring }) => sum + ShapeUtils.area(ring), 0) / floorArea;
    this.floor = new Floor(stage, mapped.flat(), size);
    this.movers = new Movers(stage.movers, heights);
    this.goal = new GoalMarker(stage.goal, size, top);
    this.search = new Search(size);
    this.history = {
      path: new ExecutedPath(mission, size / 60),
      planned: new PlannedPath(mission),
      poses: new Strobe(mission, this.robot),
      earlier: new EarlierSearches(mission),
    };
    if (stage.sensor_range !== null && !stage.lidar) {
      this.underfoot.add(
        new Strokes({ color: COLORS.unmapped, pixels: 1.2, opacity: 0.5 }, [circle(stage.sensor_range)]),
      );
    }
    this.add(new Strokes({ color: COLORS.zone, pixels: 2, opacity: 0.9 }, unpackLines(stage.zones)));
    if (stage.robot.flies) {
      this.underfoot.add(
        this.plumbLine,
        new Strokes({ color: COLORS.plan, pixels: 1.2, opacity: 0.5 }, [circle(0.08 * size)]),
      );
    }
    this.add(
      this.floor,
      walls,
      this.robot,
      this.robot.objects,
      this.movers,
      this.goal,
      this.search,
      this.sensing,
      this.underfoot,
      ...Object.values(this.history),
    );
    for (const { walls } of this.unmapped) this.add(walls);
  }

  /** Takes in what the mission has gained. */
  refresh(): void {
    for (const part of Object.values(this.history)) part.refresh();
    for (const [, obstacle] of this.mission.changes.added.slice(this.added.length)) {
      const walls = new Walls(
        [prismsOf(obstacle, this.heights)],
        [],
        COLORS.discovered,
        COLORS.unmapped,
        this.robot.bounds,
      );
      this.added.push(walls);
      this.add(walls);
    }
  }

  show(time: number, layers: Set<Layer>): void {
    const moment = this.mission.at(time);
    this.robot.show(moment);
    const position = new Vector3(...positionIn(moment.before)).lerp(
      new Vector3(...positionIn(moment.after)),
      moment.share,
    );
    this.underfoot.position.copy(position).setZ(0);
    this.plumbLine.scale.z = position.z;
    this.floor.show(layers.has("field") ? this.mission.fieldAt(time) : undefined);
    this.movers.show(moment);
    const { goal, goal_floor } = this.mission.stage;
    // What is done to a paused mission takes effect at its next step, and is shown already.
    const shownUpTo = time >= this.mission.end && !this.mission.summary ? time + this.mission.stage.period : time;
    const goalNow = this.mission.goalAt(shownUpTo);
    this.goal.show(goalNow, goal_floor + goalNow.position[2] - goal.position[2]);
    this.search.show(this.mission.traceAt(time));
    this.sensing.show(this.mission.traceAt(time));
    for (const part of Object.values(this.history)) part.show(time);
    for (const [layer, part] of Object.entries({ ...this.search.parts, ...this.sensing.parts, ...this.history }))
      part.visible = layers.has(layer as Layer);
    this.added.forEach((walls, index) => {
      walls.visible = this.mission.changes.added[index][0] <= shownUpTo + 1e-6;
    });
    this.unmapped.forEach(({ walls }, index) => {
      walls.known = !this.mission.stage.lidar && this.mission.discoveredAt(index) <= time + 1e-6;
    });
  }

  pins(time: number): Pin[] {
    const { mission } = this;
    const isRecent = (at: number): boolean => at <= time + 1e-6 && time < at + PIN_LIFE;
    const overRobot = new Box3()
      .setFromObject(this.robot)
      .max.setX(this.robot.bounds.center.x)
      .setY(this.robot.bounds.center.y);
    const pins: Pin[] = mission.latest.discoveries
      .filter(([at]) => isRecent(at) && !mission.stage.lidar)
      .slice(-8)
      .map(([at, index]) => ({
        at: this.unmapped[index].top,
        text: `discovered at ${at.toFixed(1)} s`,
        color: COLORS.unmapped,
      }));
    const push = mission.changes.pushes.filter(({ at }) => isRecent(at)).at(-1);
    const stuck = mission.summary?.stuck;
    if (stuck && time >= stuck.since_s) {
      const at = new Vector3(...stuck.position).sub(new Vector3(...mission.stage.origin)).setZ(overRobot.z);
      pins.push({ at, text: `stuck since ${stuck.since_s.toFixed(1)} s`, color: COLORS.contingency });
    } else if (mission.summary && mission.failed && time >= mission.end) {
      pins.push({ at: overRobot, text: mission.summary.outcome.replace("_", " "), color: COLORS.contingency });
    } else if (push) {
      pins.push({ at: overRobot, text: `pushed by ${brief(Math.hypot(...push.impulse))} N s`, color: COLORS.mover });
    }
    return pins;
  }
}
