// Ties the page together: the address picks the gallery or a sheet, and each control calls its part.
import { download, pasted, review, size } from "./actions.js";
import { byId, closeDialog, fill, showProblems, toast } from "./dom.js";
import { hasUnkeptDrafts, readDraft } from "./drafts.js";
import { acceptDrops } from "./dropping.js";
import { clearForm, onFieldInput } from "./form.js";
import { routeOf, showGallery } from "./gallery.js";
import { onImported } from "./importing.js";
import { clearPreview, listen, ready } from "./preview.js";
import { clearResults, select, selectAnchor } from "./results.js";
import { lookAtDisk, save } from "./saving.js";
import { ask } from "./server.js";
import { Sheet } from "./sheet.js";
import { onSourceInput } from "./source.js";

const WATCH_INTERVAL = 1000;
let sheet = null;

function show(view) {
  byId("gallery").hidden = view !== "gallery";
  byId("editor").hidden = byId("tools").hidden = view !== "editor";
}

async function openRoute() {
  const route = location.hash.slice(1);
  const [origin, ...parts] = route.split("/");
  sheet?.close();
  sheet = null;
  fill(byId("kept"));
  closeDialog();
  byId("checked").close();
  show("");
  if (!parts.length) {
    document.title = "calcsheets";
    await showGallery();
    return sheet || show("gallery");
  }
  const name = decodeURIComponent(parts.join("/"));
  const [opened, draft] = [await ask("open", { origin, name }), readDraft(routeOf(origin, name))];
  if (route !== location.hash.slice(1)) return;
  const isMissing = origin === "file" && !opened.version && draft?.text === undefined;
  if (opened.problems || isMissing) {
    await showProblems("Cannot open it", opened.problems ?? [{ message: `there is no sheet \`${name}\` in this folder` }]);
    return location.replace("#start");
  }
  for (const clear of [clearForm, clearPreview, clearResults]) clear();
  fill(byId("findings"));
  byId("size").hidden = byId("review-pdf").hidden = true;
  sheet = Object.assign(new Sheet(routeOf(origin, name), origin, opened), draft, { edits: new Map(draft?.edits) });
  sheet.onPreview = () => byId("findings").hasChildNodes() && review(sheet, true);
  byId("claims").value = sheet.claims;
  show("editor");
  document.querySelector("[role=tab][aria-selected=true]").focus();
  sheet.refresh();
  if (sheet.isUnsaved) toast("Your unsaved work is back. Undo returns to the sheet as it was.");
}

// Not through `hashchange`, because the account is shown once the sheet is open.
async function openImported(route) {
  sheet?.keep();
  const left = sheet?.isUnsaved && byId("name").textContent;
  history.pushState(null, "", `#${route}`);
  await openRoute();
  return left;
}

function onKey(event) {
  if (!sheet || document.querySelector("dialog[open]")) return;
  const key = (event.ctrlKey || event.metaKey) && !event.altKey ? event.key.toLowerCase() : "";
  if (event.key === "Escape" && byId("downloads").open) closeMenu();
  else if (event.key === "Escape") select(null);
  else if (key === "s") save(sheet, event.shiftKey);
  else if (event.target === byId("claims")) return key === "enter" && review(sheet);
  else if (key === "y" || (key === "z" && event.shiftKey)) sheet.travel(sheet.future, sheet.past);
  else if (key === "z") sheet.undo();
  else return;
  event.preventDefault();
}

function closeMenu() {
  byId("downloads").open = false;
  byId("downloads").firstElementChild.focus();
}

function wireTabs() {
  const tabs = [...document.querySelectorAll("[role=tab]")];
  for (const [index, tab] of tabs.entries()) {
    tab.addEventListener("click", () => {
      for (const other of tabs) {
        other.ariaSelected = other === tab;
        other.tabIndex = other === tab ? 0 : -1;
        byId(other.getAttribute("aria-controls")).hidden = other !== tab;
      }
      byId("editor").dataset.tab = tab.getAttribute("aria-controls");
    });
    tab.addEventListener("keydown", (event) => {
      const next = { ArrowRight: tabs[(index + 1) % tabs.length], ArrowLeft: tabs.at(index - 1) }[event.key];
      next?.focus();
      next?.click();
    });
  }
}

const clicks = {
  undo: () => sheet.undo(),
  redo: () => sheet.travel(sheet.future, sheet.past),
  size: () => size(sheet),
  save: () => save(sheet, false),
  "save-as": () => save(sheet, true),
  "review-run": () => review(sheet),
  "review-pdf": () => download(sheet, "pdf", pasted()),
};
for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
document.addEventListener("click", ({ target }) => {
  if (target.dataset.format) {
    closeMenu();
    download(sheet, target.dataset.format);
  } else if (!target.closest("#downloads")) byId("downloads").open = false;
});
byId("claims").addEventListener("input", (event) => {
  sheet.claims = event.target.value;
  sheet.keep();
  if (event.inputType === "insertFromPaste" || byId("findings").hasChildNodes()) review(sheet, true);
});
byId("decimal").addEventListener("input", () => byId("findings").hasChildNodes() && review(sheet, true));
document.addEventListener("keydown", onKey);
// A file that the sheet lacked may have been put there meanwhile.
window.addEventListener("focus", () => sheet?.problems.length && sheet.updatePreview());
window.addEventListener("hashchange", openRoute);
window.addEventListener("beforeunload", (event) => {
  sheet?.keep();
  if (hasUnkeptDrafts()) event.preventDefault();
});
// Another tab may have replaced or removed the draft of this one.
window.addEventListener("storage", () => sheet?.isUnsaved && sheet.keep());
onFieldInput((...edit) => sheet?.edit(...edit), (...edit) => sheet?.editInPart(...edit));
onSourceInput((text) => sheet.setText(text, "source"));
onImported(openImported);
wireTabs();
acceptDrops(document);

await ready;
acceptDrops(byId("preview").contentDocument);
listen(selectAnchor, onKey);
if (!location.hash && document.body.dataset.sheet) history.replaceState(null, "", `#${routeOf("file", document.body.dataset.sheet)}`);
await openRoute();
for (;;) {
  if (sheet && !document.hidden) await lookAtDisk(sheet);
  await new Promise((resolve) => setTimeout(resolve, WATCH_INTERVAL));
}
