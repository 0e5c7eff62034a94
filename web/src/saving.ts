// Hands files to the user.

import { button, element, fromBase64 } from "./dom.ts";
import { Lane } from "./engine.ts";
import type { Format, Request } from "./protocol.ts";
import { tell } from "./session.ts";

const KINDS: Partial<Record<Format, [label: string, ending: string]>> = {
  docx: ["Word", "docx"],
  latex: ["LaTeX", "tex"],
  html: ["HTML", "html"],
  csv: ["CSV", "csv"],
  svg: ["SVG", "svg"],
  png: ["PNG", "png"],
  tikz: ["TikZ", "tex"],
  pgfplots: ["pgfplots", "tex"],
};

const lane = new Lane();
let queue: Promise<unknown> = Promise.resolve();

export function save(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A button for each format. `request` is asked at the click, so that the file is never stale. */
export function saveButtons(title: string, formats: Format[], request: () => Request): HTMLButtonElement[] {
  return formats.map((format) => {
    const [label, ending] = KINDS[format] ?? [format, "txt"];
    const write = async (asked: Request): Promise<void> => {
      const reply = await lane.run({ ...asked, formats: [format] });
      const output = reply?.outputs[format];
      if (output === undefined) return reply && tell(reply);
      save(
        `${asked.model.name}-${title}.${ending}`,
        format === "docx" || format === "png" ? fromBase64(output) : output,
      );
    };
    const onclick = (): void => {
      const asked = request();
      queue = queue.then(() => write(asked));
    };
    return button(label, onclick, { ariaLabel: `Save the ${title} as ${label}` });
  });
}
