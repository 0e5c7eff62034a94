// Workers that run the engine. Work is stopped by ending its worker, which needs no help from the work.

import { fromBase85 } from "./base85.ts";
import { byId } from "./dom.ts";
import { type FromWorker, type Point, type Reply, type Request, refusal } from "./protocol.ts";

declare const WORKER_SOURCE: string;

/** Work that has run no longer than this may finish, since a new worker would take as long to warm up. */
const GRACE_MS = 80;

async function compiled(): Promise<WebAssembly.Module> {
  const packed = new Blob([fromBase85(byId("engine").textContent ?? "")]);
  const bytes = new Response(packed.stream().pipeThrough(new DecompressionStream("gzip")));
  return WebAssembly.compile(await bytes.arrayBuffer());
}

const module = compiled();
const workerAddress = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

interface Task {
  request: Request;
  settle: (reply: Reply | undefined) => void;
}

/** Runs one request at a time. A new one replaces the old, whose promise then gives nothing. */
export class Lane {
  static readonly all: Lane[] = [];
  startedAt: number | undefined;
  progress: Point | undefined;
  private worker: Worker | undefined;
  private running: Task | undefined;
  private waiting: Task | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor() {
    Lane.all.push(this);
  }

  run(request: Request): Promise<Reply | undefined> {
    this.drop();
    return new Promise((settle) => {
      this.waiting = { request, settle };
      module.then(
        (ready) => this.advance(ready),
        () =>
          settle(
            refusal("this browser cannot run Sojourn", "open the page in a current Edge, Chrome, Firefox or Safari"),
          ),
      );
    });
  }

  /** Gives up the work at hand, of which nobody will hear again. */
  drop(): void {
    this.waiting?.settle(undefined);
    this.waiting = undefined;
    this.running?.settle(undefined);
    clearTimeout(this.timer);
    if (this.startedAt === undefined) return;
    this.timer = setTimeout(() => this.end(undefined), GRACE_MS - (performance.now() - this.startedAt));
  }

  cancel(): void {
    const reply = refusal("the work was cancelled", null, "cancelled");
    this.waiting?.settle(reply);
    this.waiting = undefined;
    if (this.running) this.end(reply);
  }

  private end(reply: Reply | undefined): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.finish(reply);
  }

  private finish(reply: Reply | undefined): void {
    clearTimeout(this.timer);
    this.running?.settle(reply);
    this.running = this.startedAt = this.progress = undefined;
    module.then((ready) => this.advance(ready));
  }

  private fail(cause: string): void {
    const repair = "your text is safe, and the engine has been started anew. The model may be too large for a browser";
    this.end(refusal(`the engine has failed (${cause})`, repair, "failure"));
  }

  private started(ready: WebAssembly.Module): Worker {
    const worker = new Worker(workerAddress);
    worker.postMessage({ module: ready });
    worker.onerror = (event): void => {
      if (worker === this.worker) this.fail(event.message);
    };
    worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
      if (worker !== this.worker) return;
      if ("progress" in data) this.progress = data.progress;
      else if ("reply" in data) this.finish(data.reply);
      else this.fail(data.failure);
    };
    return worker;
  }

  private advance(ready: WebAssembly.Module): void {
    if (this.running || !this.waiting) return;
    [this.running, this.waiting, this.startedAt] = [this.waiting, undefined, performance.now()];
    this.worker ??= this.started(ready);
    this.worker.postMessage({ request: this.running.request });
  }
}

/** Shows the progress of any work that lasts, with a way to cancel it. */
export function watchProgress(): void {
  const [box, bar] = [byId("working"), byId<HTMLProgressElement>("progress")];
  const lasting = (): Lane[] => Lane.all.filter((lane) => performance.now() - (lane.startedAt ?? Infinity) > 400);
  byId("cancel").onclick = (): void => {
    for (const lane of lasting()) lane.cancel();
  };
  setInterval(() => {
    const [lane] = lasting();
    const [done, total] = lane?.progress ?? [0, 0];
    box.hidden = lane === undefined;
    if (done > 0 && done < total) bar.value = done / total;
    else bar.removeAttribute("value");
  }, 150);
}
