// The text of the model, which is the one source of truth.

import { defaultKeymap, history, historyKeymap, isolateHistory, redo, undo } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, StateEffect, StateField, type Text, Transaction } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import type { Highlight, Place, Point, Problem } from "./protocol.ts";

const setColours = StateEffect.define<DecorationSet>();

/** The colours that the library has found. They move with the text until it has read that again. */
const colours = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (marks, change) => change.effects.find((effect) => effect.is(setColours))?.value ?? marks.map(change.changes),
  provide: (field) => EditorView.decorations.from(field),
});

function offset(text: Text, [line, column]: Point): number {
  const own = text.line(Math.min(Math.max(line, 1), text.lines));
  return own.from + [...own.text].slice(0, column - 1).join("").length;
}

export class Editor {
  private readonly view: EditorView;

  constructor(
    parent: HTMLElement,
    private readonly onChange: () => void,
  ) {
    this.view = new EditorView({ parent, state: this.fresh("") });
  }

  private fresh(doc: string): EditorState {
    const extensions = [
      [lineNumbers(), lintGutter(), history(), bracketMatching(), colours],
      keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      placeholder("Type arrows such as S0 → S1 : λ, paste your relations, or draw below."),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "The model" }),
      EditorView.updateListener.of((update) => update.docChanged && this.onChange()),
      // A dropped file is opened, and not pasted.
      EditorView.domEventHandlers({ drop: (event) => (event.dataTransfer?.files.length ?? 0) > 0 }),
    ];
    return EditorState.create({ doc, extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Starts on another model, with no history. */
  open(text: string): void {
    this.view.setState(this.fresh(text));
  }

  /** Changes the text in one step that can be undone. A step that `goesOn` is undone with the one before it. */
  become(text: string, goesOn = false): void {
    const old = this.text;
    let [start, tail] = [0, 0];
    while (start < old.length && old[start] === text[start]) start++;
    while (tail < Math.min(old.length, text.length) - start && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    if (old === text) return;
    this.view.dispatch({
      changes: { from: start, to: old.length - tail, insert: text.slice(start, text.length - tail) },
      annotations: goesOn ? Transaction.userEvent.of("input.type.compose") : isolateHistory.of("before"),
    });
  }

  insert(symbol: string): void {
    this.view.dispatch(this.view.state.replaceSelection(symbol), { scrollIntoView: true, userEvent: "input.type" });
    this.view.focus();
  }

  undo(): void {
    undo(this.view);
  }

  redo(): void {
    redo(this.view);
  }

  private range(place: Place): { from: number; to: number } {
    return { from: offset(this.view.state.doc, place.start), to: offset(this.view.state.doc, place.end) };
  }

  goTo(target: Place | number): void {
    const { doc } = this.view.state;
    const { from, to } = typeof target === "number" ? doc.line(Math.min(target, doc.lines)) : this.range(target);
    this.view.dispatch({
      selection: { anchor: from, head: to },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
    this.view.focus();
  }

  /** A function that makes the fix, unless the text has changed by then. */
  fixer(fix: Problem["fixes"][number]): () => void {
    const [{ doc }, range] = [this.view.state, this.range(fix.place)];
    return () => {
      if (!this.view.state.doc.eq(doc)) return;
      this.view.dispatch({ changes: { ...range, insert: fix.text }, annotations: isolateHistory.of("full") });
    };
  }

  /** Colours the text, if it is still the one that was `read`. */
  colour(read: string, highlights: Highlight[]): void {
    if (read !== this.text) return;
    const marks = highlights.map(({ from, to, style }) => Decoration.mark({ class: `model-${style}` }).range(from, to));
    this.view.dispatch({ effects: setColours.of(Decoration.set(marks)) });
  }

  underline(problems: Problem[]): void {
    const marks = problems.flatMap((problem): Diagnostic[] => {
      const [place] = problem.places;
      if (!place?.isInText) return [];
      const message = [problem.message, problem.repair].filter(Boolean).join("\n");
      const actions = problem.fixes.map((fix) => ({ name: fix.place.label, apply: this.fixer(fix) }));
      return [{ ...this.range(place), severity: problem.isError ? "error" : "warning", message, actions }];
    });
    this.view.dispatch(setDiagnostics(this.view.state, marks));
  }
}
