// What each tab asks of the engine, and how it shows the answer.

import { withCopyButtons } from "./copying.ts";
import { button, byId, element, fieldValue, offer, typeset } from "./dom.ts";
import type { Facts } from "./overview.ts";
import { type Claim, type Format, type Model, parsed, type Reply, type Request } from "./protocol.ts";
import { saveButtons } from "./saving.ts";
import type { Session } from "./session.ts";
import { allWork } from "./shelf.ts";

/** One request, and the way to show its reply. */
export interface Part {
  request: Request;
  show: (reply: Reply) => (Node | string)[];
  /** Whether the tab is whole without it. */
  isOptional?: boolean;
}

/** The parts of a tab, or the reason why it has none. */
export type View = (session: Session, facts: Facts) => Part[] | string;

const POINTS = 21;

function saving(title: string, formats: Format[], request: Request): HTMLElement {
  return element("div", { className: "saving" }, `Save the ${title} as`, ...saveButtons(title, formats, () => request));
}

function formulas(title: string, request: Request): Part {
  const show = ({ outputs }: Reply): Node[] => [
    withCopyButtons(typeset(outputs.fragment ?? "", "paper")),
    saving(title, ["docx", "latex"], request),
  ];
  return { request: { ...request, formats: ["fragment"] }, show };
}

function plotted(request: Request, isTableOpen = false): Part {
  const show = ({ outputs }: Reply): Node[] => {
    const table = typeset(outputs.fragment ?? "", "paper");
    for (const figure of table.querySelectorAll("figure")) figure.remove();
    const summary = element("summary", {}, "Table");
    return [
      typeset(outputs.svg ?? "", "plot ink"),
      element("details", { open: isTableOpen }, summary, withCopyButtons(table)),
      saving("plot", ["svg", "png", "pgfplots"], request),
      saving("table", ["csv", "docx", "latex"], request),
    ];
  };
  return { request: { ...request, formats: ["fragment", "svg"] }, show };
}

/** Fills a field, unless the user has typed into it since its `subject` was chosen. */
function suggest(id: string, subject: string, value: string): void {
  const field = byId<HTMLInputElement>(id);
  if (field.dataset.subject !== subject) field.value = value;
  field.dataset.subject = subject;
}

function multiple(value: number | null | undefined, factor: number): string {
  return String(Number(((value || 1) * factor).toPrecision(3)));
}

/** Offers the measures and the parameters in the fields that start with `tab`, and gives the chosen range. */
function chosenRange(tab: string, session: Session, facts: Facts): string {
  offer(
    `${tab}-measure`,
    Object.keys(facts.values).map((name) => [name, name]),
  );
  offer(
    `${tab}-parameter`,
    facts.parameters.map(({ name, meaning }) => [name, meaning ? `${name}: ${meaning}` : name]),
  );
  const name = fieldValue(`${tab}-parameter`);
  const [value, subject] = [facts.parameters.find((own) => own.name === name)?.value, session.work.id + name];
  suggest(`${tab}-from`, subject, multiple(value, 0.5));
  suggest(`${tab}-to`, subject, multiple(value, 2));
  return `${name}=${fieldValue(`${tab}-from`)}:${fieldValue(`${tab}-to`)}`;
}

function lackOfValues(facts: Facts): string | undefined {
  if (Object.keys(facts.values).length === 0) return "This needs a model that gives numbers.";
  return facts.parameters.length === 0 ? "This needs a parameter, such as λ with a line λ = 0.01." : undefined;
}

/** The ranges of the plot, once the user has looked at one of this model. */
export function plottedRanges(session: Session): string[] {
  const [name, second] = [fieldValue("plot-parameter"), fieldValue("plot-second")];
  if (byId("plot-from").dataset.subject !== session.work.id + name) return [];
  const first = `${name}=${fieldValue("plot-from")}:${fieldValue("plot-to")}:${POINTS}`;
  return second ? [first, `${second}=${fieldValue("plot-values")}`] : [first];
}

const plot: View = (session, facts) => {
  const [{ model }, range] = [session, chosenRange("plot", session, facts)];
  const others = facts.parameters.filter(({ name }) => name !== fieldValue("plot-parameter"));
  offer("plot-second", [["", "nothing else"], ...others.map(({ name }): [string, string] => [name, name])]);
  const second = others.find(({ name }) => name === fieldValue("plot-second"));
  suggest(
    "plot-values",
    session.work.id + second?.name,
    [0.5, 1, 2].map((factor) => multiple(second?.value, factor)).join(", "),
  );
  byId("plot-values").hidden = !second;
  const [measure, level, vary] = [fieldValue("plot-measure"), fieldValue("plot-level"), plottedRanges(session)];
  const cutOff: Part = {
    request: { model, command: { root: { measure, level } }, vary: [range, ...vary.slice(1)], formats: ["fragment"] },
    show: ({ outputs }) => [typeset(outputs.fragment ?? "", "paper finding")],
  };
  return (
    lackOfValues(facts) ?? [...(level ? [cutOff] : []), plotted({ model, command: "sweep", measures: [measure], vary })]
  );
};

const time: View = (session, { values }) => {
  const names = Object.keys(values).map((name): [string, string] =>
    name === "MTSF" ? ["R", "Reliability"] : [name, name],
  );
  offer("time-measure", names);
  const measure = fieldValue("time-measure");
  const life = measure === "R" ? Number(values.MTSF?.value?.toPrecision(1)) : 0;
  suggest("time-to", session.work.id + measure, String(life >= 100 ? 2 * life : 40));
  if (names.length === 0) return "This needs a model that gives numbers.";
  return [
    plotted({
      model: session.model,
      command: { curve: { times: `0:${fieldValue("time-to")}:41` } },
      measures: [measure],
    }),
  ];
};

const comparison: View = (session, facts) => {
  const range = chosenRange("compare", session, facts);
  const rivals: [string, string, Model][] = [
    ["", "this model, with a change", { ...session.model, set: [fieldValue("compare-change")] }],
    ...allWork()
      .filter((work) => work.id !== session.work.id)
      .map((work): [string, string, Model] => [work.id, `your ${work.name}`, work]),
    ...session.examples.map((own): [string, string, Model] => [
      own.name,
      `the example ${own.name}`,
      { ...own, tables: {} },
    ]),
  ];
  offer(
    "compare-rival",
    rivals.map(([id, label]) => [id, label]),
  );
  const [id, , rival] = rivals.find((own) => own[0] === fieldValue("compare-rival")) ?? [];
  byId("compare-change").hidden = id !== "";
  if (!rival || (id === "" && !fieldValue("compare-change")))
    return "Choose a second model, or type a line that changes this one.";
  const request = { model: session.model, command: { compare: { rival } }, measures: [fieldValue("compare-measure")] };
  return lackOfValues(facts) ?? [plotted({ ...request, vary: [`${range}:${POINTS}`] }, true)];
};

const claims: View = (session) => {
  const request: Request = { model: session.model, command: "check", table: session.work.claims };
  const show = (reply: Reply): Node[] => {
    const verdicts = withCopyButtons(typeset(reply.outputs.fragment ?? "", "paper"));
    // The first paragraph is the tally, and each claim has one of the others.
    const paragraphs = [...verdicts.querySelectorAll(":scope > p")].slice(1);
    parsed<{ claims: Claim[] }>(reply)?.claims.forEach((claim, i) => {
      paragraphs[i]?.classList.add("verdict", claim.verdict);
      const link = button(`Line ${claim.line}`, () => session.editor.goTo(claim.line), { className: "link" });
      if (claim.in_table) return;
      for (const node of paragraphs[i]?.childNodes ?? [])
        node.nodeValue &&= node.nodeValue.replace(` (line ${claim.line})`, "");
      paragraphs[i]?.prepend(link, " ");
    });
    return [verdicts, saving("verdicts", ["docx", "latex"], request)];
  };
  byId("drop-claims").hidden = session.work.claims === undefined;
  if (session.work.claims === undefined && !/^\s*published/im.test(session.work.text)) {
    return "To check a paper, add a line “published:” and put its formulas and numbers below that. Or open its table as a CSV file.";
  }
  return [{ request: { ...request, formats: ["fragment", "json"] }, show }];
};

const simulation: View = ({ model }) => {
  const request: Request = { model, command: { simulate: { precision: Number(fieldValue("simulate-precision")) } } };
  const show = ({ outputs }: Reply): Node[] => [
    typeset(outputs.fragment ?? "", "paper"),
    saving("estimates", ["csv", "docx", "latex"], request),
  ];
  return [{ request: { ...request, formats: ["fragment"] }, show }];
};

export const VIEWS: Record<string, View> = {
  formulas: ({ model }) => [
    formulas("formulas", { model, command: { solve: { level: fieldValue("level"), steps: false } } }),
  ],
  derivation: ({ model }) => [
    { ...formulas("relations", { model, command: "derive" }), isOptional: true },
    formulas("derivation", { model, command: { solve: { level: "usual", steps: true } } }),
  ],
  claims,
  plot,
  time,
  compare: comparison,
  simulate: simulation,
};
