// Runs the engine, away from the page's own thread.

import { initSync, run } from "../../target/web/bindings/engine.js";
import { type FromWorker, type ToWorker, wellFormed } from "./protocol.ts";

const PROGRESS_EVERY_MS = 100;
let reported = 0;

function send(message: FromWorker): void {
  postMessage(message);
}

function reportProgress(done: number, total: number): void {
  if (performance.now() - reported < PROGRESS_EVERY_MS) return;
  reported = performance.now();
  send({ progress: [done, total] });
}

Object.assign(globalThis, { reportProgress });

self.onmessage = ({ data }: MessageEvent<ToWorker>): void => {
  try {
    if ("module" in data) {
      initSync({ module: data.module });
      return;
    }
    const { file, ...request } = data.request;

    const whole = (_: string, value: unknown): unknown => (typeof value === "string" ? wellFormed(value) : value);
    send({ reply: JSON.parse(run(JSON.stringify(request, whole), file ?? new Uint8Array())) });
  } catch (error) {
    send({ failure: String(error) });
  }
};
