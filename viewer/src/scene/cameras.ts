// The orbit, follow and top cameras: one camera, placed in three ways.

import { type Box3, MathUtils, MOUSE, PerspectiveCamera, type Sphere, TOUCH, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";

export const CAMERA_MODES = ["orbit", "follow", "top"] as const;
export type CameraMode = (typeof CAMERA_MODES)[number];

const UP = new Vector3(0, 0, 1);

export class Cameras {
  readonly camera = new PerspectiveCamera();
  readonly controls: OrbitControls;
  mode: CameraMode = "orbit";
  /** Whether the camera has been moved since it was last placed. */
  moved = false;

  constructor(canvas: HTMLElement, changed: () => void) {
    this.camera.up.copy(UP);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.maxPolarAngle = MathUtils.degToRad(88);
    this.controls.addEventListener("change", () => {
      this.moved = true;
      changed();
    });
  }

  /** Frames the whole world, or in the follow mode the robot. The more `builtUp` the floor is, the steeper the view. */
  place(world: Box3, robot: Sphere, builtUp: number): void {
    const { camera, controls, mode } = this;
    const size = world.getSize(new Vector3());
    // The world's long side lies along the screen's; a map stays the usual way up on a wide screen.
    const turned = camera.aspect < 1 ? size.x > 1.3 * size.y : mode !== "top" && size.y > 1.3 * size.x;
    const steeper = Math.min(70 * builtUp, 24);
    const [swing, elevation] = {
      orbit: [turned ? -14 : -22, 40 + steeper],
      follow: [-38, 27 + steeper],
      top: [0, 89.99],
    }[mode];
    const [azimuth, rise] = [swing + (turned ? -180 : -90), elevation].map(MathUtils.degToRad);
    const back = new Vector3(Math.cos(azimuth) * Math.cos(rise), Math.sin(azimuth) * Math.cos(rise), Math.sin(rise));
    // A narrow lens looks like a floor plan, but keeps the eye point that walls need for turning to glass.
    camera.fov = mode === "top" ? 6 : 34;
    const slope = Math.tan(MathUtils.degToRad(camera.fov / 2));
    if (mode === "follow") {
      const halfView = MathUtils.clamp(size.length() / 5, 0.8 * robot.radius, 3.6 * robot.radius);
      controls.target.copy(robot.center);
      camera.position.copy(robot.center).addScaledVector(back, halfView / slope / Math.min(camera.aspect, 1));
    } else {
      this.frame(world, back, slope);
    }
    controls.enablePan = mode !== "follow";
    controls.enableRotate = mode !== "top";
    controls.screenSpacePanning = mode === "top";
    controls.zoomToCursor = mode !== "follow";
    controls.mouseButtons.LEFT = mode === "top" ? MOUSE.PAN : MOUSE.ROTATE;
    controls.touches.ONE = mode === "top" ? TOUCH.PAN : TOUCH.ROTATE;
    controls.minDistance = (0.25 * robot.radius) / slope;
    controls.maxDistance = (4 * size.length()) / slope / Math.min(camera.aspect, 1);
    controls.update();
    this.moved = false;
  }

  /** Comes as near along `back` as keeps every corner of the box in view, with room for the page's overlays. */
  private frame(box: Box3, back: Vector3, slope: number): void {
    const right = UP.clone().cross(back).normalize();
    const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) =>
      new Vector3().fromArray([1, 2, 4].map((bit, axis) => (corner & bit ? box.max : box.min).getComponent(axis))),
    );
    const up = back.clone().cross(right);
    // Two opposite sides of the view each touch a corner, which fixes the eye's place across and its depth.
    const fit = (across: Vector3, spread: number): { shift: number; depth: number } => {
      const [high, low] = [1, -1].map((side) =>
        Math.max(...corners.map((corner) => side * corner.dot(across) + spread * corner.dot(back))),
      );
      return { shift: (high - low) / 2, depth: (high + low) / 2 / spread };
    };
    const sides = [
      [right, 0.95 * slope * this.camera.aspect],
      [up, 0.8 * slope],
    ] as const;
    const depth = Math.max(...sides.map(([across, spread]) => fit(across, spread).depth));
    const eye = this.camera.position.copy(back).multiplyScalar(depth);
    for (const [across, most] of sides) {
      // Where there is room to spare, narrowing the view until it touches centres the box.
      let spread = most;
      while (fit(across, 0.97 * spread).depth < depth && spread > most / 100) spread *= 0.97;
      eye.addScaledVector(across, fit(across, spread).shift);
    }
    this.controls.target.copy(eye).addScaledVector(back, -eye.z / back.z);
  }

  /** Keeps up with the robot, and keeps the depth range tight round what is in view. */
  track(world: Box3, robot: Sphere): void {
    const { camera, controls } = this;
    if (this.mode === "follow") {
      camera.position.add(robot.center).sub(controls.target);
      controls.target.copy(robot.center);
    }
    const distance = controls.getDistance();
    camera.near = distance / (this.mode === "top" ? 4 : 40);
    camera.far = 2 * distance + Math.min(2 * world.getSize(new Vector3()).length(), 500 * distance);
    camera.updateProjectionMatrix();
  }

  /** Half the width of the view, in metres at its target. */
  get reach(): number {
    return (
      this.controls.getDistance() * Math.tan(MathUtils.degToRad(this.camera.fov / 2)) * Math.max(this.camera.aspect, 1)
    );
  }
}
