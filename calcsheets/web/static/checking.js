// Checks the arithmetic of someone's document, and shows the findings over the page.
import { make, offerFile, showProblems } from "./dom.js";
import { outline, showFindings } from "./findings.js";
import { askPatiently, readUpload } from "./server.js";

const MOST_BYTES = Number(document.body.dataset.documentBytes);
const MARKED = { pdf: "PDF", docx: "Word file", html: "web page" };

export async function checkDocument(file) {
  // Read once, so that a download is of the version whose findings are shown.
  const request = await readUpload(file, MOST_BYTES, "split it, or print only the pages with calculations to PDF");
  const reply = request.problems ? request : await askPatiently(`Checking ${file.name}`, "document", request);
  if (!reply) return;
  if (reply.problems) return showProblems(`${file.name} was not checked`, reply.problems);
  showFindings(`Arithmetic check of ${file.name}`, outline(reply), [
    make("button", { class: "primary", onclick: () => download(request, "marked") }, `Download marked-up ${MARKED[reply.marked]}`),
    make("button", { onclick: () => download(request, "summary") }, "Download summary (PDF)"),
  ]);
}

async function download(request, output) {
  const reply = await askPatiently("Making the document", "document", { ...request, output });
  if (reply?.problems) showProblems("No document was made", reply.problems);
  else if (reply) offerFile(reply);
}
