// Imports a workbook as a new sheet, opens it, and shows the account of the import and the workbook's check over it.
import { make, showProblems } from "./dom.js";
import { draftRoutes } from "./drafts.js";
import { outline, showFindings } from "./findings.js";
import { routeOf } from "./gallery.js";
import { ask, askPatiently, readUpload } from "./server.js";

const MOST_BYTES = Number(document.body.dataset.workbookBytes);

// `open` takes the new sheet's route, and resolves to the name of a sheet that it left with unsaved work.
let open;
export const onImported = (opener) => (open = opener);

export async function importWorkbook(file) {
  const refuse = ({ problems }) => showProblems(`${file.name} was not imported`, problems);
  const request = await readUpload(file, MOST_BYTES, "save the calculation by itself, without its pictures");
  const reply = request.problems ? request : await askPatiently(`Importing ${file.name}`, "workbook", request);
  if (!reply) return;
  if (reply.problems) return refuse(reply);
  // Unsaved work on a sheet that has since been deleted would otherwise open in place of the import.
  const taken = draftRoutes().filter((route) => route.startsWith("file/")).map((route) => decodeURIComponent(route.slice("file/".length)));
  const saved = await ask("create", { name: file.name, text: reply.text, taken });
  if (saved.problems) return refuse(saved);
  const left = await open(routeOf("file", saved.name));
  const code = (text) => make("code", {}, text);
  const place = ["The sheet is saved as ", code(saved.name), ` in ${document.body.dataset.folder}. The workbook is not changed.`];
  const kept = left && ["Your unsaved work on ", code(left), " is kept, and comes back when you open it again."];
  // A long account pushes the findings out of view.
  const pointer = reply.check?.tone === "fails" && make("strong", { class: "problem" }, "The check of the workbook has findings. They are listed below.");
  const check = reply.check ? [make("h2", {}, "Check of the workbook"), ...outline(reply.check)] : [];
  showFindings(`Import of ${file.name}`, [...outline(reply.account, pointer, place, kept), ...check]);
}
