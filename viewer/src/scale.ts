// Round numbers for axes and contours.

/** The least of 1, 2 or 5 times a power of ten that is at least `least`. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** A number to about three figures, as people write it. */
export function brief(value: number): string {
  return String(Number(value.toPrecision(3)));
}
