// Triangles as one mesh.

import { BufferGeometry, Float32BufferAttribute, Vector3 } from "three";
import { unpackLines } from "../packed";
import type { Lines } from "../protocol";

/** Each triangle faces up, or sideways. As in a prism, each vertex has the height of its bottom as `foot`. */
export function facetGeometry(facets: Lines[]): BufferGeometry {
  const corners = facets.flatMap(unpackLines).flat();
  const [positions, feet]: number[][] = [[], []];
  for (let first = 0; first + 2 < corners.length; first += 3) {
    const [a, b, c] = corners.slice(first, first + 3);
    const facesDown = (b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0]);
    positions.push(...a, ...(facesDown ? [...c, ...b] : [...b, ...c]));
    feet.push(...Array(3).fill(Math.min(a[2], b[2], c[2])));
  }
  const geometry = new BufferGeometry()
    .setAttribute("position", new Float32BufferAttribute(positions, 3))
    .setAttribute("foot", new Float32BufferAttribute(feet, 1));
  geometry.computeVertexNormals();
  return geometry;
}

/** As pairs of points: the edges where a surface ends or bends sharply, whichever way its triangles are wound. */
export function creases({ attributes: { position, normal } }: BufferGeometry): BufferGeometry {
  const SMOOTH = Math.cos(0.5);
  const open = new Map<string, { ends: number[]; facing: Vector3 }>();
  for (let index = 0; index < position.count; index++) {
    const next = index % 3 === 2 ? index - 2 : index + 1;
    const ends = [index, next].map((corner) => new Vector3().fromBufferAttribute(position, corner).toArray());
    const [key, facing] = [ends.map(String).sort().join(), new Vector3().fromBufferAttribute(normal, index)];
    if (Math.abs(open.get(key)?.facing.dot(facing) ?? 0) > SMOOTH) open.delete(key);
    else open.set(key, { ends: ends.flat(), facing });
  }
  const ends = [...open.values()].flatMap(({ ends }) => ends);
  return new BufferGeometry().setAttribute("position", new Float32BufferAttribute(ends, 3));
}
