// The files to take away, and the command that repeats the solve. Each is of the version that is shown.

import { fetched } from "../server.js";
import { state, update } from "../store.js";
import { refresh } from "../sync.js";
import { bullets, button, dialog, el, said } from "../ui.js";

const KEPT_FOR = 60_000; // milliseconds in which the browser saves a file
let told = { version: null, notes: [] };

function tell(version, ...notes) {
  told = { version, notes };
  update();
}

async function save(kind, name) {
  const { version } = state;
  update({ error: "" });
  tell(version, `Writing ${name}…`);
  try {
    const read = async (response) => [await response.blob(), response.headers.get("X-Notes")];
    const [blob, notes] = await fetched(`take/${kind}?version=${version}`, {}, read);
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), KEPT_FOR);
    tell(version, `${name} is in your downloads.`, ...JSON.parse(decodeURIComponent(notes)));
  } catch (error) {
    tell(null);
    update({ error: error.message });
    refresh();
  }
}

const copy = (text) =>
  navigator.clipboard.writeText(text).then(
    () => tell(state.version, "The command is copied."),
    () => tell(state.version, "The browser did not allow that. Select the command and copy it."),
  );

export function away({ plan }) {
  const { downloads, command, caveats, needs, answer } = plan;
  const disabled = Boolean(state.waiting || state.ahead || state.search);
  const offer = ([kind, name, label]) =>
    button(
      `#take-${kind}.offer`,
      { key: kind, disabled, onClick: () => save(kind, name) },
      el("b", label),
      el("span.aside", name),
    );
  const needed = downloads.filter(([kind]) => needs.includes(kind)).map(([, name]) => name);
  return dialog(
    "away",
    "Take it away",
    [
      el("p#taken", `${plan.name} · ${state.ahead?.headline ?? answer.headline}`),
      !downloads.some(([kind]) => kind === "report") &&
      el("p#withheld.callout.clash", "This schedule breaks something, so it is not handed out. Solve first, or undo."),
      caveats.map((note) => el("p.callout", said(note))),
      el("div#files", downloads.map(offer)),
      el("div#told.aside", { role: "status" }, told.version === state.version && bullets(told.notes)),
      el("h3", "The command that asks this question"),
      el("pre#command", { tabIndex: 0 }, command),
      needed.length > 0 && el("p#needs.aside", `Run it in a folder that holds ${needed.join(" and ")}, from above.`),
    ],
    undefined,
    button("#copy", { onClick: () => copy(command) }, "Copy the command"),
  );
}
