// The page's addresses. All that a view needs is in its address, so each survives a reload and can be bookmarked.

import { get } from "./common/api.js";
import { byId, el, errorBox, fill, showError } from "./common/dom.js";
import { followLink, showName } from "./common/key.js";
import { showIdea } from "./idea/idea.js";
import { watchDrops } from "./plant/files.js";
import { showHome } from "./plant/home.js";
import { showPlant, takeFiles } from "./plant/workbench.js";
import { showBatch } from "./work/batch.js";
import { showComparison } from "./work/compare.js";
import { showJob } from "./work/job.js";
import { showJobs } from "./work/jobs.js";

// A view is called with its element, {signal, query} and the ids in its address. It resolves once it is drawn.
const VIEWS = [
  [/^\/plants\/([\w-]+)$/, "#/", showPlant],
  [/^\/jobs$/, "#/jobs", showJobs],
  [/^\/jobs\/([\w-]+)$/, "#/jobs", showJob],
  [/^\/jobs\/([\w-]+)\/idea$/, "#/jobs", showIdea],
  [/^\/batches\/([\w-]+)$/, "#/jobs", showBatch],
  [/^\/compare\/([\w-]+)\/([\w-]+)$/, "#/jobs", showComparison],
  [/^/, "#/", showHome],
];
let leaving = new AbortController();

async function route() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [path, query] = location.hash.slice(1).split("?");
  const [pattern, section, show] = VIEWS.find(([candidate]) => candidate.test(path));
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === section ? "page" : null;
  const view = el("div");
  fill(byId("view"), view);
  document.title = "cellform";
  try {
    await show(view, { signal, query: new URLSearchParams(query) }, ...path.match(pattern).slice(1));
  } catch (error) {
    const box = errorBox();
    showError(box, error);
    const again = el("button", { type: "button", onclick: route }, "Try again");
    fill(view, el("h1", { tabindex: -1 }, "This cannot be shown"), box, el("p", { class: "tools" }, again));
  }
  if (signal.aborted || view.contains(document.activeElement)) return;
  view.querySelector("h1")?.focus({ preventScroll: true });
  scrollTo(0, history.state?.scroll ?? 0);
}

// The browser would restore the place before the view has its rows.
history.scrollRestoration = "manual";
addEventListener(
  "click",
  ({ target }) => target.closest("a") && history.replaceState({ ...history.state, scroll: scrollY }, ""),
  true,
);
addEventListener("hashchange", () => followLink().then(route));
watchDrops(takeFiles);
await followLink();
// If the service is out of reach, the view says so.
get("v1/me").then(showName, () => {});
route();
