import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { run, scenePixels, scratchFolder, scrubTo, withPage } from "./support";

function reportIn(folder: string): string {
  return pathToFileURL(join(folder, "run", "report.html")).href;
}

/** A column of the trajectory at a time. */
function logged(folder: string, column: string, time: number): number {
  const [titles, ...rows] = readFileSync(join(folder, "run", "trajectory.csv"), "utf8")
    .split("\n")
    .map((line) => line.split(","));
  return Number(rows.find((row) => Number(row[0]) === time)?.[titles.indexOf(column)]);
}

test("a report follows the trajectory, and its layers, cameras and player work", async (t) => {
  const folder = scratchFolder(t);
  const summary = run(folder, "office");
  await withPage(reportIn(folder), 900, async (page) => {
    await scrubTo(page, 6);
    const [x, y] = ["x", "y"].map((axis) => logged(folder, axis, 6).toFixed(2));
    assert.equal(await page.textContent("#place"), `x ${x}  y ${y}`);
    const tilt = Number(await page.getByTitle("tilt", { exact: true }).textContent());
    assert.ok(Math.abs(tilt - (logged(folder, "tilt", 6) * 180) / Math.PI) < 0.06);
    assert.equal(await page.textContent("#marks"), "contingencydiscovery");

    let before = await scenePixels(page);
    for (const name of ["Navigation", "Path", "follow", "Plan", "Contingency", "top"]) {
      await page.getByRole("button", { name, exact: true }).click();
      const after = await scenePixels(page);
      assert.ok(!after.equals(before), `${name} changed nothing`);
      before = after;
    }
    await page.getByLabel("Speed", { exact: true }).selectOption("16");
    await page.getByLabel("Play", { exact: true }).click();
    await page.locator("#time").getByText(summary.mission_s.toFixed(2)).waitFor();
  });
});

for (const world of ["door_5", "blimp_window", "arm_delivery", "hills"]) {
  test(`the robot of ${world} moves when scrubbed, on a phone`, async (t) => {
    const folder = scratchFolder(t);
    run(folder, world);
    await withPage(reportIn(folder), 390, async (page) => {
      // With every layer off, the robot is all that can differ.
      for (const layer of await page.locator("#layers button:visible").all()) await layer.dispatchEvent("click");
      const start = await scenePixels(page);
      await scrubTo(page, 4);
      assert.ok(!start.equals(await scenePixels(page)));
      await scrubTo(page, 0);
      assert.ok(start.equals(await scenePixels(page)));
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 390);
    });
  });
}

test("a lidar's scan, what is known and the estimates are shown", async (t) => {
  const folder = scratchFolder(t);
  run(folder, "door_1", "--set", "lidar=()", "--set", "disturbance.delay=0.03");
  await withPage(reportIn(folder), 900, async (page) => {
    await scrubTo(page, 4);
    assert.match(await page.innerText("#estimates"), /30 ms/);
    for (const name of ["Scan", "Known"]) {
      const before = await scenePixels(page);
      await page.getByRole("button", { name, exact: true }).click();
      assert.ok(!before.equals(await scenePixels(page)), `${name} changed nothing`);
    }
  });
});

test("a failed run opens at the failure, and its name stays text", async (t) => {
  const [folder, name] = [scratchFolder(t), "<!--<script><b id=bold>&amp;"];
  copyFileSync("../worlds/door_1.ron", join(folder, `${name}.ron`));
  const summary = run(folder, `${name}.ron`, "--set", "disturbance.pushes=[(at: 1.0, impulse: (0.0, 300.0, 0.0))]");
  await withPage(reportIn(folder), 900, async (page) => {
    assert.equal(await page.textContent("#time"), summary.mission_s.toFixed(2));
    assert.equal((await page.innerText("#cause")).toLowerCase(), `${summary.cause}.`);
    assert.equal(await page.textContent("#name"), name);
    assert.equal(await page.locator("#bold").count(), 0);
  });
});

test("a stuck robot is marked", async (t) => {
  const folder = scratchFolder(t);
  run(folder, resolve("../tests/cases/nose_to_wall.ron"), "--set", "robot.start.y=0.204");
  await withPage(reportIn(folder), 900, async (page) => {
    assert.match(await page.innerText(".pin"), /^stuck since \d/);
  });
});
