// The canvas: lights, rendering, pins, and picking a point on the floor.

import {
  DirectionalLight,
  HemisphereLight,
  InstancedMesh,
  LineSegments,
  type Material,
  Mesh,
  Plane,
  Raycaster,
  Scene,
  Texture,
  Vector2,
  Vector3,
  WebGLRenderer,
} from "three";
import { element } from "../dom";
import type { Layer } from "../layers";
import type { Mission } from "../mission";
import { type CameraMode, Cameras } from "./cameras";
import { World } from "./world";

const TOWARDS_SUN = new Vector3(-0.62, 0.36, 1).normalize();

export class View {
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly sun = new DirectionalLight("#fff4e6", 2.7);
  private readonly cameras: Cameras;
  private world?: World;

  /** Throws if the browser has no WebGL. */
  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly pins: HTMLElement,
    private readonly changed: () => void,
  ) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, stencil: true, alpha: true });
    this.renderer.shadowMap.enabled = true;
    this.cameras = new Cameras(canvas, changed);
    const sky = new HemisphereLight("#cfdcff", "#39405c", 1.15);
    sky.position.set(0, 0, 1);
    const fill = new DirectionalLight("#b5ccff", 0.9);
    fill.position.set(0.2, -1, 0.25);
    this.sun.castShadow = true;
    this.sun.shadow.mapSize.setScalar(2048);
    this.sun.shadow.radius = 2.5;
    this.sun.shadow.camera.up.set(0, 0, 1);
    this.scene.add(sky, fill, this.sun, this.sun.target);
    new ResizeObserver(() => this.resize()).observe(canvas);
    canvas.addEventListener("webglcontextrestored", changed);
  }

  private resize(): void {
    const [width, height] = [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
    this.renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    this.renderer.setSize(width, height, false);
    this.cameras.camera.aspect = width / height;
    if (!this.cameras.moved) this.setCamera(this.cameras.mode);
    this.changed();
  }

  /** The camera stays where the user has put it, unless the world has changed its size. */
  load(mission: Mission): void {
    const earlier = this.world;
    this.world = new World(mission);
    this.scene.add(this.world);
    earlier?.removeFromParent().traverse((part) => {
      if (!(part instanceof Mesh || part instanceof LineSegments)) return;
      part.geometry.dispose();
      if (part instanceof InstancedMesh) part.dispose();
      for (const material of [part.material as Material | Material[]].flat()) {
        if ("map" in material && material.map instanceof Texture) material.map.dispose();
        material.dispose();
      }
    });
    earlier?.show(0, new Set());
    if (!earlier?.extent.equals(this.world.extent)) this.setCamera(this.cameras.mode);
  }

  refresh(): void {
    this.world?.refresh();
  }

  setCamera(mode: CameraMode): void {
    this.cameras.mode = mode;
    if (this.world) this.cameras.place(this.world.extent, this.world.robot.bounds, this.world.builtUp);
    this.changed();
  }

  render(time: number, layers: Set<Layer>): void {
    const { world, cameras } = this;
    if (!world) return;
    world.show(time, layers);
    cameras.track(world.extent, world.robot.bounds);
    this.aimSun(world);
    this.renderer.render(this.scene, cameras.camera);
    const pins = world.pins(time).flatMap(({ at, text, color }) => {
      const { x, y, z } = at.clone().project(cameras.camera);
      const pin = element("span", { className: "pin" }, text);
      Object.assign(pin.style, { color, left: `${50 + 50 * x}%`, top: `${50 - 50 * y}%` });
      return Math.abs(z) < 1 ? [pin] : [];
    });
    this.pins.replaceChildren(...pins);
  }

  /** Spends the shadow map on the whole of a small world, and on what is in view of a large one. */
  private aimSun({ extent }: World): void {
    const { shadow, target, position } = this.sun;
    const whole = extent.getSize(new Vector3()).length() / 2;
    // Doubling in jumps, and moving by whole texels, keeps the shadows' edges still.
    const reach = Math.min(whole, 2 ** Math.ceil(Math.log2(3 * this.cameras.reach)));
    const texel = (2 * reach) / shadow.mapSize.x;
    if (reach < whole) {
      const turn = shadow.camera.quaternion;
      target.position.copy(this.cameras.controls.target).applyQuaternion(turn.clone().invert());
      target.position.divideScalar(texel).round().multiplyScalar(texel).applyQuaternion(turn);
    } else {
      extent.getCenter(target.position);
    }
    const depth = reach + extent.max.z;
    position.copy(target.position).addScaledVector(TOWARDS_SUN, depth);
    Object.assign(shadow.camera, { left: -reach, right: reach, top: reach, bottom: -reach, near: 0, far: 2 * depth });
    shadow.camera.updateProjectionMatrix();
    shadow.normalBias = 2.5 * texel;
  }

  /** The point at `height` that lies under the pointer. */
  pick({ offsetX, offsetY }: MouseEvent, height: number): Vector3 | null {
    const caster = new Raycaster();
    const onScreen = new Vector2(
      (2 * offsetX) / this.canvas.clientWidth - 1,
      1 - (2 * offsetY) / this.canvas.clientHeight,
    );
    caster.setFromCamera(onScreen, this.cameras.camera);
    return caster.ray.intersectPlane(new Plane(new Vector3(0, 0, 1), -height), new Vector3());
  }
}
