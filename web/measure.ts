// Prints the times that docs/page.md states, and takes the picture for the README.

import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { ADDRESS, launch, link, opened, settled } from "./tests/driver.ts";

const RUNS = 9;
const browser = await launch();

function report(title: string, times: number[]): void {
  const sorted = times.toSorted((a, b) => a - b).map(Math.round);
  console.log(`${title}: median ${sorted[(RUNS - 1) / 2]} ms, at most ${sorted.at(-1)} ms`);
}

/** Notes in the page the time of each keystroke, and the time at which nothing is stale any more. */
const STOPWATCH = `addEventListener("keydown", () => { window.pressed = performance.now() }, true);
  new MutationObserver(() => {
    if (!document.querySelector('[aria-busy="true"]')) window.finished = performance.now();
  }).observe(document, { subtree: true, attributeFilter: ["aria-busy"] });`;

async function timed(address: string): Promise<Page> {
  const page = await browser.newPage();
  await page.addInitScript(STOPWATCH);
  await page.goto(address);
  await settled(page);
  return page;
}

async function editTimes(model: string): Promise<number[]> {
  const [page, times] = [await timed(link(`${model}\nλ = 0.01`)), [] as number[]];
  await page.locator(".cm-content").click();
  await page.keyboard.press("Control+End");
  for (let run = 0; run < RUNS; run++) {
    await page.keyboard.press(run % 2 === 0 ? "1" : "Backspace");
    await settled(page);
    times.push(await page.evaluate("finished - pressed"));
  }
  await page.close();
  return times;
}

const openings: number[] = [];
for (let run = 0; run < RUNS; run++) {
  const page = await timed(ADDRESS);
  openings.push(await page.evaluate("finished"));
  await page.close();
}
report("opening", openings);
for (const path of ["../models/cold-standby-diagram.model", "../tests/diagrams/degraded.model"]) {
  report(`an edit to ${path}`, await editTimes(readFileSync(path, "utf8").replace("λ = 0.01, ", "")));
}
await (await opened(browser, ADDRESS, { viewport: { width: 1360, height: 860 } })).screenshot({
  path: "../docs/page.png",
});
await browser.close();
