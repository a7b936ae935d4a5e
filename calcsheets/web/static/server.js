// Asking the server. A refusal comes back as `problems`, never as an exception; a request given up, as null.
import { byId, closeDialog, dialog, make } from "./dom.js";

export async function ask(job, data = {}, signal) {
  try {
    const response = await fetch(new URL(`../api/${job}`, import.meta.url), { method: "POST", body: JSON.stringify(data), signal });
    const isJson = response.headers.get("content-type")?.includes("json");
    // A server that was started again refuses this page's token.
    if (isJson || response.status !== 403) {
      const reply = isJson ? await response.json() : { problems: [{ message: await response.text() }], failed: true };
      byId("offline").hidden = true;
      return reply;
    }
  } catch {
    if (signal?.aborted) return null;
  }
  byId("offline").hidden = false;
  return { problems: [{ message: "the editor's server does not answer", isOffline: true }], failed: true };
}

// A job that may take long. If it does, the user is told and can stop it.
export async function askPatiently(title, job, data) {
  const stop = new AbortController();
  let waiting = null;
  const timer = setTimeout(() => {
    waiting = dialog(title, make("progress", { "aria-label": title }), { "": "Stop" }).then(() => stop.abort());
  }, 400);
  const reply = await ask(job, data, stop.signal);
  clearTimeout(timer);
  if (waiting && reply) closeDialog();
  return reply;
}

// Resolves to null if the file cannot be read.
const base64Of = (file) =>
  new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(reader.result?.replace(/^.*?(;base64,|$)/, "") ?? null);
    reader.readAsDataURL(file);
  });

// Resolves to a request that carries the file, or to `problems`. The hint is for a file that is too large.
export async function readUpload(file, mostBytes, hint) {
  if (file.size > mostBytes) return { problems: [{ message: `the file is larger than the limit of ${mostBytes / 1e6} MB`, hint }] };
  const data = await base64Of(file);
  if (data !== null) return { name: file.name, data };
  return { problems: [{ message: "the file could not be read", hint: "close it in other programs, or copy it to this computer, and try again" }] };
}
