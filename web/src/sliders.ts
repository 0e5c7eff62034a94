// A slider and a field for each parameter. They edit the text, and show what it says.

import { byId, element } from "./dom.ts";
import type { Parameter } from "./protocol.ts";
import type { Session } from "./session.ts";

const MOST_SHOWN = 60;

class Slider {
  readonly row: HTMLElement;
  private readonly field: HTMLInputElement;
  private readonly knob: HTMLInputElement;
  /** The value in the middle. The knob reaches a tenth of it, and ten times it. */
  private middle = 1;
  private isSliding = false;
  private isSending = false;

  constructor(
    private readonly session: Session,
    private readonly parameter: Parameter,
  ) {
    const { name, meaning } = parameter;
    this.field = element("input", { ariaLabel: `Value of ${name}`, inputMode: "decimal", placeholder: "value" });
    this.knob = element("input", { type: "range", min: "-1", max: "1", step: "0.02", ariaLabel: `Slider of ${name}` });
    const label = element("span", { title: meaning ?? name }, name);
    this.row = element("div", { className: "slider" }, label, this.knob, this.field);
    this.field.onchange = (): void => {
      this.isSliding = false;
      if (this.field.value.trim() !== "") this.send();
    };
    this.knob.oninput = (): void => {
      const factor = 10 ** this.knob.valueAsNumber;
      this.field.value = String(factor === 1 ? this.middle : Number((this.middle * factor).toPrecision(3)));
      this.send();
      this.isSliding = true;
    };
    this.knob.onpointerdown = this.knob.onblur = (): void => {
      this.isSliding = false;
    };
  }

  /** While one value is on its way, only the latest of the others waits. */
  private async send(): Promise<void> {
    if (this.isSending) return;
    this.isSending = true;
    for (let sent = "", goesOn = this.isSliding; sent !== this.field.value; goesOn = true) {
      sent = this.field.value;
      await this.session.edit([{ value: [this.parameter.name, sent] }], goesOn);
    }
    this.isSending = false;
  }

  show(value: number | null): void {
    if (this.isSending || (value !== null && value === Number(this.field.value) && this.isSliding)) return;
    if (document.activeElement !== this.field) this.field.value = value === null ? "" : String(value);
    this.knob.disabled = !value;

    [this.middle, this.knob.value] = [value ?? 1, "0"];
  }
}

export class Sliders {
  private sliders = new Map<string, Slider>();

  constructor(private readonly session: Session) {}

  show(all: Parameter[]): void {
    const parameters = all.slice(0, MOST_SHOWN);
    if (String(parameters.map((own) => own.name)) !== String([...this.sliders.keys()])) {
      this.sliders = new Map(parameters.map((own) => [own.name, new Slider(this.session, own)]));
      byId("sliders").replaceChildren(...[...this.sliders.values()].map((slider) => slider.row));
    }
    for (const { name, value } of parameters) this.sliders.get(name)?.show(value);
  }
}
