// Errors and warnings as a list, each with a link to its line and a button for each fix.

import { button, element } from "./dom.ts";
import type { Editor } from "./editor.ts";
import type { Problem } from "./protocol.ts";

const MOST_SHOWN = 40;

/** The engine quotes the user's text between backticks. */
function words(text: string): (Node | string)[] {
  return text.split("`").map((part, i) => (i % 2 === 1 ? element("code", {}, part) : part));
}

export function isSame(a: Problem, b: Problem): boolean {
  return a.message === b.message && String(a.places[0]?.start) === String(b.places[0]?.start);
}

/** Without an `editor`, the problems are not about the text that is open. */
export function problemList(problems: Problem[], editor?: Editor): HTMLElement {
  const item = (problem: Problem): HTMLElement => {
    const place = problem.places.find((own) => own.isInText);
    const link =
      place && editor ? [button(`Line ${place.start[0]}`, () => editor.goTo(place), { className: "link" }), " "] : [];
    const fixes = editor
      ? problem.fixes.map((fix) => button(fix.place.label, editor.fixer(fix), { className: "fix" }))
      : [];
    const kind = element("strong", {}, problem.isError ? "Error: " : "Warning: ");
    return element(
      "li",
      { className: problem.isError ? "error" : "warning" },
      element("div", {}, ...link, kind, ...words(problem.message)),
      element("div", { className: "repair" }, ...words(problem.repair ?? "")),
      ...fixes,
    );
  };
  const ordered = problems.toSorted((a, b) => Number(b.isError) - Number(a.isError));
  const rest = ordered.length > MOST_SHOWN ? [element("li", {}, `and ${ordered.length - MOST_SHOWN} more`)] : [];
  return element("ul", { className: "problems" }, ...ordered.slice(0, MOST_SHOWN).map(item), ...rest);
}
