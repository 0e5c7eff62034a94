// Uses the page as a person would. It needs `web/build`, `cargo build`, Chromium and pandoc.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import {
  ADDRESS,
  centre,
  drag,
  drop,
  edited,
  launch,
  link,
  openExample,
  opened,
  settled,
  text,
  values,
} from "./driver.ts";

const COLD = readFileSync("../models/cold-standby.model", "utf8");
let browser: Browser;

before(async () => {
  browser = await launch();
});
after(() => browser.close());

function use(
  title: string,
  address: string,
  body: (page: Page) => Promise<void>,
  options?: BrowserContextOptions,
): void {
  test(title, async () => {
    const [page, errors] = [await opened(browser, address, options), [] as Error[]];
    page.on("pageerror", (error) => errors.push(error));
    await body(page).finally(() => page.context().close());
    assert.deepEqual(errors, []);
  });
}

async function assertMtsf(page: Page, expected: number): Promise<void> {
  const found = (await values(page)).MTSF?.value ?? Number.NaN;
  assert.ok(Math.abs(found / expected - 1) < 1e-10, `${found} is not ${expected}:\n${await text(page)}`);
}

async function tab(page: Page, name: string): Promise<string> {
  await page.getByRole("tab", { name }).click();
  return result(page);
}

async function result(page: Page): Promise<string> {
  await settled(page);
  return (await page.locator("#result").textContent()) ?? "";
}

async function setValue(page: Page, name: string, value: string): Promise<void> {
  await page.getByLabel(`Value of ${name}`).fill(value);
  await edited(page, () => page.keyboard.press("Enter"));
}

use("cold standby is drawn with the mouse", ADDRESS, async (page) => {
  const state = (name: string, part = "rect") => centre(page, `.state[data-key="${name}"] ${part}`);
  await page.getByRole("button", { name: "New" }).click();
  await settled(page);
  const [x, y] = await centre(page, "#canvas");
  for (const across of [0, 150, -230]) await edited(page, () => page.mouse.dblclick(x + across, y));
  for (const [from, to, label] of [
    ["S0", "S1", "λ"],
    ["S1", "S0", "α"],
    ["S1", "S2", "λ"],
    ["S2", "S1", "α"],
  ] as const) {
    await drag(page, await state(from, ".handle"), await state(to));
    await page.keyboard.type(label);
    await edited(page, () => page.keyboard.press("Enter"));
  }
  await page.mouse.click(...(await state("S2")));
  await edited(page, () => page.getByRole("button", { name: "Failed", exact: true }).click());
  await setValue(page, "λ", "0.01");
  await setValue(page, "α", "0.5");
  await assertMtsf(page, 5200);
  const [drawn, place] = [await text(page), await state("S2")];
  await edited(page, () => drag(page, place, [place[0], place[1] + 110]));
  assert.match(await text(page), /S2 at \([-.\d]+, 1\)/);
  await edited(page, () => page.keyboard.press("Control+z"));
  assert.equal(await text(page), drawn);
});

use("the diagram and the sliders work by keyboard", ADDRESS, async (page) => {
  const original = await text(page);
  await page.getByLabel("Slider of λ").focus();
  await edited(page, () => page.keyboard.press("End"));
  await assertMtsf(page, 70);
  await edited(page, () => page.keyboard.press("Control+z"));
  assert.equal(await text(page), original);
  await page.getByRole("button", { name: "State S1" }).focus();
  await page.keyboard.press("Enter");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Tab");
  await edited(page, () => page.keyboard.press("Enter"));
  await assertMtsf(page, 100);
  assert.match(await text(page), /^# Cold standby again/);
});

use(
  "a slip is underlined, and mended through its repair",
  link(COLD.replace("Q01(t) Ⓢ φ1", "Q01(t) Ⓢ φ0")),
  async (page) => {
    assert.deepEqual(await values(page), {});
    assert.equal((await page.locator(".cm-lintRange-error").allTextContents()).join(""), "φ0(t)");
    await edited(page, () => page.getByRole("button", { name: "Write φ1 for φ0" }).click());
    await assertMtsf(page, 5200);
  },
);

use("a dropped Word paper gives its MTSF, and tables are asked about", ADDRESS, async (page) => {
  const paper = execFileSync("pandoc", ["../tests/papers/satellite.md", "-t", "docx", "-o", "-"]);
  await edited(page, () => drop(page, "paper.docx", paper));
  await assertMtsf(page, 43018.16666667);
  await drop(page, "broken.docx", paper.subarray(0, 500));
  await page.getByRole("status").getByText("damaged").waitFor();
  await assertMtsf(page, 43018.16666667);
  await drop(page, "table.csv", "lambda,MTSF\n0.01,43018.17\n0.02,5\n");
  await page.getByRole("button", { name: "Published numbers" }).click();
  await page.locator(".verdict.differs").waitFor();
  await drop(page, "my arrows.csv", "from,to,rate\nS0,S1,2\nS1,S0,3\n");
  await edited(page, () => page.getByRole("button", { name: "The transitions" }).click());
  assert.equal(await page.locator(".state").count(), 2);
});

use("a report is saved, and a formula copied", ADDRESS, async (page) => {
  await page.getByText("Save", { exact: true }).click();
  const saved = page.waitForEvent("download");
  await page.getByLabel("Save the report as Word").click();
  const report = execFileSync("pandoc", ["-f", "docx", "-t", "latex", await (await saved).path()], {
    encoding: "utf8",
  });
  assert.match(report, /Particular case[\s\S]*5200/);
  for (const [kind, form] of [
    ["Copy as LaTeX", /MTSF\} = \\frac/],
    ["Copy for Word", /^<math xmlns.*<mfrac>/],
  ] as const) {
    await page.getByTitle(kind).first().click();
    assert.match(await page.evaluate(() => navigator.clipboard.readText()), form);
  }
});

use(
  "each tab gives its result",
  link(`${readFileSync("../models/cold-standby-diagram.model")}published:\nMTSF = 5000`),
  async (page) => {
    await page.getByLabel("Written in").selectOption("parameters");
    assert.match(await result(page), /MTSF=2λ\+αλ2/);
    assert.match(await tab(page, "Derivation"), /Cramer/);
    assert.match(await tab(page, "Claims"), /the right value is 5200/);
    await page.locator(".verdict .link").click();
    assert.equal(await page.evaluate(() => String(getSelection())), "MTSF = 5000");
    await tab(page, "Plot");
    await page.locator("#plot-parameter").selectOption("λ");
    await page.locator("#plot-second").selectOption("α");
    await page.locator("#plot-level").fill("5200");
    await page.keyboard.press("Enter");
    assert.match(await result(page), /α = 0.5: MTSF crosses 5200 at λ = 0.01/);
    await tab(page, "In time");
    assert.match(await result(page), /0.82529969/);
    await tab(page, "Compare");
    await page.locator("#compare-rival").selectOption("parallel");
    assert.match(await result(page), /MTSF is greater in shared/);
    assert.match(await tab(page, "Simulate"), /5200/);
  },
);

use("a long job is cancelled, or replaced by a keystroke", ADDRESS, async (page) => {
  await tab(page, "Simulate");
  await page.getByLabel("To within").selectOption("0.0001");
  await page.locator("#cancel").click();
  assert.match(await result(page), /cancelled/);
  await page.getByRole("button", { name: "Try again" }).click();
  await page.locator("#cancel").waitFor();
  await page.getByLabel("Value of λ").fill("0.1");
  await page.keyboard.press("Enter");
  await page.locator("#numbers").getByText("70", { exact: true }).waitFor();
  assert.equal(await page.locator("#result").getAttribute("aria-busy"), "true");
  assert.match(await tab(page, "Formulas"), /MTSF/);
});

use("the engine restarts after a failure, and the text is safe", ADDRESS, async (page) => {
  const spoil = "self.onmessage = () => { throw new Error('spoilt') }";
  await Promise.all(page.workers().map((worker) => worker.evaluate(spoil)));
  await page.locator(".cm-content").click();
  await edited(page, () => page.keyboard.press("Control+End").then(() => page.keyboard.type("#")));
  assert.match((await page.locator("#problems").textContent()) ?? "", /engine has failed/);
  await edited(page, () => page.keyboard.type(" kept"));
  await assertMtsf(page, 5200);
  assert.match(await text(page), /# kept$/);
});

use("work survives a reload, an example and a link", link(COLD), async (page) => {
  await setValue(page, "λ", "0.1");
  await page.reload();
  await assertMtsf(page, 70);
  await openExample(page, "weather");
  await edited(page, () => page.goto(link("S0 → S1 : 2\nFailed states: S1")));
  await assertMtsf(page, 0.5);
  await page.getByText("Your models").click();
  await page.locator("#kept .entry").last().click();
  await assertMtsf(page, 70);
  await page.getByRole("button", { name: "Copy link" }).click();
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), link(COLD.replace("λ = 0.01", "λ = 0.1")));
});

const MARKUP = "<img src=x id=planted onerror=alert(1)></script></svg>";
const HOSTILE = `# ${MARKUP}\nS0 = (${MARKUP}, a)\nS0 → S1 : λ\nFailed states: S1\nλ = 1 # a <b id=planted>\npublished:\n${MARKUP} = 1`;

use("text stays text, and nothing can be fetched", link(HOSTILE), async (page) => {
  for (const name of ["Derivation", "Claims", "Plot"]) {
    await tab(page, name);
    assert.equal(await page.locator("#planted, img[src]").count(), 0);
  }
  assert.match((await page.locator("#canvas").textContent()) ?? "", /<img/);
  const blocked = page.evaluate(`new Promise((settle) => {
    addEventListener("securitypolicyviolation", (event) => settle(event.effectiveDirective));
    fetch("data:,a").then(() => settle("fetched"), () => {});
  })`);
  assert.equal(await blocked, "connect-src");
});

use("every built-in model has the command's values", ADDRESS, async (page) => {
  const files = readdirSync("../models", { recursive: true, encoding: "utf8" }).filter((file) =>
    file.endsWith(".model"),
  );
  assert.ok(files.length >= 32);
  for (const file of files) {
    await openExample(page, file.replace(/^units\/|\.model$/g, ""));
    const flags = ["solve", `../models/${file}`, "--format", "json"];
    const run = (args: string[]) =>
      JSON.parse(execFileSync("../target/debug/sojourn", args, { encoding: "utf8", stdio: "pipe" }));
    const found = await values(page);
    if (file === "warm-standby.model") {
      // Its paper gives no numbers.
      assert.deepEqual(found, {});
      assert.equal((await page.locator("#result .formula").count()) >= Object.keys(run(flags).measures).length, true);
      continue;
    }
    const expected: typeof found = run(flags.with(0, "eval")).measures;
    assert.deepEqual(Object.keys(found), Object.keys(expected), file);
    for (const [name, { value }] of Object.entries(expected)) {
      assert.ok(Math.abs((found[name]?.value ?? Number.NaN) - value) <= 1e-11 * Math.abs(value), `${file}: ${name}`);
    }
  }
});

use(
  "it fits a phone",
  ADDRESS,
  async (page) => {
    await openExample(page, "satellite");
    for (const name of ["Derivation", "Claims", "Plot", "Compare"]) {
      await tab(page, name);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375, name);
    }
  },
  { viewport: { width: 375, height: 700 }, colorScheme: "dark" },
);
