// Upright cylinders that walk their paths to the end and back.

import { CylinderGeometry, Group, MathUtils, Mesh, MeshStandardMaterial, Vector3 } from "three";
import type { Moment } from "../mission";
import { COLORS } from "../palette";
import type { Mover } from "../protocol";
import { Strokes } from "./strokes";
import type { Heights } from "./walls";

/** Where the mover's foot is at `time`; `Mover::position` in the program says the same. */
export function moverPosition({ path, speed }: Mover, time: number): Vector3 {
  const points = path.map((point) => new Vector3(...point));
  const legs = points.slice(1).map((point, index) => point.distanceTo(points[index]));
  const length = legs.reduce((sum, leg) => sum + leg, 0);
  let left = length - Math.abs(((time * speed) % (2 * length)) - length);
  for (const [index, leg] of legs.entries()) {
    if (leg > 0 && left <= leg) return points[index].lerp(points[index + 1], left / leg);
    left -= leg;
  }
  return points[points.length - 1];
}

export class Movers extends Group {
  private readonly meshes: Mesh[];

  constructor(
    private readonly movers: Mover[],
    heights: Heights,
  ) {
    super();
    const material = new MeshStandardMaterial({
      color: COLORS.mover,
      roughness: 0.55,
      transparent: true,
      opacity: 0.82,
    });
    this.meshes = movers.map(({ radius, z }) => {
      const [low, high] = heights(z);
      const shape = new CylinderGeometry(radius, radius, high - low, 28).rotateX(Math.PI / 2);
      const mesh = new Mesh(shape.translate(0, 0, (low + high) / 2), material);
      mesh.castShadow = true;
      return mesh;
    });
    const lanes = movers.map(({ path }) => path);
    this.add(new Strokes({ color: COLORS.mover, pixels: 1.5, opacity: 0.5 }, lanes), ...this.meshes);
  }

  show({ time, before, after, share }: Moment): void {
    let column = before.length - 2 * this.movers.filter(({ predictable }) => !predictable).length;
    const logged = (): number => MathUtils.lerp(before[column], after[column++], share);
    this.movers.forEach((mover, index) => {
      const { position } = this.meshes[index];
      position.copy(moverPosition(mover, time));
      if (!mover.predictable) position.setX(logged()).setY(logged());
    });
  }
}
