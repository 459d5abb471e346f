// The goal: a ring on the floor, under a beam of light or a ball.

import {
  BufferAttribute,
  CircleGeometry,
  CylinderGeometry,
  DoubleSide,
  Group,
  Mesh,
  MeshBasicMaterial,
  MeshStandardMaterial,
  SphereGeometry,
} from "three";
import { COLORS } from "../palette";
import type { Goal, Point } from "../protocol";
import { type Prism, prismGeometry } from "./prisms";
import { circle, Strokes } from "./strokes";

function glow(opacity: number, vertexColors = false): MeshBasicMaterial {
  return new MeshBasicMaterial({
    color: COLORS.goal,
    opacity,
    vertexColors,
    transparent: true,
    depthWrite: false,
    side: DoubleSide,
  });
}

export class GoalMarker extends Group {
  /** A goal is only ever moved across the floor, so its first form lasts. */
  constructor(goal: Goal, robotSize: number, robotTop: number) {
    super();
    // A tolerance of millimetres would be invisible, and a thing to grasp would hide its own ring.
    const radius = Math.max(goal.radius * 1.03, 0.04 * robotSize);
    const marks: Point[][] = [circle(radius)];
    if (goal.has_height) {
      const ball = new Mesh(new SphereGeometry(radius, 32, 20), glow(0.2));
      ball.position.z = goal.position[2];
      ball.add(new Strokes({ color: COLORS.goal, pixels: 2, hidden: 0.25 }, [circle(radius)]));
      this.add(
        ball,
        new Strokes({ color: COLORS.goal, pixels: 1, opacity: 0.6 }, [
          [
            [0, 0, 0],
            [0, 0, goal.position[2]],
          ],
        ]),
      );
    } else {
      const height = Math.max(robotTop, 0.3 * robotSize);
      const beam = new CylinderGeometry(radius, radius, height, 48, 1, true)
        .rotateX(Math.PI / 2)
        .translate(0, 0, height / 2);
      const fade = Array.from({ length: beam.attributes.position.count }, (_, index) => [
        1,
        1,
        1,
        1 - beam.attributes.position.getZ(index) / height,
      ]);
      beam.setAttribute("color", new BufferAttribute(new Float32Array(fade.flat()), 4));
      this.add(new Mesh(beam, glow(0.3, true)), new Mesh(new CircleGeometry(radius, 48), glow(0.25)));
    }
    if (goal.heading !== null) {
      const length = Math.max(1.6 * radius, 0.45 * robotSize);
      marks.push(
        [
          [0, 0, 0],
          [length, 0, 0],
        ],
        [
          [0.8 * length, 0.12 * length, 0],
          [length, 0, 0],
          [0.8 * length, -0.12 * length, 0],
        ],
      );
      this.rotation.z = goal.heading;
    }
    this.add(new Strokes({ color: COLORS.goal, pixels: 2.5, hidden: 0.25 }, marks));
  }

  /** `floor` is the height of the ground under it. */
  show({ position: [x, y], has_height }: Goal, floor: number): void {
    this.position.set(x, y, has_height ? 0 : floor);
  }
}

/** A thing to grasp. */
export class Target extends Mesh {
  constructor(prisms: Prism[]) {
    super(prismGeometry(prisms), new MeshStandardMaterial({ color: COLORS.goal, roughness: 0.5 }));
    this.castShadow = true;
  }
}
