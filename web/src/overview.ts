// What is always shown: the model's problems, its numbers and its parameters.

import { byId, element, typeset } from "./dom.ts";
import { Lane } from "./engine.ts";
import { problemList } from "./problems.ts";
import {
  type Highlight,
  type Numbers,
  type Outline,
  type Parameter,
  type Problem,
  parsed,
  wasStopped,
} from "./protocol.ts";
import type { Session } from "./session.ts";
import { Sliders } from "./sliders.ts";

/** What the other results need to know of the model. */
export interface Facts {
  values: Numbers["measures"];
  parameters: Parameter[];
  problems: Problem[];
}

export class Overview {
  private readonly lane = new Lane();
  private readonly sliders: Sliders;

  constructor(private readonly session: Session) {
    this.sliders = new Sliders(session);
  }

  /** It gives nothing if a later change has overtaken it. */
  async refresh(): Promise<Facts | undefined> {
    const [{ model, editor }, box] = [this.session, byId("numbers")];
    box.ariaBusy = "true";
    const highlights = await this.lane.run({ model, command: "highlight" });
    if (!highlights) return undefined;
    editor.colour(model.text, parsed<Highlight[]>(highlights) ?? []);
    const reply = wasStopped(highlights.problems)
      ? highlights
      : await this.lane.run({ model, command: "eval", formats: ["fragment", "json"] });
    if (!reply) return undefined;
    const isBlank = model.text.trim() === "";
    const [problems, values] = [isBlank ? [] : reply.problems, parsed<Numbers>(reply)?.measures ?? {}];
    const lack = isBlank ? "The numbers will stand here." : "There are no numbers yet.";
    const hasValues = Object.keys(values).length > 0;
    box.replaceChildren(hasValues ? typeset(reply.outputs.fragment ?? "") : element("p", { className: "lack" }, lack));
    box.dataset.values = JSON.stringify(values);
    box.ariaBusy = "false";
    byId("problems").replaceChildren(problemList(problems, editor));
    editor.underline(problems);

    const isStopped = wasStopped(problems);
    const outline = isStopped ? reply : await this.lane.run({ model, command: "outline" });
    if (!outline) return undefined;
    const parameters = isStopped ? [] : (parsed<Outline>(outline)?.parameters ?? []);
    this.sliders.show(parameters);
    return { values, parameters, problems };
  }
}
