// Files that are dropped on the page or chosen with a button, and what is done with each kind.
import { checkDocument } from "./checking.js";
import { byId, closeDialog, showProblems } from "./dom.js";
import { importWorkbook } from "./importing.js";

const OWN_DRAG = "application/x-calcsheets";
const refuse = (title, message, hint) => showProblems(title, [{ message, hint }]);

const refuseTable = (file) =>
  refuse(
    `${file.name} was not checked`,
    "a table of values has no formulas to check or import",
    "open a sheet for the same calculation, and paste the cells under “Hand calculation” in the order symbol, value, unit, formula",
  );

// Any other file is tried as a document, so that the checker says what is wrong with it.
const HANDLERS = [
  [/\.(xls[xmb]?|xlt[xm]?|ods)$/i, importWorkbook],
  [/\.(csv|tsv)$/i, refuseTable],
];

function take(files, hasFolder = false) {
  closeDialog(); // which stops a check or an import that is still running
  byId("checked").close();
  if (hasFolder) return refuse("Nothing was checked or imported", "a folder cannot be checked", "open it, and drop one of its files");
  if (files.length > 1) return refuse("Nothing was checked or imported", `${files.length} files were dropped together`, "drop one workbook or one document at a time");
  if (!files.length) return refuse("Nothing was checked or imported", "the browser was given no file", "save the file to a folder, and drop it from there");
  const handle = HANDLERS.find(([names]) => names.test(files[0].name))?.[1] ?? checkDocument;
  handle(files[0]);
}

// A picture that is dragged within the page counts as a file too.
const bringsFiles = ({ dataTransfer: { types } }) => types.includes("Files") && !types.includes(OWN_DRAG);
const showOverlay = (isShown) => byId("drop").togglePopover(isShown);
let entered = null;

function onDrag(event) {
  if (event.type === "dragenter") entered = event.target;
  const isFile = bringsFiles(event);
  if (!isFile && event.target.matches?.("input, textarea")) return;
  // Left to itself, the browser would open the file or the link in place of the editor.
  event.preventDefault();
  event.dataTransfer.dropEffect = isFile ? "copy" : "none";
  showOverlay(isFile && event.type !== "drop");
  if (!isFile || event.type !== "drop") return;
  const { files, items } = event.dataTransfer;
  take([...files], [...items].some((item) => item.webkitGetAsEntry()?.isDirectory));
}

export function acceptDrops(page) {
  for (const type of ["dragenter", "dragover", "drop"]) page.addEventListener(type, onDrag);
  // Within the page, the next element is entered before the last is left.
  page.addEventListener("dragleave", (event) => event.target === entered && showOverlay(false));
  page.addEventListener("dragstart", (event) => event.dataTransfer.setData(OWN_DRAG, "yes"));
}

for (const button of document.querySelectorAll("[data-chooser]")) button.addEventListener("click", () => byId(button.dataset.chooser).click());
for (const chooser of document.querySelectorAll("input[type=file]")) {
  chooser.addEventListener("change", () => {
    if (chooser.files.length) take([...chooser.files]);
    chooser.value = ""; // so that the same file can be chosen again once it is corrected
  });
}
