// Obstacles, which turn to glass wherever they would hide the robot.

import {
  type ColorRepresentation,
  DoubleSide,
  Group,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshLambertMaterial,
  type Sphere,
} from "three";
import { unpackLines } from "../packed";
import type { Lines, Obstacle, Range } from "../protocol";
import { creases, facetGeometry } from "./facets";
import { edgeGeometry, type Prism, prismGeometry, ringOf } from "./prisms";

const WINDOW = `
  varying vec3 place;
  varying vec3 facing;
  varying float bottom;
  struct Sphere { vec3 center; float radius; };
  uniform Sphere robot;

  // 1 in a cone from the eye to the robot, on faces that the robot is behind; 0 well away from it.
  float hiding() {
    float range = distance(robot.center, cameraPosition);
    vec3 sight = (robot.center - cameraPosition) / range;
    float along = dot(place - cameraPosition, sight);
    float aside = length(place - cameraPosition - along * sight) * range / max(along, 1e-4);
    float inCone = 1.0 - smoothstep(1.1, 2.0, aside / robot.radius);
    float nearer = 1.0 - smoothstep(0.3, 1.2, (along - range) / robot.radius);
    vec3 outward = facing * sign(dot(facing, cameraPosition - place));
    float behindFace = 1.0 - smoothstep(0.0, 0.3, dot(outward, robot.center - place) / robot.radius);
    // From straight above, nothing that stands on the floor is in the way.
    float inTheWay = bottom > 0.0 ? 1.0 : smoothstep(-0.99, -0.95, sight.z);
    return inCone * nearer * behindFace * inTheWay;
  }
`;

/** Each fragment is drawn by exactly one of the solid and the glass material. */
function windowed(color: ColorRepresentation, robot: Sphere, glass: boolean): MeshLambertMaterial {
  const material = new MeshLambertMaterial({ color, transparent: glass });
  // This keeps the edges' lines in front of the faces.
  Object.assign(material, { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 });
  const choice = glass
    ? "if (hidden < 0.01) discard; diffuseColor.a = mix(1.0, 0.1, hidden);"
    : "if (hidden >= 0.01) discard;";
  material.customProgramCacheKey = () => choice;
  material.onBeforeCompile = (shader) => {
    shader.uniforms.robot = { value: robot };
    shader.vertexShader = shader.vertexShader.replace(
      "void main() {",
      `attribute float foot; varying vec3 place; varying vec3 facing; varying float bottom;
      void main() { place = position; facing = normal; bottom = foot;`,
    );
    shader.fragmentShader = shader.fragmentShader.replace("void main() {", `${WINDOW} void main() {`).replace(
      "#include <color_fragment>",
      `float hidden = hiding(); ${choice}
        diffuseColor.rgb *= mix(0.6, 1.0, max(facing.z, smoothstep(0.0, 2.0 * robot.radius, place.z)));`,
    );
  };
  return material;
}

/** From an obstacle's true heights to those at which it is drawn. */
export type Heights = (z: Range, isMap?: boolean) => Range;

export function prismsOf(obstacle: Obstacle, heights: Heights): Prism[] {
  const rings = unpackLines(obstacle.outlines).filter((points) => points.length > 2);
  return rings.map((points) => ({ ring: ringOf(points), z: heights(obstacle.z, rings.length > 1) }));
}

export class Walls extends Group {
  private readonly faces = new Group();

  /** `robot` is read at every render. */
  constructor(
    obstacles: Prism[][],
    meshes: Lines[],
    color: ColorRepresentation,
    edgeColor: ColorRepresentation,
    robot: Sphere,
  ) {
    super();
    const [prisms, facets] = [prismGeometry(obstacles.flat()), facetGeometry(meshes)];
    for (const geometry of meshes.length ? [prisms, facets] : [prisms]) {
      const [solid, glass] = [false, true].map((isGlass) => new Mesh(geometry, windowed(color, robot, isGlass)));
      if (geometry === facets) solid.material.side = glass.material.side = DoubleSide;
      solid.castShadow = geometry === prisms;
      solid.receiveShadow = glass.receiveShadow = true;
      glass.renderOrder = 20;
      this.faces.add(solid, glass);
    }
    // A map is many rectangles, whose edges would only show where it was cut.
    const outlined = obstacles.filter((prisms) => prisms.length === 1).flat();
    const ink = new LineBasicMaterial({ color: edgeColor, transparent: true, opacity: 0.6 });
    this.add(this.faces, new LineSegments(edgeGeometry(outlined), ink));
    if (meshes.length) this.add(new LineSegments(creases(facets), ink));
  }

  /** Walls that are not known to the planner show only their edges. */
  set known(known: boolean) {
    this.faces.visible = known;
  }
}
