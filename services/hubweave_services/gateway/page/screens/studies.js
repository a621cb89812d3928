// The list of studies, and the ways to start one.

import { go, link } from "../address.js";
import { ask, get, route } from "../api.js";
import { redraw } from "../study.js";
import { isZip, upload } from "../upload.js";
import { button, card, dialog, dropZone, fold, input, labelled, moment, note, notify, plainTable, quiet, row } from "../widgets.js";

export async function studiesScreen() {
  const { studies, trash } = await get(route`studies`);
  const isTaken = (name) => studies.some((study) => study.name.toLowerCase() === name.toLowerCase());
  const free = (name, number = 1) => {
    const numbered = number > 1 ? `${name} ${number}` : name;
    return isTaken(numbered) ? free(name, number + 1) : numbered;
  };
  const naming = (title, suggested, make) =>
    dialog(title, labelled("Name of the study", input("name", free(suggested), { required: "" })), "Create", async ({ name }) => {
      if (isTaken(name.trim())) throw new Error(`There is a study called ${name} already. Choose another name.`);
      if (name.includes("/")) throw new Error("A name cannot hold a slash. Leave it out.");
      await make(name.trim());
      go("data", {}, name.trim());
    });
  const fromFiles = (files) =>
    naming(`New study from ${counted(files.length, "file")}`, files[0].name.replace(/\.\w+$/, ""), (name) => upload(name, files.toSorted((a, b) => isZip(b) - isZip(a))));
  const fromSource = (label, source) => button(label, () => naming(label, source, (name) => ask("POST", route`studies`, { name, source })));
  const restore = (id) => ask("POST", route`trash/${id}/restore`).then(redraw);
  const remove = async (name) => {
    const { id } = await ask("DELETE", route`studies/${name}`);
    notify(`${name} is deleted.`, { action: quiet("Undo", () => restore(id)) });
    redraw();
  };
  const purge = ({ id, name }) => dialog(`Delete ${name} for good?`, note("Its files and runs cannot be brought back."), "Delete for good", () => ask("DELETE", route`trash/${id}`).then(redraw));
  const listed = ({ name, changed, runs }) => [
    html("a", { class: "study-link", href: link("data", {}, name) }, name), moment(changed), amount(runs),
    row(
      quiet("Copy", () => naming(`Copy ${name}`, `${name} copy`, (copy) => ask("POST", route`studies/${name}/copies`, { name: copy })), { "aria-label": `Copy ${name}` }),
      html("a", { href: route`studies/${name}/zip`, download: "", "aria-label": `Download ${name}` }, "Download"),
      quiet("Delete", () => remove(name), { "aria-label": `Delete ${name}` })),
  ];
  return [
    html("h1", {}, "Studies"),
    html("div", { class: "split even" },
      dropZone("Drop a workbook, CSV files or a study's zip here. Your files stay as they are.", "Choose files", fromFiles),
      card("Or start from ours", note("Real cities, with invented volumes and costs. The template is a workbook to download and fill in."),
        row(fromSource("The example", "example"), fromSource("A larger example", "large example"), fromSource("The template", "template")))),
    card("Your studies", studies.length
      ? plainTable(["Study", "Changed", "Runs", ""], sortedBy(studies, ({ changed }) => changed, "descending").map(listed))
      : note("None yet. The example takes a minute: open it, press Run, then close a site and run again.")),
    trash.length > 0 && fold("trash", `Deleted studies (${trash.length})`, () =>
      plainTable(["Study", ""], trash.map((entry) => [entry.name, row(quiet("Restore", () => restore(entry.id)), quiet("Delete for good", () => purge(entry)))]))),
  ];
}
