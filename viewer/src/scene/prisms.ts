// Upright prisms as one mesh, and their sharp edges.

import { BufferGeometry, Float32BufferAttribute, ShapeUtils, Vector2 } from "three";
import type { Point, Range } from "../protocol";

export interface Prism {
  ring: Vector2[];
  z: Range;
}

/** Sides that meet more nearly straight than this are shaded as one curve. */
const SMOOTH = Math.cos(0.3);

export function ringOf(points: (Point | [number, number])[]): Vector2[] {
  const ring = points.map(([x, y]) => new Vector2(x, y));
  return ShapeUtils.isClockWise(ring) ? ring.reverse() : ring;
}

/** The outward normal of the side that starts at each corner. */
function sideNormals(ring: Vector2[]): Vector2[] {
  return ring.map((corner, index) => {
    const next = ring[(index + 1) % ring.length];
    return new Vector2(next.y - corner.y, corner.x - next.x).normalize();
  });
}

/** Each vertex also has the height of its prism's bottom, as `foot`. */
export function prismGeometry(prisms: Prism[]): BufferGeometry {
  const [positions, normals, feet]: number[][] = [[], [], []];
  const vertex = (at: Vector2, z: number, normal: Point): void => {
    positions.push(at.x, at.y, z);
    normals.push(...normal);
  };
  for (const { ring, z } of prisms) {
    const [sides, [low, high]] = [sideNormals(ring), z];
    ring.forEach((corner, index) => {
      const next = ring[(index + 1) % ring.length];
      const [start, end] = [index - 1, index + 1].map((neighbour): Point => {
        const other = sides[(neighbour + ring.length) % ring.length];
        const normal = other.dot(sides[index]) > SMOOTH ? other.clone().add(sides[index]).normalize() : sides[index];
        return [normal.x, normal.y, 0];
      });
      vertex(corner, low, start);
      vertex(next, low, end);
      vertex(next, high, end);
      vertex(corner, low, start);
      vertex(next, high, end);
      vertex(corner, high, start);
    });
    for (const triangle of ShapeUtils.triangulateShape([...ring], [])) {
      for (const index of triangle) vertex(ring[index], high, [0, 0, 1]);
      for (const index of triangle.reverse()) vertex(ring[index], low, [0, 0, -1]);
    }
    while (3 * feet.length < positions.length) feet.push(low);
  }
  return new BufferGeometry()
    .setAttribute("position", new Float32BufferAttribute(positions, 3))
    .setAttribute("foot", new Float32BufferAttribute(feet, 1))
    .setAttribute("normal", new Float32BufferAttribute(normals, 3));
}

/** As pairs of points, for `LineSegments`. */
export function edgeGeometry(prisms: Prism[]): BufferGeometry {
  const ends: number[] = [];
  for (const { ring, z } of prisms) {
    const sides = sideNormals(ring);
    ring.forEach(({ x, y }, index) => {
      const next = ring[(index + 1) % ring.length];
      for (const height of z) ends.push(x, y, height, next.x, next.y, height);
      if (sides[index].dot(sides[(index || ring.length) - 1]) <= SMOOTH) ends.push(x, y, z[0], x, y, z[1]);
    });
  }
  return new BufferGeometry().setAttribute("position", new Float32BufferAttribute(ends, 3));
}
