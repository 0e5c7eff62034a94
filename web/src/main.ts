// Joins the parts of the page.

import { Diagram } from "./diagram.ts";
import { byId } from "./dom.ts";
import { watchProgress } from "./engine.ts";
import { wireFiles } from "./files.ts";
import { Overview } from "./overview.ts";
import { Session } from "./session.ts";
import { Tabs } from "./tabs.ts";
import { plottedRanges } from "./views.ts";

const session = new Session();
const [overview, tabs, diagram] = [new Overview(session), new Tabs(session), new Diagram(session)];

session.follow(async (isNew) => {
  diagram.refresh(isNew);
  tabs.update(undefined);
  const facts = await overview.refresh();
  if (facts) tabs.update(facts);
});

for (const symbol of byId("symbols").querySelectorAll("button")) {
  symbol.onclick = (): void => session.editor.insert(symbol.value);
}
byId("undo").onclick = (): void => session.editor.undo();
byId("redo").onclick = (): void => session.editor.redo();

// A gesture or a slider is undone as typing is, wherever the focus has gone.
document.addEventListener("keydown", (event) => {
  const key = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : "";
  const isTyping = (event.target as Element).closest("input:not([type=range]), .cm-editor");
  if (key === "s") byId("save-model").click();
  else if (key === "o") byId("open").click();
  else if (isTyping || (key !== "z" && key !== "y")) return;
  else if (key === "z" && !event.shiftKey) session.editor.undo();
  else session.editor.redo();
  event.preventDefault();
});

watchProgress();
wireFiles(session, () => plottedRanges(session));
