// The robot's solids at the cursor, and a strobe of its earlier poses.

import {
  Box3,
  type BufferGeometry,
  CapsuleGeometry,
  CylinderGeometry,
  DoubleSide,
  Group,
  InstancedMesh,
  Matrix4,
  Mesh,
  MeshLambertMaterial,
  MeshStandardMaterial,
  Quaternion,
  Sphere,
  Vector3,
} from "three";
import { RoundedBoxGeometry } from "three/addons/geometries/RoundedBoxGeometry.js";
import { indexAt, type Mission, type Moment, POSITION, TIME } from "../mission";
import { COLORS } from "../palette";
import type { Shape, Solid } from "../protocol";
import { facetGeometry } from "./facets";
import { prismGeometry, ringOf } from "./prisms";
import { MARK_ROBOT, SPARE_ROBOT } from "./stencil";

function shapeGeometry(shape: Shape): BufferGeometry {
  switch (shape.kind) {
    case "box":
      return new RoundedBoxGeometry(...shape.size, 2, 0.12 * Math.min(...shape.size));
    case "cylinder":
      return new CylinderGeometry(shape.radius, shape.radius, shape.length, 32).rotateX(Math.PI / 2);
    case "capsule":
      return new CapsuleGeometry(shape.radius, shape.length, 8, 24).rotateX(Math.PI / 2);
    case "prism":
      return prismGeometry([{ ring: ringOf(shape.points), z: [-shape.height / 2, shape.height / 2] }]);
    case "mesh":
      return facetGeometry([shape.facets]);
  }
}

/** In the frame of the solid's body. */
function solidGeometry({ shape, rotation, position }: Solid): BufferGeometry {
  return shapeGeometry(shape)
    .applyQuaternion(new Quaternion(...rotation))
    .translate(...position);
}

export class Robot extends Group {
  /** Holds the whole robot as it now stands. */
  readonly bounds = new Sphere();
  /** Its diameter and its top at the start, which set the scale of what is drawn round it. */
  readonly size: number;
  readonly top: number;
  readonly meshes: Mesh[];
  /** The loose objects, which are posed with it but are no part of it. */
  readonly objects = new Group();

  constructor(private readonly mission: Mission) {
    super();
    this.meshes = mission.stage.robot.solids.map((solid) => {
      const material = new MeshStandardMaterial({
        color: solid.color,
        roughness: 0.42,
        emissive: solid.color,
        emissiveIntensity: 0.14,
      });
      const mesh = new Mesh(solidGeometry(solid), material);
      if (solid.shape.kind === "mesh") material.side = DoubleSide;
      if (!solid.loose) Object.assign(material, MARK_ROBOT);
      mesh.castShadow = true;
      mesh.renderOrder = 1;
      (solid.loose ? this.objects : this).add(mesh);
      return mesh;
    });
    this.show(mission.at(0));
    this.size = 2 * this.bounds.radius;
    this.top = new Box3().setFromObject(this).max.z;
  }

  show({ before, after, share }: Moment): void {
    this.mission.stage.robot.solids.forEach(({ body }, index) => {
      const [mesh, column] = [this.meshes[index], this.mission.bodyColumn(body)];
      mesh.position.fromArray(before, column).lerp(new Vector3().fromArray(after, column), share);
      mesh.quaternion.copy(turnIn(before, column)).slerp(turnIn(after, column), share);
    });
    new Box3().setFromObject(this).getBoundingSphere(this.bounds);
    if (this.bounds.isEmpty()) this.bounds.set(new Vector3().fromArray(before, POSITION), 0.5);
  }
}

function turnIn(frame: number[], bodyColumn: number): Quaternion {
  return new Quaternion().fromArray(frame, bodyColumn + 3).normalize();
}

export class Strobe extends Group {
  private static readonly MOST = 60;
  private readonly copies: InstancedMesh[];
  private poses: number[][] = [];

  constructor(
    private readonly mission: Mission,
    private readonly robot: Robot,
  ) {
    super();
    const look = {
      color: COLORS.poses,
      emissive: COLORS.poses,
      emissiveIntensity: 0.2,
      transparent: true,
      opacity: 0.24,
      ...SPARE_ROBOT,
    };
    // Depth is drawn first, so that only the nearest surface of a pose is blended.
    const passes = [{ transparent: true, colorWrite: false }, look].map(
      (pass) => new MeshLambertMaterial({ ...pass, side: DoubleSide }),
    );
    this.copies = robot.meshes
      .filter(({ parent }) => parent === robot)
      .map(({ geometry }) => {
        const [depth, copy] = passes.map((material, pass) =>
          Object.assign(new InstancedMesh(geometry, material, Strobe.MOST), {
            renderOrder: 10 + pass,
            frustumCulled: false,
          }),
        );
        depth.instanceMatrix = copy.instanceMatrix;
        this.add(depth, copy);
        return copy;
      });
  }

  /** Picks poses evenly by how far the robot has moved, farther apart if there would be too many. */
  refresh(): void {
    const { frames, stage } = this.mission;
    const columns = stage.robot.solids.filter(({ loose }) => !loose).map(({ body }) => this.mission.bodyColumn(body));
    const apart = (a: number[], b: number[], spacing: number): boolean =>
      columns.some(
        (at) => (a[at] - b[at]) ** 2 + (a[at + 1] - b[at + 1]) ** 2 + (a[at + 2] - b[at + 2]) ** 2 > spacing ** 2,
      );
    let spacing = 0.75 * this.robot.size;
    do {
      this.poses = [frames[0]];
      for (const frame of frames) if (apart(frame, this.poses[this.poses.length - 1], spacing)) this.poses.push(frame);
      spacing *= 2;
    } while (this.poses.length > Strobe.MOST);
    this.copies.forEach((copy, solid) => {
      this.poses.forEach((frame, index) => {
        const position = new Vector3().fromArray(frame, columns[solid]);
        copy.setMatrixAt(
          index,
          new Matrix4().makeRotationFromQuaternion(turnIn(frame, columns[solid])).setPosition(position),
        );
      });
      copy.instanceMatrix.needsUpdate = true;
    });
  }

  /** The latest pose is left out while the robot still stands on it. */
  show(time: number): void {
    const latest = indexAt(this.poses, time, (frame) => frame[TIME]);
    const left = this.poses[latest]?.[TIME] ?? 0;
    const next = this.poses[latest + 1]?.[TIME] ?? Number.POSITIVE_INFINITY;
    for (const copy of this.children as InstancedMesh[])
      copy.count = Math.max(latest + Number(time > (left + next) / 2), 0);
  }
}
