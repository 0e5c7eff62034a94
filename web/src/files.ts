// The bar at the top: examples, the user's models, files and links.

import { copy } from "./copying.ts";
import { button, byId, element, notify } from "./dom.ts";
import { Lane } from "./engine.ts";
import { type Example, type Outline, parsed, type Request, wellFormed } from "./protocol.ts";
import { save, saveButtons } from "./saving.ts";
import { type Session, tell } from "./session.ts";
import { allWork, current, forget, keep, newWork, type Work } from "./shelf.ts";

const FIRST_EXAMPLE = "cold-standby-diagram";
const MOST_BYTES = 32_000_000;
const lane = new Lane();

function openKept(session: Session, work: Work): void {
  const signature = (own: Work): string => JSON.stringify([own.text, own.tables]);
  const known = allWork().find((own) => signature(own) === signature(work));
  if (!known) keep(work);
  session.open(known ?? work);
}

function useOfTable(name: string): Promise<string> {
  const dialog = byId<HTMLDialogElement>("table-use");
  byId("table-name").textContent = name;
  dialog.returnValue = "";
  for (const choice of dialog.querySelectorAll("button")) choice.onclick = (): void => dialog.close(choice.value);
  dialog.showModal();
  return new Promise((settle) => {
    dialog.onclose = (): void => settle(dialog.returnValue);
  });
}

async function openTable(session: Session, name: string, table: string): Promise<void> {
  const outline = await lane.run({ model: session.model, command: "outline" });
  const named = (outline && parsed<Outline>(outline))?.tables.find((path) => path.split(/[\\/]/).at(-1) === name);
  const use = named ? "" : await useOfTable(name);
  if (named) session.work.tables = { ...session.work.tables, [named]: table };
  else if (use === "claims") session.work.claims = table;
  else if (use === "transitions") {
    const own = name.replace(/[^\p{L}\d._-]/gu, "-");
    return openKept(session, newWork(own.replace(/\.csv$/i, ""), `Transitions: ${own}\n`, { [own]: table }));
  } else return;
  session.changed();
  if (use === "claims") byId("tab-claims").click();
}

async function openFiles(session: Session, files: File[]): Promise<void> {
  const isTable = (file: File): boolean => /\.csv$/i.test(file.name);
  // A model comes before the tables that it names.
  for (const file of files.toSorted((a, b) => Number(isTable(a)) - Number(isTable(b)))) {
    const bytes = await file
      .slice(0, MOST_BYTES + 1)
      .arrayBuffer()
      .catch(() => undefined);
    if (!bytes) return notify(`The file ${file.name} cannot be read.`);
    const reply = await lane.run({
      model: { name: file.name, text: "", tables: {} },
      command: "open",
      file: new Uint8Array(bytes),
    });
    if (!reply) return;
    const { text, remark } = reply.outputs;
    if (remark) notify(remark);
    tell(reply);
    if (text === undefined) continue;
    if (isTable(file)) await openTable(session, file.name, text);
    else openKept(session, newWork(file.name.replace(/\.[^.]*$/, ""), text));
  }
}

/** Opens the model in the address, and takes it out of there so that a reload keeps later changes. */
function openLink(session: Session): boolean {
  const encoded = /^#model=(.*)/s.exec(location.hash)?.[1];
  if (encoded === undefined) return false;
  history.replaceState(null, "", location.href.split("#")[0]);
  try {
    openKept(session, newWork("shared", decodeURIComponent(encoded)));
    return true;
  } catch {
    notify("this link is damaged or cut short. Ask for it again.");
    return false;
  }
}

function listModels(session: Session): void {
  const entry = (title: string, remark: string, open: () => void): HTMLButtonElement => {
    const own = button("", open, { className: "entry" });
    own.append(element("span", {}, title), element("small", {}, remark));
    return own;
  };
  const example = ({ name, title, text }: Example): HTMLElement =>
    entry(name, title, () => session.open(newWork(name, text)));
  const kept = (work: Work): HTMLElement => {
    const remove = (): void => {
      if (!confirm(`Remove ${work.name} from this browser?`)) return;
      forget(work);
      if (work.id === session.work.id) session.open(current() ?? newWork("model", ""));
    };
    const open = entry(work.name, new Date(work.keptAt).toLocaleString(), () => session.open(work));
    return element("div", { className: "row" }, open, button("✕", remove, { ariaLabel: `Remove ${work.name}` }));
  };
  const own = allWork().map(kept);
  byId("examples").replaceChildren(...session.examples.map(example));
  byId("kept").replaceChildren(
    ...(own.length > 0 ? own : [element("p", {}, "Whatever you change or open is kept here.")]),
  );
}

function wireMenus(session: Session): void {
  const menus = [...document.querySelectorAll<HTMLDetailsElement>("details.menu")];
  for (const menu of menus) menu.querySelector("summary")?.addEventListener("click", () => listModels(session));
  document.addEventListener("click", (event) => {
    for (const menu of menus)
      menu.open &&= menu.contains(event.target as Node) && !(event.target as Element).closest("button");
  });
  document.addEventListener("keydown", (event) => {
    const open = menus.find((menu) => menu.open);
    if (event.key !== "Escape" || !open) return;
    open.open = false;
    open.querySelector("summary")?.focus();
  });
}

/** `varied` gives the ranges of the plot, which a report takes over. */
export async function wireFiles(session: Session, varied: () => string[]): Promise<void> {
  const [chooser, name] = [byId<HTMLInputElement>("chooser"), byId<HTMLInputElement>("name")];
  const request = (command: Request["command"], vary: string[] = []): Request => ({
    model: session.model,
    command,
    vary,
  });
  wireMenus(session);
  byId("new").onclick = (): void => session.open(newWork("model", ""));
  byId("open").onclick = (): void => chooser.click();
  chooser.onchange = (): void => {
    openFiles(session, [...(chooser.files ?? [])]);
    chooser.value = "";
  };
  addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    openFiles(session, [...event.dataTransfer.files]);
  });
  byId("save-model").onclick = (): void => {
    save(`${session.work.name}.model`, session.work.text);
    for (const [path, table] of Object.entries(session.work.tables)) save(path, table);
  };
  byId("save-report").append(...saveButtons("report", ["docx", "latex", "html"], () => request("report", varied())));
  byId("save-diagram").append(...saveButtons("diagram", ["svg", "png", "tikz"], () => request("diagram")));
  byId("share").onclick = (): void => {
    const lack = Object.keys(session.work.tables).length > 0 ? " It does not hold the tables: send those too." : "";
    const text = encodeURIComponent(wellFormed(session.work.text));
    copy(`${location.href.split("#")[0]}#model=${text}`, `Copied a link that holds the whole model.${lack}`);
  };
  name.onchange = (): void => {
    session.work.name = name.value.trim() || "model";
    session.changed();
  };
  session.follow((isNew) => {
    if (isNew) name.value = session.work.name;
  });
  addEventListener("hashchange", () => openLink(session));

  const earlier = openLink(session) ? session.work : current();
  if (earlier && earlier !== session.work) session.open(earlier);
  const reply = await lane.run(request("examples"));
  if (reply) tell(reply);
  session.examples = (reply && parsed<Example[]>(reply)) ?? [];
  const first = session.examples.find((example) => example.name === FIRST_EXAMPLE);
  if (!earlier && first && session.work.text === "") session.open(newWork(first.name, first.text));
}
