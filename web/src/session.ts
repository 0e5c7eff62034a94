// The model that is open, and those who follow it.

import { byId, notify } from "./dom.ts";
import { Editor } from "./editor.ts";
import { Lane } from "./engine.ts";
import type { Change, Example, Model, Reply } from "./protocol.ts";
import { keep, newWork, setCurrent, type Work } from "./shelf.ts";

export class Session {
  work: Work = newWork("", "");
  examples: Example[] = [];
  readonly editor = new Editor(byId("editor"), () => this.changed());
  private readonly followers: ((isNew: boolean) => void)[] = [];
  private readonly lane = new Lane();
  private gestures: Promise<unknown> = Promise.resolve();

  get model(): Model {
    return { name: this.work.name, text: this.work.text, tables: this.work.tables };
  }

  /** `follower` hears of each change, and whether it is to another model. */
  follow(follower: (isNew: boolean) => void): void {
    this.followers.push(follower);
  }

  changed(): void {
    this.work.text = this.editor.text;
    keep(this.work);
    for (const follower of this.followers) follower(false);
  }

  open(work: Work): void {
    this.work = work;
    this.editor.open(work.text);
    work.text = this.editor.text;
    setCurrent(work);
    for (const follower of this.followers) follower(true);
  }

  /** Has the engine edit the text. Gestures take turns, and one that typing has overtaken starts again. */
  edit(changes: Change[], goesOn = false): Promise<void> {
    const { work } = this;
    const make = async (): Promise<void> => {
      const { model } = this;
      const reply = await this.lane.run({ model, command: { edit: { changes } } });
      if (!reply || work !== this.work) return;
      if (model.text !== work.text) return make();
      if (reply.outputs.text === undefined) tell(reply);
      else this.editor.become(reply.outputs.text, goesOn);
    };
    const done = this.gestures.then(make);
    this.gestures = done;
    return done;
  }
}

/** Says why a request has given nothing. */
export function tell(reply: Reply): void {
  const problem = reply.problems.find((own) => own.isError) ?? reply.problems[0];
  if (problem) notify([problem.message, problem.repair].filter(Boolean).join(": "));
}
