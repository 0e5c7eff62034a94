// Copies formulas as LaTeX, or as the MathML that Word turns into an equation of its own.

import { button, element, notify } from "./dom.ts";

export async function copy(text: string, remark: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // Some browsers keep the clipboard from a local file, but still allow the older way.
    const area = document.body.appendChild(element("textarea", { value: text, className: "unseen" }));
    area.select();
    const isCopied = document.execCommand("copy");
    area.remove();
    if (!isCopied) return notify("this browser does not let the page copy.");
  }
  notify(remark);
}

/** On the page a long formula is in pieces, so that it wraps. Word gets it whole. */
function mathml(formula: Element): string {
  const pieces = [...formula.querySelectorAll("math")].map((piece) => piece.innerHTML);
  return `<math xmlns="http://www.w3.org/1998/Math/MathML" display="block">${pieces.join("").replaceAll("&nbsp;", "\u00a0")}</math>`;
}

export function withCopyButtons(result: HTMLElement): HTMLElement {
  for (const own of result.querySelectorAll<HTMLElement>("button[data-latex]")) {
    const formula = own.parentElement ?? own;
    const asLatex = (): unknown => copy(own.dataset.latex ?? "", "Copied as LaTeX.");
    const forWord = (): unknown => copy(mathml(formula), "Copied. Paste it into Word.");
    const buttons = [
      button("LaTeX", asLatex, { title: "Copy as LaTeX" }),
      button("Word", forWord, { title: "Copy for Word" }),
    ];
    own.replaceWith(element("span", { className: "copies" }, ...buttons));
  }
  return result;
}
