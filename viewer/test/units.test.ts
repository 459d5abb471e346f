import assert from "node:assert/strict";
import { test } from "node:test";
import { unpack } from "../src/packed";
import { describeThinning } from "../src/panels/facts";
import { plotGroups } from "../src/panels/plots";
import type { Mover, Signal } from "../src/protocol";
import { moverPosition } from "../src/scene/movers";

test("a table reads as the program wrote it, beyond 32 bits too", () => {
  assert.deepEqual(unpack({ step: 0.5, width: 2, text: "?CA?`@{~b~agd@_@?" }), [0, 1, 0.5, 1, -8, 1e10, 0, 1e10]);
});

test("a mover walks to the end of its path and back, as in the program", () => {
  const mover: Mover = {
    predictable: true,
    radius: 0.3,
    z: [0, 1],
    speed: 2,
    path: [
      [0, 0, 0],
      [2, 0, 0],
      [2, 0, 0],
      [2, 2, 0],
    ],
  };
  const places = [0, 1.5, 2, 3.5, 4.25].map((time) => moverPosition(mover, time).toArray().slice(0, 2));
  assert.deepEqual(places, [
    [0, 0],
    [2, 1],
    [2, 2],
    [1, 0],
    [0.5, 0],
  ]);
  assert.deepEqual(moverPosition({ ...mover, path: [[1, 0, 0]] }, 3).toArray(), [1, 0, 0]);
});

test("the speed is plotted first, and like signals share a plot", () => {
  const signal = (name: string, control = false): Signal => ({
    name,
    unit: "m",
    limits: control ? null : [-1, 1],
    control,
  });
  const signals = [
    { ...signal("x"), limits: null },
    signal("arm_1"),
    signal("arm_2"),
    signal("arm_1_rate"),
    signal("push", true),
  ];
  const names = plotGroups(signals).map((group) => group.map(({ name }) => name));
  assert.deepEqual(names, [["speed"], ["arm_1", "arm_2"], ["arm_1_rate"], ["push"]]);
});

test("the page says what was thinned, and only that", () => {
  const whole = { frames: 1, sketches: 1, fields: 1, points: null };
  assert.equal(describeThinning(whole), null);
  assert.equal(
    describeThinning({ ...whole, points: 1500, frames: 4 }),
    "Thinned to stay small: trees keep about 1,500 points a period; motion and plots use 1 step in 4.",
  );
});
