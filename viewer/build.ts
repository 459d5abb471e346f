// Bundles the page into dist/viewer.html, which the program embeds. With --check it only compares.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

const OUTPUT = "dist/viewer.html";

function bundle(entry: string): string {
  const target = ["chrome111", "firefox121", "safari16.4"];
  return buildSync({ entryPoints: [entry], bundle: true, minify: true, write: false, target }).outputFiles[0].text;
}

const licence = readFileSync("node_modules/three/LICENSE", "utf8");
const script = `${bundle("src/main.ts")}/* This page includes three.js.\n\n${licence}*/`;
const page = readFileSync("src/page.html", "utf8")
  .replace("SCRIPT_HASH", `sha256-${createHash("sha256").update(script).digest("base64")}`)
  .replace("/* STYLE */", () => bundle("src/style.css"))
  .replace("/* SCRIPT */", () => script);

if (!process.argv.includes("--check")) {
  writeFileSync(OUTPUT, page);
} else if (readFileSync(OUTPUT, "utf8") !== page) {
  console.error(`viewer/${OUTPUT} does not match its source; run \`npm run build\` in viewer/ and commit the result`);
  process.exit(1);
}
