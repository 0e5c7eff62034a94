// Opens the built page in Chromium, from a file: address.

import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";

export const ADDRESS = pathToFileURL(resolve("../target/sojourn.html")).href;

export function launch(): Promise<Browser> {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath });
}

export function link(text: string): string {
  return `${ADDRESS}#model=${encodeURIComponent(text)}`;
}

export async function settled(page: Page): Promise<void> {
  await page.waitForFunction(() => !document.querySelector('[aria-busy="true"]'), null, { timeout: 60_000 });
}

export async function opened(browser: Browser, address: string, options: BrowserContextOptions = {}): Promise<Page> {
  const permissions = ["clipboard-read", "clipboard-write"];
  const page = await browser.newPage({ viewport: { width: 1400, height: 880 }, permissions, ...options });
  page.setDefaultTimeout(15_000);
  await page.goto(address);
  await settled(page);
  return page;
}

export async function values(page: Page): Promise<Record<string, { value: number }>> {
  await settled(page);
  return JSON.parse((await page.locator("#numbers").getAttribute("data-values")) ?? "");
}

export async function openExample(page: Page, name: string): Promise<void> {
  await page.getByText("Examples", { exact: true }).click();
  await page.locator("#examples").getByText(name, { exact: true }).click();
  await settled(page);
}

/** Waits for `action` to change the text. */
export async function edited(page: Page, action: () => Promise<unknown>): Promise<void> {
  const before = await page.locator(".cm-content").textContent();
  await action();
  await page.waitForFunction((old) => document.querySelector(".cm-content")?.textContent !== old, before);
  await settled(page);
}

export async function text(page: Page): Promise<string> {
  return (await page.locator(".cm-line").allTextContents()).join("\n");
}

export async function centre(page: Page, selector: string): Promise<[number, number]> {
  const box = await page.locator(selector).boundingBox();
  if (!box) throw new Error(`${selector} is not shown`);
  return [box.x + box.width / 2, box.y + box.height / 2];
}

export async function drag(page: Page, from: [number, number], to: [number, number]): Promise<void> {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 5 });
  await page.mouse.up();
}

export async function drop(page: Page, name: string, content: Buffer | string): Promise<void> {
  const file = { name, bytes: [...Buffer.from(content)] };
  const dataTransfer = await page.evaluateHandle(({ name, bytes }) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, file);
  await page.dispatchEvent(".cm-content", "drop", { dataTransfer });
}
