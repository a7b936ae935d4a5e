// Unsaved work, kept in the browser by folder and sheet.
const prefix = `calcsheets:${document.body.dataset.folder}#`;
const known = new Map(); // what this tab last read or wrote; anything else there is another tab's work
const unkept = new Map(); // drafts that last only as long as this tab

export const hasUnkeptDrafts = () => unkept.size > 0;

export function draftRoutes() {
  try {
    return [...unkept.keys(), ...Object.keys(localStorage).filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length))];
  } catch {
    return [...unkept.keys()];
  }
}

export function readDraft(route) {
  try {
    if (!unkept.has(route)) known.set(route, localStorage.getItem(prefix + route));
    return unkept.get(route) ?? JSON.parse(known.get(route));
  } catch {
    return null;
  }
}

// Returns whether it will outlast the tab. Without a draft, this tab's old one is removed.
export function keepDraft(route, draft) {
  const isKept = store(route, draft ? JSON.stringify(draft) : null) || !draft;
  if (isKept) unkept.delete(route);
  else unkept.set(route, draft);
  return isKept;
}

function store(route, text) {
  try {
    if (![null, text, known.get(route)].includes(localStorage.getItem(prefix + route))) return false;
    if (text) localStorage.setItem(prefix + route, text);
    else localStorage.removeItem(prefix + route);
    known.set(route, text);
    return true;
  } catch {
    return false;
  }
}
