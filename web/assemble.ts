// Puts the script, the style and the engine into one file.

import { createHash } from "node:crypto";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { toBase85 } from "./src/base85.ts";

const MOST_BYTES = 6_000_000;
const PAGE = "../target/sojourn.html";

function bundled(entry: string, define: Record<string, string> = {}): string {
  const built = buildSync({ entryPoints: [entry], bundle: true, minify: true, write: false, target: "es2022", define });
  return built.outputFiles.map((file) => file.text).join("");
}

const script = bundled("src/main.ts", { WORKER_SOURCE: JSON.stringify(bundled("src/worker.ts")) });
const policy = [
  "default-src 'none'",
  `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}' 'wasm-unsafe-eval'`,
  "worker-src blob:",
  "style-src 'unsafe-inline'",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
];
const parts: Record<string, string> = {
  policy: policy.join("; "),
  style: bundled("src/style.css"),
  engine: toBase85(gzipSync(readFileSync("../target/web/bindings/engine_bg.wasm"), { level: 9 })),
  script,
};
const page = readFileSync("src/page.html", "utf8").replace(/\{\{(\w+)\}\}/g, (_, name: string) => parts[name] ?? "");
const size = Buffer.byteLength(page);
if (size > MOST_BYTES) throw new Error(`the page has ${size} bytes, and may have ${MOST_BYTES}`);
writeFileSync(`${PAGE}.new`, page);
renameSync(`${PAGE}.new`, PAGE);
console.log(`target/sojourn.html: ${(size / 1e6).toFixed(2)} MB`);
