import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { kinobox, run, scenePixels, scratchFolder, view, withPage } from "./support";

const DOOR = readFileSync("../worlds/door_1.ron", "utf8");

async function stepTo(page: Page, time: string): Promise<void> {
  await page.getByLabel("Step", { exact: true }).click();
  await page.locator("#time").getByText(time, { exact: true }).waitFor();
}

/** Plays the mission to its end, and returns the length of its path to the last digit. */
async function finish(page: Page): Promise<number> {
  await page.getByLabel("Speed", { exact: true }).selectOption("16");
  await page.getByLabel("Play", { exact: true }).click();
  await page.locator("#verdict").getByText("Reached").waitFor();
  return page.evaluate(
    "fetch('live').then((answer) => answer.json()).then((update) => update.progress.summary.path_m)",
  );
}

test("untouched, the live mission is the run; a slider changes it", async (t) => {
  const folder = scratchFolder(t);
  const { path_m } = run(folder, "door_1", "--seed", "2");
  await withPage(await view(t, folder, "door_1", "--paused"), 900, async (page) => {
    await page.getByLabel("Seed", { exact: true }).fill("2");
    await page.getByRole("button", { name: "Restart" }).click();
    await page.getByText("segway · pdst · seed 2").waitFor();
    assert.equal(await finish(page), path_m);
  });
  await withPage(await view(t, folder, "door_1", "--paused", "--seed", "2"), 900, async (page) => {
    const start = await scenePixels(page);
    await stepTo(page, "0.50");
    await page.locator("[name=k_a]").fill("4.5");
    await page.getByText("waiting for a proof").waitFor();
    assert.notEqual(await finish(page), path_m);
    await page.getByText("in effect since 1.5 s").waitFor();
    assert.ok(!start.equals(await scenePixels(page)));

    await page.getByLabel("Name of the gains file").fill("soft");
    await page.getByRole("button", { name: "Save as" }).click();
    await page.getByText("--gains controllers/soft.ron").waitFor();
    assert.match(readFileSync(join(folder, "controllers", "soft.ron"), "utf8"), /k_a: 90\.0,/);
  });
});

test("the planner menu follows the robot of the saved world", async (t) => {
  const folder = scratchFolder(t);
  writeFileSync(join(folder, "world.ron"), DOOR);
  await withPage(await view(t, folder, "world.ron", "--paused"), 900, async (page) => {
    const option = (name: string) => page.locator("#planner option", { hasText: name });
    await option("dkp").waitFor({ state: "attached" });
    assert.equal(await option("br-rrt").count(), 0);
    writeFileSync(join(folder, "world.ron"), readFileSync("../worlds/car_street.ron"));
    await option("br-rrt").waitFor({ state: "attached" });
    assert.equal(await option("dkp").count(), 0);
  });
});

test("a click moves the goal, and a mistake in the saved world shows as text", async (t) => {
  const folder = scratchFolder(t);
  writeFileSync(join(folder, "door.ron"), DOOR);
  await withPage(await view(t, folder, "door.ron", "--paused"), 900, async (page) => {
    writeFileSync(join(folder, "door.ron"), DOOR.replace("goal:", "<b id=bold>goal:"));
    await page.locator("#file-error").getByText("<b id=bold>").waitFor();
    assert.equal(await page.locator("#bold").count(), 0);
    await stepTo(page, "0.50");

    writeFileSync(join(folder, "door.ron"), DOOR.replace("x: 2.0", "x: 3.0"));
    await page.locator("#place").getByText("x 3.00").waitFor();
    assert.ok(await page.isHidden("#file-error"));

    // From above, the world's 16 m fill 95% of the scene's width, so this is at x = 4 and y = 4.
    await page.getByRole("button", { name: "top" }).click();
    const box = await page.locator("#scene").boundingBox();
    assert.ok(box);
    await page.mouse.click(box.width * (0.5 - 0.95 / 4), box.height / 2);
    await page.locator("#marks").getByText("new goal").waitFor();
    await finish(page);
    await page.getByLabel("Play", { exact: true }).waitFor();
    const [, x, , y] = (await page.innerText("#place")).split(/\s+/).map(Number);
    assert.ok(Math.hypot(x - 4, y - 4) < 0.6, `it stopped at ${x}, ${y}`);
  });
});

test("the Goal tool is not offered on a tour", async (t) => {
  const folder = scratchFolder(t);
  writeFileSync(join(folder, "world.ron"), readFileSync("../worlds/patrol.ron"));
  await withPage(await view(t, folder, "world.ron", "--paused"), 900, async (page) => {
    await page.locator("#tools [value=goal]:disabled").waitFor();
    assert.equal(await page.textContent("#tools [aria-pressed=true]"), "Obstacle");
    writeFileSync(join(folder, "world.ron"), DOOR);
    await page.locator("#tools [value=goal]:enabled").waitFor();
  });
});

test("a push, a post, a delay and a typed gain are saved in a run that repeats", async (t) => {
  const folder = scratchFolder(t);
  await withPage(await view(t, folder, "door_1", "--paused"), 1366, async (page) => {
    for (const part of [...(await page.locator("figure").all()), page.locator("#sliders"), page.locator("#legend")]) {
      const box = await part.boundingBox();
      assert.ok(box && box.y >= 0 && box.y + box.height <= 768, `${await part.innerText()} is out of sight`);
    }
    await page.getByRole("button", { name: "top" }).click();
    const box = await page.locator("#scene").boundingBox();
    assert.ok(box);
    const clickAt = async (tool: string, x: number, y: number, mark: string): Promise<void> => {
      await page.getByRole("button", { name: tool, exact: true }).click();
      const scale = (0.95 * box.width) / 16;
      await page.mouse.click(box.x + box.width / 2 + (x - 8) * scale, box.y + box.height / 2 - (y - 4) * scale);
      await page.locator("#marks").getByText(mark).waitFor();
    };
    await stepTo(page, "0.50");
    const before = await scenePixels(page);
    await clickAt("Obstacle", 11, 4.8, "new obstacle");
    await page.locator("#legend").getByText("found or added").waitFor();
    assert.ok(!before.equals(await scenePixels(page)));
    await clickAt("Push", 6, 2, "push");
    await clickAt("Goal", 4, 6, "new goal");
    await page.getByRole("button", { name: "Put the goal back" }).click();
    await page.getByLabel("Value of k_a", { exact: true }).fill("123.5");
    await page.getByLabel("Delay, ms").fill("10");
    await page.getByRole("button", { name: "Apply" }).click();
    const path = await finish(page);
    await page.getByRole("button", { name: "Save this run" }).click();
    await page.getByText("Saved to runs/door_1-1").waitFor();

    const world = readFileSync(join(folder, "runs/door_1-1/world.ron"), "utf8");
    for (const part of [/Cylinder/, /impulse: \(\d/, /k_a: 123\.5/, /delay: 0\.01/, /x: 14\.0, y: 6\.0\)/])
      assert.match(world, part);
    assert.equal(kinobox(folder, "replay", "runs/door_1-1").status, 0);
    assert.equal(run(folder, "runs/door_1-1/world.ron").path_m, path);
  });
});

test("the wind that is set blows, and is estimated", async (t) => {
  await withPage(await view(t, scratchFolder(t), "blimp_window", "--paused"), 900, async (page) => {
    await page.getByLabel("Wind y").fill("0.2");
    await page.getByRole("button", { name: "Apply" }).click();
    await finish(page);
    const wind: number = await page.evaluate(
      "fetch('live').then((answer) => answer.json()).then((update) => update.progress.summary.estimates.wind[1])",
    );
    assert.ok(Math.abs(wind - 0.2) < 0.03, String(wind));
  });
});
