// Putting the server's answers on the page, and marking the numbers as old while a change has not reached it.

import { isBehind, isWaiting } from "./queue.mjs";

/** @typedef {import("./queue.mjs").State} State */

const SLOW_MS = 450; // a bar appears only if an answer takes this long, so a quick one never flickers
const OLD_MS = 1500;
const TAKES_NUMBERS = "[data-image], [data-action*=copy_minutes], [data-action*=download]";

let values = {}; // of the fields, as last answered
let errors = {};
let isChanging = false;

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {Record<string, object>} regions */
export function showRegions(regions) {
  for (const [id, props] of Object.entries(regions)) window.dash_clientside.set_props(id, props);
}

/**
 * With no arguments, the fields go back to what the server last gave. One that is still to be sent keeps its value.
 * @param {State} state
 * @param {object} [newValues]
 * @param {object} [newErrors]
 */
export function showFields(state, newValues, newErrors) {
  [values, errors] = newValues && newErrors ? [newValues, newErrors] : [values, {}];
  const unanswered = state.phase === "showing" ? state.waiting : [...state.sent, ...state.waiting];
  window.nsrkc.showValues(values, errors, unanswered.map((action) => action.field));
}

/** @param {{name: string, content: string}} file */
export function save({ name, content }) {
  const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  const anchor = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(new Blob([bytes])) });
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), 60000);
}

/** Plotly's uirevision alone would forget these when a figure moves to another place on the page. */
export function hiddenLines() {
  const traces = [...document.querySelectorAll(".js-plotly-plot")].flatMap((plot) => /** @type {any} */ (plot).data ?? []);
  return traces.filter((trace) => trace.visible === "legendonly" && trace.uid).map((trace) => trace.uid);
}

/**
 * A class of the body that comes only once its cause has lasted.
 * @param {string} name
 * @param {number} ms
 */
function lateClass(name, ms) {
  let timer = 0;
  return (/** @type {boolean} */ holds, atOnce = false) => {
    if (holds && !atOnce) {
      timer ||= setTimeout(() => document.body.classList.add(name), ms);
      return;
    }
    clearTimeout(timer);
    timer = 0;
    document.body.classList.toggle(name, holds);
  };
}

const markSlow = lateClass("slow", SLOW_MS);
const markOld = lateClass("old", OLD_MS);

/** @param {State} state */
export function showState(state) {
  const { trouble, phase } = state;
  isChanging = isBehind(state);
  markSlow(isWaiting(state) && phase !== "showing");
  markOld(isChanging && (phase !== "showing" || state.waiting.length > 0), Boolean(trouble?.canPass));
  if (isChanging && phase === "showing" && !trouble) markOld(false); // a long drag is answered all the way
  let text = trouble ? `${trouble.cause} Nothing was changed by it.` : "";
  if (trouble?.canPass) {
    text = `${trouble.cause} ${isChanging ? "The numbers shown are old. Your change is kept, and will be sent. " : ""}Trying again…`;
  }
  const [words, button] = /** @type {HTMLElement[]} */ ([...element("trouble").children]);
  if (words.textContent !== text) words.textContent = text;
  element("trouble").hidden = !text;
  button.hidden = !(trouble?.canPass && isChanging);
}

const isOld = () => document.body.classList.contains("old");

// A picture is made in the browser, so it cannot wait its turn behind a change as a download does.
document.addEventListener(
  "click",
  (event) => {
    const button = event.target instanceof Element && event.target.closest(TAKES_NUMBERS);
    if (button && isChanging && (isOld() || button.matches("[data-image]"))) event.stopImmediatePropagation();
  },
  true,
);
document.addEventListener("copy", (event) => isOld() && !document.activeElement?.matches("input, textarea") && event.preventDefault());
window.addEventListener("beforeunload", (event) => isOld() && event.preventDefault());
