// The files to take away, and the command that repeats the solve.

import { current, fetched } from "./api.js";
import { byId, make } from "./dom.js";

const tell = (notes) => byId("caveats").replaceChildren(...notes.map((note) => make("li", {}, note)));

async function save(kind, name) {
  tell([`Writing ${name}…`]);
  try {
    const response = await fetched(`take/${kind}`);
    const href = URL.createObjectURL(await response.blob());
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    tell([`${name} is in your downloads.`, ...JSON.parse(decodeURIComponent(response.headers.get("X-Notes")))]);
  } catch (error) {
    tell([error.message]);
  }
}

byId("take").onclick = () => {
  const { downloads, command, caveats } = current().plan;
  const button = ([kind, name, label]) =>
    make(
      "button",
      { type: "button", id: `take-${kind}`, onclick: () => save(kind, name) },
      make("b", {}, label),
      make("span", { className: "aside" }, name),
    );
  byId("files").replaceChildren(...downloads.map(button));
  byId("withheld").hidden = downloads.some(([kind]) => kind === "report");
  byId("command").textContent = command;
  byId("unwritten").replaceChildren(...caveats.map((note) => make("p", { className: "callout" }, note)));
  tell([]);
  byId("away").showModal();
};
byId("copy").onclick = () =>
  navigator.clipboard.writeText(byId("command").textContent).then(
    () => tell(["The command is copied."]),
    () => tell(["The browser did not allow that. Select the command and copy it."]),
  );
byId("close").onclick = () => byId("away").close();
