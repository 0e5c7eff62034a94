// What passes between the page and the engine. web/engine/src has the other side.

export type Point = [number, number];

export interface Model {
  name: string;
  text: string;
  /** Tables of transitions, by their names. */
  tables: Record<string, string>;
  /** Lines that override the text. */
  set?: string[];
}

export type Standing = "up" | "down" | "failed";

export type Change =
  | { addState: Point }
  | { removeState: string }
  | { place: [string, Point][] }
  | Partial<Record<Standing, string>>
  | { arrow: [from: string, to: string, label: string] }
  | { value: [name: string, value: string] };

export type Command =
  | "examples"
  | "open"
  | "outline"
  | "highlight"
  | "eval"
  | "diagram"
  | "derive"
  | "check"
  | "report"
  | "sweep"
  | { edit: { changes: Change[] } }
  | { solve: { level: string; steps: boolean } }
  | { root: { measure: string; level: string } }
  | { curve: { times: string } }
  | { compare: { rival: Model } }
  | { simulate: { precision: number } };

export type Format =
  "text" | "latex" | "json" | "csv" | "html" | "fragment" | "svg" | "png" | "pgfplots" | "tikz" | "docx";

export interface Request {
  model: Model;
  command: Command;
  formats?: Format[];
  measures?: string[];
  vary?: string[];
  table?: string;
  file?: Uint8Array;
}

/** Lines and columns count from 1, and columns are code points. */
export interface Place {
  start: Point;
  end: Point;
  label: string;
  isInText: boolean;
}

export interface Problem {
  kind: string;
  isError: boolean;
  message: string;
  repair: string | null;
  places: Place[];
  fixes: { place: Place; text: string }[];
}

export interface Reply {
  /** PNG and Word come in base 64. */
  outputs: Partial<Record<Format | "remark", string>>;
  problems: Problem[];
}

export type ToWorker = { module: WebAssembly.Module } | { request: Request };
export type FromWorker = { progress: Point } | { reply: Reply } | { failure: string };

export interface Example {
  name: string;
  title: string;
  text: string;
}

export interface Parameter {
  name: string;
  meaning: string | null;
  value: number | null;
}

export interface Highlight {
  from: number;
  to: number;
  style: "comment" | "keyword" | "number";
}

export interface Outline {
  parameters: Parameter[];
  tables: string[];
}

export interface Numbers {
  measures: Record<string, { value: number | null }>;
}

export interface Claim {
  name: string;
  line: number;
  verdict: string;
  in_table: boolean;
}

export interface DrawnState {
  name: string;
  standing: Standing | null;
  place: Point;
  centre: Point;
  half: Point;
  line: number | null;
}

export interface DrawnArrow {
  from: string;
  to: string;
  curve: Point[];
  label: { text: string; centre: Point; half: Point };
  line: number | null;
}

export interface Drawing {
  size: Point;
  cell: Point;
  origin: Point;
  states: DrawnState[];
  arrows: DrawnArrow[];
}

export function parsed<T>(reply: Reply): T | undefined {
  return reply.outputs.json === undefined ? undefined : JSON.parse(reply.outputs.json);
}

/** Whether the work was cut short, so that the reply says nothing of the model. */
export function wasStopped(problems: Problem[]): boolean {
  return problems.some((problem) => ["cancelled", "failure"].includes(problem.kind));
}

/** Half of a pair of surrogates is no text to the engine, or in an address. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, "\ufffd");
}

export function refusal(message: string, repair: string | null, kind = "page"): Reply {
  return { outputs: {}, problems: [{ kind, isError: true, message, repair, places: [], fixes: [] }] };
}
