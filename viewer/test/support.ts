// Runs the real program and a real browser. KINOBOX and CHROMIUM name others than the usual.

import assert from "node:assert/strict";
import { type SpawnSyncReturns, spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { TestContext } from "node:test";
import { chromium, type Page } from "playwright-core";

const KINOBOX = resolve(process.env.KINOBOX ?? "../target/debug/kinobox");

export function scratchFolder(test: TestContext): string {
  const folder = mkdtempSync(join(tmpdir(), "kinobox-"));
  test.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

export function kinobox(folder: string, ...words: string[]): SpawnSyncReturns<string> {
  return spawnSync(KINOBOX, words, { cwd: folder, encoding: "utf8" });
}

/** Runs a mission into `run` within `folder`, and returns its summary. */
export function run(folder: string, ...words: string[]): { mission_s: number; path_m: number; cause: string } {
  const { stdout, stderr, error } = kinobox(folder, "run", "--out", "run", "--force", "--json", ...words);
  assert.ok(stdout, error ?? stderr);
  return JSON.parse(stdout);
}

/** Starts `kinobox view` for the length of the test, and returns its address. */
export async function view(test: TestContext, folder: string, ...words: string[]): Promise<string> {
  const server = spawn(KINOBOX, ["view", ...words], { cwd: folder, stdio: ["ignore", "pipe", "ignore"] });
  test.after(() => server.kill());
  for await (const line of createInterface(server.stdout)) return line;
  throw new Error("kinobox view printed no address");
}

/** Gives `use` the page at `address`, and fails on any console error or any request to somewhere else. */
export async function withPage(address: string, width: number, use: (page: Page) => Promise<void>): Promise<void> {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
    args: ["--enable-unsafe-swiftshader"],
  });
  try {
    const page = await browser.newPage({
      viewport: { width, height: width > 1100 ? 768 : 600 },
      reducedMotion: "reduce",
    });
    // Software rendering on a busy machine is slow.
    page.setDefaultTimeout(120_000);
    const faults: string[] = [];
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(String(error)));
    await page.route("**", (route) => {
      if (route.request().url().startsWith(address)) return route.continue();
      faults.push(`a request to ${route.request().url()}`);
      return route.abort();
    });
    await page.goto(address);
    await page.locator("#place").getByText("x ").waitFor();
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await browser.close();
  }
}

/** The pixels in the middle of the scene, clear of the text that floats over it. */
export async function scenePixels(page: Page): Promise<Buffer> {
  const box = await page.locator("#scene").boundingBox();
  assert.ok(box);
  return page.screenshot({ clip: { x: 0, y: 0.3 * box.height, width: box.width, height: 0.45 * box.height } });
}

export async function scrubTo(page: Page, time: number): Promise<void> {
  await page.getByLabel("Time", { exact: true }).fill(String(time));
  await page.locator("#time").getByText(time.toFixed(2), { exact: true }).waitFor();
}
