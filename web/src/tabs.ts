// The tabs of results. Only the one that is shown is worked out.

import { button, byId, element } from "./dom.ts";
import { Lane } from "./engine.ts";
import type { Facts } from "./overview.ts";
import { isSame, problemList } from "./problems.ts";
import { wasStopped } from "./protocol.ts";
import type { Session } from "./session.ts";
import { VIEWS } from "./views.ts";

/** Typesetting more markup than this would stop the page for a noticeable time. */
const MOST_MARKUP = 1_500_000;

export class Tabs {
  private readonly lane = new Lane();
  private readonly result = byId("result");
  private chosen = "formulas";
  /** Absent while the model is being read. */
  private facts: Facts | undefined;

  constructor(private readonly session: Session) {
    const names = Object.keys(VIEWS);
    for (const [i, name] of names.entries()) {
      const tab = byId(`tab-${name}`);
      tab.onclick = (): void => this.choose(name);
      tab.onkeydown = (event): void => {
        const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
        const next = step && names.at((i + step) % names.length);
        if (!next) return;
        this.choose(next);
        byId(`tab-${next}`).focus();
      };
    }
    byId("controls").onchange = (): unknown => this.refresh();
    byId("drop-claims").onclick = (): void => {
      session.work.claims = undefined;
      session.changed();
    };
    this.choose(this.chosen);
  }

  private choose(chosen: string): void {
    this.chosen = chosen;
    for (const name of Object.keys(VIEWS)) {
      Object.assign(byId(`tab-${name}`), { ariaSelected: String(name === chosen), tabIndex: name === chosen ? 0 : -1 });
      byId(`controls-${name}`).hidden = name !== chosen;
    }
    byId("panel").setAttribute("aria-labelledby", `tab-${chosen}`);
    this.result.replaceChildren();
    this.refresh();
  }

  update(facts: Facts | undefined): void {
    this.facts = facts;
    this.refresh();
  }

  private show(nodes: (Node | string)[]): void {
    this.result.replaceChildren(...nodes);
    this.result.ariaBusy = "false";
  }

  private async refresh(): Promise<void> {
    const { facts, session } = this;
    this.lane.drop();
    this.result.ariaBusy = "true";
    if (!facts) return;
    const parts = session.work.text.trim() === "" ? "" : (VIEWS[this.chosen]?.(session, facts) ?? "");
    if (typeof parts === "string") return this.show([element("p", { className: "lack" }, parts)]);
    const [nodes, said]: [(Node | string)[], Facts["problems"]] = [[], [...facts.problems]];
    for (const { request, show, isOptional } of parts) {
      const reply = await this.lane.run(request);
      if (!reply) return;
      const markup = reply.outputs.fragment;
      const isStopped = wasStopped(reply.problems);
      if (markup === undefined && isOptional && !isStopped) continue;
      const fresh = reply.problems.filter((problem) => !said.some((other) => isSame(problem, other)));
      said.push(...fresh);
      nodes.push(problemList(fresh, this.chosen === "compare" ? undefined : session.editor));
      if (isStopped) return this.show([...nodes, button("Try again", () => this.refresh())]);
      if (markup === undefined) {
        if (fresh.length === 0) nodes.push(element("p", { className: "lack" }, "Mend the error above first."));
        break;
      }
      if (markup.length <= MOST_MARKUP) nodes.push(...show(reply));
      else
        nodes.push(
          element("p", { className: "lack" }, "This is too long to show here."),
          ...show({ ...reply, outputs: {} }),
        );
    }
    this.show(nodes);
  }
}
