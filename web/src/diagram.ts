// The live diagram. Each gesture on it is an edit of the text.

import { arrowKey, BLANK, Canvas } from "./canvas.ts";
import { byId, fieldValue, offer } from "./dom.ts";
import { Lane } from "./engine.ts";
import { type Change, type Drawing, type DrawnArrow, type DrawnState, type Point, parsed } from "./protocol.ts";
import type { Session } from "./session.ts";

const HINT = "Double-click to add a state. Drag a state to move it, or its small circle to draw an arrow.";
const STEPS: Record<string, Point> = {
  ArrowLeft: [-0.5, 0],
  ArrowRight: [0.5, 0],
  ArrowUp: [0, -0.5],
  ArrowDown: [0, 0.5],
};

export class Diagram {
  private readonly lane = new Lane();
  private readonly box = byId("diagram");
  private readonly label = byId<HTMLInputElement>("arrow-label");
  private readonly canvas = new Canvas(byId("canvas") as unknown as SVGSVGElement);
  private state: string | undefined;
  private ends: [string, string] | undefined;
  /** Whether the drawing is that of an earlier text, because this one cannot be drawn. */
  private isOld = false;

  constructor(private readonly session: Session) {
    const { svg } = this.canvas;
    svg.onpointerdown = (event): void => this.press(event);
    svg.ondblclick = (event): void => {
      const point = this.canvas.pointOf(event);
      if (event.target === svg && !this.canvas.stateAt(point)) this.add(this.canvas.placeOf(point));
    };
    this.box.onkeydown = (event): void => this.key(event);
    byId("add-state").onclick = (): void => {
      const { states } = this.canvas.drawing;
      this.add([Math.max(-1, ...states.map((state) => state.place[0])) + 1, states[0]?.place[1] ?? 0]);
    };
    byId("enlarge").onclick = (): void => {
      byId("enlarge").ariaPressed = String(this.box.classList.toggle("large"));
    };
    for (const standing of ["up", "down", "failed"]) {
      byId(`mark-${standing}`).onclick = (): unknown => this.state && session.edit([{ [standing]: this.state }]);
    }
    byId("arrow-to").onchange = (): void => {
      if (this.state && fieldValue("arrow-to")) this.selectArrow(this.state, fieldValue("arrow-to"));
    };
    byId("remove-state").onclick = byId("remove-arrow").onclick = (): void => this.remove();
    byId("set-label").onclick = (): void => this.setLabel();
    for (const symbol of byId("arrow-tools").querySelectorAll<HTMLElement>("[data-letter]")) {
      symbol.onclick = (): void => {
        this.label.setRangeText(
          symbol.textContent ?? "",
          this.label.selectionStart ?? 0,
          this.label.selectionEnd ?? 0,
          "end",
        );
        this.label.focus();
      };
    }
  }

  async refresh(isNew: boolean): Promise<void> {
    const { model } = this.session;
    this.box.ariaBusy = "true";
    if (isNew) {
      this.canvas.show(BLANK, "");
      this.select(undefined, undefined);
    }
    const reply = await this.lane.run({ model, command: "diagram", formats: ["svg", "json"] });
    if (!reply) return;
    const [drawing, error] = [parsed<Drawing>(reply), reply.problems.find((problem) => problem.isError)];
    this.isOld = !drawing && error?.kind !== "nothing-to-draw";
    if (!this.isOld) this.canvas.show(drawing ?? BLANK, reply.outputs.svg ?? "");
    this.box.classList.toggle("old", this.isOld);
    this.box.ariaBusy = "false";
    byId("diagram-hint").textContent = this.isOld ? `The present text cannot be drawn: ${error?.message}` : HINT;
    this.select(
      this.stateNamed(this.state)?.name,
      this.ends?.every((end) => this.stateNamed(end)) ? this.ends : undefined,
    );
  }

  private stateNamed(name: string | undefined): DrawnState | undefined {
    return this.canvas.drawing.states.find((state) => state.name === name);
  }

  private arrowNamed(key: string | undefined): DrawnArrow | undefined {
    return this.canvas.drawing.arrows.find((arrow) => arrowKey(arrow) === key);
  }

  private select(state: string | undefined, ends: [string, string] | undefined): void {
    [this.state, this.ends] = [state, ends];
    byId("state-tools").hidden = !state;
    byId("arrow-tools").hidden = !ends;
    byId("diagram-hint").hidden = Boolean(state ?? ends);
    byId("state-name").textContent = state ?? "";
    byId("arrow-name").textContent = ends?.join(" → ") ?? "";
    const own = this.stateNamed(state)?.standing ?? "up";
    for (const standing of ["up", "down", "failed"]) byId(`mark-${standing}`).ariaPressed = String(own === standing);
    offer("arrow-to", [
      ["", "Arrow to…"],
      ...this.canvas.drawing.states.map(({ name }): [string, string] => [name, name]),
    ]);
    byId<HTMLSelectElement>("arrow-to").value = "";
    this.canvas.svg.querySelector(".selected")?.classList.remove("selected");
    this.canvas.target(state ?? ends?.join(" → ") ?? "")?.classList.add("selected");
    const [from, to] = (ends ?? []).map((end) => this.stateNamed(end)?.centre);
    this.canvas.preview(from && to && !this.arrowNamed(ends?.join(" → ")) ? `M${from}L${to}` : "");
  }

  private selectArrow(from: string, to: string): void {
    this.select(undefined, [from, to]);
    this.label.value = this.arrowNamed(`${from} → ${to}`)?.label.text ?? "";
    this.label.focus();
    this.label.select();
  }

  private setLabel(): void {
    if (!this.ends) return;
    const [from, to] = this.ends;
    this.session.edit([{ arrow: [from, to, this.label.value] }]);
    this.select(undefined, undefined);
    this.canvas.target(from)?.focus();
  }

  private remove(): void {
    if (this.state) this.session.edit([{ removeState: this.state }]);
    if (this.ends) this.session.edit([{ arrow: [...this.ends, ""] }]);
    this.select(undefined, undefined);
    byId("add-state").focus();
  }

  /** Pins every state where it is, so that the others stay when one is added or moved. */
  private pins(moved?: string, to?: Point): Change {
    return { place: this.canvas.drawing.states.map(({ name, place }) => [name, name === moved && to ? to : place]) };
  }

  private isFree([x, y]: Point, moved?: string): boolean {
    const isNear = ({ name, place }: DrawnState): boolean =>
      name !== moved && Math.abs(place[0] - x) < 1 && Math.abs(place[1] - y) < 1;
    return !this.canvas.drawing.states.some(isNear);
  }

  private add([x, y]: Point): void {
    if (this.isOld) return;
    const shifts = Array.from({ length: 400 }, (_, i) => (i % 2 === 0 ? -i : i + 1) / 4);
    const shift = shifts.find((own) => this.isFree([x + own, y])) ?? 0;
    this.session.edit([this.pins(), { addState: [x + shift, y] }]);
  }

  private move(state: DrawnState, to: Point): void {
    if (this.isFree(to, state.name) && String(to) !== String(state.place))
      this.session.edit([this.pins(state.name, to)]);
  }

  private press(down: PointerEvent): void {
    const target = down.target as Element;
    const key = target.closest<SVGElement>("[data-key]")?.dataset.key;
    const [state, arrow] = [this.stateNamed(key), this.arrowNamed(key)];
    if (down.button !== 0 || this.isOld) return;
    this.select(state?.name, undefined);
    if (arrow) {
      down.preventDefault();
      this.selectArrow(arrow.from, arrow.to);
    }
    if (state) this.drag(state, down, down.shiftKey || target.classList.contains("handle"));
  }

  /** Dropping a state on another draws an arrow too, since the two cannot share a place. */
  private drag(state: DrawnState, down: PointerEvent, isArrow: boolean): void {
    const { svg } = this.canvas;
    const hasMoved = (event: PointerEvent): boolean =>
      Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > 5;
    const release = (): void => {
      svg.onpointermove = svg.onpointerup = svg.onpointercancel = null;
      this.canvas.preview("");
    };
    svg.setPointerCapture(down.pointerId);
    svg.onpointercancel = release;
    svg.onpointermove = (event): void => {
      const point = this.canvas.pointOf(event);
      const [other, [width, height]] = [this.canvas.stateAt(point), state.half];
      const outline = `M${point[0] - width},${point[1] - height}h${2 * width}v${2 * height}h${-2 * width}z`;
      if (hasMoved(event))
        this.canvas.preview(isArrow || (other && other.name !== state.name) ? `M${state.centre}L${point}` : outline);
    };
    svg.onpointerup = (event): void => {
      release();
      const point = this.canvas.pointOf(event);
      const other = this.canvas.stateAt(point);
      if (!hasMoved(event)) return;
      if (other && other.name !== state.name) this.selectArrow(state.name, other.name);
      else if (!isArrow) this.move(state, this.canvas.placeOf(point));
    };
  }

  private key(event: KeyboardEvent): void {
    const { key, target } = event;
    const own = (target as HTMLElement).dataset.key;
    const [state, arrow, step] = [this.stateNamed(own), this.arrowNamed(own), STEPS[key]];
    if (key === "Escape") this.select(undefined, undefined);
    else if (key === "Enter" && target === this.label) this.setLabel();
    else if (this.isOld || !own) return;
    else if (state && step) this.move(state, [state.place[0] + step[0], state.place[1] + step[1]]);
    else if (key === "Delete" || key === "Backspace") {
      this.select(state?.name, arrow && [arrow.from, arrow.to]);
      this.remove();
    } else if (key !== "Enter" && key !== " ") return;
    else if (arrow) this.selectArrow(arrow.from, arrow.to);
    else {
      this.select(own, undefined);
      byId("mark-up").focus();
    }
    event.preventDefault();
  }
}
