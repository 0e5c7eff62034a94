// Shows the engine's drawing, with a target over each state and arrow for the pointer and the keyboard.

import { shape, typeset } from "./dom.ts";
import type { Drawing, DrawnArrow, DrawnState, Point } from "./protocol.ts";

export const BLANK: Drawing = { size: [200, 60], cell: [70, 66], origin: [30, 30], states: [], arrows: [] };
const MOST_PIXELS_IN_POINT = 1.7;
const MARGIN = 14;

export function arrowKey({ from, to }: DrawnArrow): string {
  return `${from} → ${to}`;
}

function box({ centre: [x, y], half: [width, height] }: { centre: Point; half: Point }, margin: number): SVGElement {
  const size = { width: 2 * (width + margin), height: 2 * (height + margin) };
  return shape("rect", { x: x - width - margin, y: y - height - margin, ...size, rx: 5 });
}

function stateTarget(state: DrawnState): SVGElement {
  const handle = shape("circle", {
    class: "handle",
    cx: state.centre[0] + state.half[0] + 2,
    cy: state.centre[1] - state.half[1] - 2,
    r: 5,
  });
  handle.append(shape("title", {}, document.createTextNode("Drag to another state to draw an arrow")));
  const label = `State ${state.name}${state.standing ? `, ${state.standing}` : ""}`;
  return shape(
    "g",
    { class: "state", "data-key": state.name, tabindex: 0, role: "button", "aria-label": label },
    box(state, 3),
    handle,
  );
}

function arrowTarget(arrow: DrawnArrow): SVGElement {
  const [start, ...rest] = arrow.curve;
  const label = `Arrow from ${arrow.from} to ${arrow.to}: ${arrow.label.text}`;
  const attributes = { class: "arrow", "data-key": arrowKey(arrow), tabindex: 0, role: "button", "aria-label": label };
  return shape("g", attributes, shape("path", { d: `M${start}C${rest.join(" ")}` }), box(arrow.label, 1.5));
}

export class Canvas {
  drawing = BLANK;
  private readonly trace = shape("path", { class: "trace" });

  constructor(readonly svg: SVGSVGElement) {
    new ResizeObserver(() => this.fit()).observe(svg);
  }

  show(drawing: Drawing, picture: string): void {
    const focused = this.svg.contains(document.activeElement) && document.activeElement?.getAttribute("data-key");
    const ink = typeset(picture).querySelector("svg") ?? shape("g", {});
    ink.querySelector(":scope > rect")?.remove();
    ink.setAttribute("width", String(drawing.size[0]));
    ink.setAttribute("height", String(drawing.size[1]));
    ink.setAttribute("aria-hidden", "true");
    this.drawing = drawing;
    this.svg.replaceChildren(
      shape("g", { class: "ink" }, ink),
      ...drawing.arrows.map(arrowTarget),
      ...drawing.states.map(stateTarget),
      this.trace,
    );
    this.fit();
    if (focused) this.target(focused)?.focus({ preventScroll: true });
  }

  target(key: string): SVGElement | undefined {
    return [...this.svg.querySelectorAll<SVGElement>("[data-key]")].find((own) => own.dataset.key === key);
  }

  /** Centres the drawing, as large as fits and no larger than reads well. */
  private fit(): void {
    const [{ width, height }, [across, down]] = [this.svg.getBoundingClientRect(), this.drawing.size];
    const scale = Math.min(MOST_PIXELS_IN_POINT, width / (across + 2 * MARGIN), height / (down + 2 * MARGIN));
    if (scale <= 0) return;
    const [wide, high] = [width / scale, height / scale];
    this.svg.setAttribute("viewBox", `${(across - wide) / 2} ${(down - high) / 2} ${wide} ${high}`);
  }

  pointOf(event: MouseEvent): Point {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM()?.inverse());
    return [x, y];
  }

  /** The nearest place on a grid of half cells. */
  placeOf([x, y]: Point): Point {
    const { origin, cell } = this.drawing;
    return [Math.round((2 * (x - origin[0])) / cell[0]) / 2, Math.round((2 * (y - origin[1])) / cell[1]) / 2];
  }

  stateAt([x, y]: Point): DrawnState | undefined {
    return this.drawing.states.find(
      ({ centre, half }) => Math.abs(x - centre[0]) <= half[0] + 6 && Math.abs(y - centre[1]) <= half[1] + 6,
    );
  }

  /** Outlines what a drag would make, or nothing. */
  preview(path: string): void {
    this.trace.setAttribute("d", path);
  }
}
