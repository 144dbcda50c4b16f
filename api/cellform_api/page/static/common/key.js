// The API key: got with the link that the service prints, or asked for in place of the view. Kept for this tab only.

import { byId, showError, whileBusy } from "./dom.js";

const [KEY, NAME] = ["cellform-key", "cellform-name"];
const UNREACHABLE = "The service cannot be reached. Check that it is running, and try again.";
const form = byId("key-form");
let waiting = [];
// Not read afresh for each request: until the reload, none of this page's may go out under another name's key.
let heldKey = sessionStorage.getItem(KEY);

export const currentKey = () => heldKey;

export function showName({ name }) {
  sessionStorage.setItem(NAME, name);
  byId("key-name").textContent = name;
  byId("signed-in").hidden = !currentKey();
}

/** Resolves once there is a key of the same name, other than the refused one. The view waits behind the form. */
export function askForKey(refused) {
  if (currentKey() !== refused) return Promise.resolve();
  if (form.hidden) {
    showError(byId("key-error"), refused && new Error("Your key is no longer accepted. It may have been revoked."));
    form.hidden = false;
    byId("view").hidden = byId("signed-in").hidden = true;
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    byId("key").focus();
  }
  return new Promise((resolve) => waiting.push(resolve));
}

// A reload is the sure way to drop all that the page holds of another name's work.
function startAfresh() {
  if (location.hash !== "#/jobs") history.replaceState(null, "", "#/");
  location.reload();
}

async function useKey(key) {
  if (!/^[!-~]+$/.test(key)) throw new Error("Paste the whole key. It has no spaces or accents.");
  const response = await fetch("v1/me", { headers: { Authorization: `Bearer ${key}` } }).catch(() => null);
  if (response?.status === 401) throw new Error("That key was not accepted. It may have been revoked.");
  if (!response?.ok) throw new Error(UNREACHABLE);
  const holder = await response.json();
  const earlier = sessionStorage.getItem(NAME);
  sessionStorage.setItem(KEY, key);
  sessionStorage.setItem(NAME, holder.name);
  if (earlier !== null && earlier !== holder.name) {
    startAfresh();
    return;
  }
  heldKey = key;
  showName(holder);
  form.reset();
  form.hidden = true;
  byId("view").hidden = false;
  for (const resolve of waiting) resolve();
  waiting = [];
}

/** If the address holds a ticket, takes it out at once and trades it for the key. Resolves when there is a key. */
export async function followLink() {
  const ticket = location.hash.match(/^#ticket=(\w*)/)?.[1];
  if (ticket === undefined) return;
  history.replaceState(null, "", "#/");
  const headers = { Authorization: `Bearer ${ticket}` };
  try {
    const response = await fetch("page/sign-in", { method: "POST", headers }).catch(() => null);
    if (response?.status === 401) throw new Error("That link no longer works. To sign in again, open the file that the service named when it started.");
    if (!response?.ok) throw new Error(UNREACHABLE);
    await useKey((await response.json()).key);
  } catch (error) {
    // A link gives the name "default", so a tab that has that name has no need of it.
    if (sessionStorage.getItem(NAME) === "default") return;
    const entered = askForKey(currentKey());
    showError(byId("key-error"), error);
    await entered;
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  whileBusy(form.querySelector("button"), () => useKey(byId("key").value.trim())).catch((error) =>
    showError(byId("key-error"), error),
  );
});

// Going back can bring up a page as it was left, from before the key was changed or forgotten.
addEventListener("pageshow", () => heldKey !== sessionStorage.getItem(KEY) && startAfresh());

byId("forget-key").addEventListener("click", () => {
  sessionStorage.removeItem(KEY);
  sessionStorage.removeItem(NAME);
  startAfresh();
});
