// The user's models, kept by the browser. Each has a key of its own, so that two windows never overwrite each other.

import { notify } from "./dom.ts";
import type { Model } from "./protocol.ts";

const PREFIX = "sojourn.model.";
const CURRENT = "sojourn.current";

export interface Work extends Model {
  id: string;
  /** When it was last kept, or 0 if it never was. */
  keptAt: number;
  /** A table of claims. */
  claims?: string;
}

/** Holds what the browser refuses to keep, as long as the page is open. */
const unkept = new Map<string, Work>();

function attempt<T>(access: () => T): T | undefined {
  try {
    return access();
  } catch {
    return undefined;
  }
}

function stored(id: string): Work | undefined {
  const work: Work | undefined = unkept.get(id) ?? attempt(() => JSON.parse(localStorage.getItem(PREFIX + id) ?? ""));
  return typeof work?.text === "string" ? work : undefined;
}

function newId(): string {
  return Date.now().toString(36) + Math.random().toString(36).slice(2);
}

export function newWork(name: string, text: string, tables: Model["tables"] = {}): Work {
  return { id: newId(), keptAt: 0, name, text, tables };
}

/** The latest first. */
export function allWork(): Work[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  const ids = keys.filter((key) => key.startsWith(PREFIX)).map((key) => key.slice(PREFIX.length));
  return [...new Set([...ids, ...unkept.keys()])].flatMap((id) => stored(id) ?? []).sort((a, b) => b.keptAt - a.keptAt);
}

export function keep(work: Work): void {
  const isChangedElsewhere = (stored(work.id)?.keptAt ?? work.keptAt) !== work.keptAt;
  if (isChangedElsewhere) work.id = newId();
  work.keptAt = Date.now();
  try {
    localStorage.setItem(PREFIX + work.id, JSON.stringify(work));
    unkept.delete(work.id);
  } catch {
    if (!unkept.has(work.id)) notify("this browser will not keep your work. Save the model before you close the page.");
    unkept.set(work.id, work);
  }
  setCurrent(work);
}

export function forget(work: Work): void {
  unkept.delete(work.id);
  attempt(() => localStorage.removeItem(PREFIX + work.id));
}

/** An example that has not been changed is on no shelf, but its window remembers it. */
export function setCurrent(work: Work): void {
  attempt(() => sessionStorage.setItem(CURRENT, JSON.stringify(work.keptAt === 0 ? work : { id: work.id })));
}

export function current(): Work | undefined {
  const own: Work | undefined = attempt(() => JSON.parse(sessionStorage.getItem(CURRENT) ?? ""));
  return (own?.keptAt === 0 ? own : own && stored(own.id)) ?? allWork()[0];
}

addEventListener("beforeunload", (event) => {
  if (unkept.size > 0) event.preventDefault();
});
