// Reads the tables that `src/record/report/packed.rs` writes.

import type { Lines, Point, Table } from "./protocol";

const FIRST_CHARACTER = "?".charCodeAt(0);

/** The numbers of a table, row by row. */
export function unpack({ step, width, text }: Table): number[] {
  const above = new Float64Array(width);
  const numbers: number[] = [];
  let zigzag = 0;
  let weight = 1;
  for (let at = 0; at < text.length; at++) {
    const bits = text.charCodeAt(at) - FIRST_CHARACTER;
    // Shifts would cut these to 32 bits.
    zigzag += (bits & 31) * weight;
    weight *= 32;
    if (bits < 32) {
      const column = numbers.length % width;
      above[column] += zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
      numbers.push(above[column] * step);
      zigzag = 0;
      weight = 1;
    }
  }
  return numbers;
}

export function unpackLines(lines: Lines): Point[][] {
  const numbers = unpack(lines.points);
  let next = 0;
  const point = (): Point => [numbers[next++], numbers[next++], numbers[next++]];
  return unpack(lines.lengths).map((length) => Array.from({ length }, point));
}
