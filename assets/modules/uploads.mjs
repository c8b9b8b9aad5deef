// File pickers. A folder or a large archive is only listed, and the server says which parts of it the models use.

import { ask, jsonWith, route } from "./http.mjs";

/** @typedef {import("./queue.mjs").Action} Action */
/** @typedef {{name: string, size: number, content?: string, parts?: Record<number, string>, unreadable?: boolean}} SentFile */

const MOST_SENT_WHOLE = 30e6; // the server states the limit on what it will not take
const MOST_WORTH_SENDING_WHOLE = 2e6; // of an archive, which may be mostly what no model uses
const MOST_ROUNDS = 40;
const PATIENCE_MS = 180000;
const FINDS_MODELS = ["upload", "pin_run"];

/**
 * @param {Blob} blob all of the file, or a part
 * @param {SentFile} file which is marked if the browser cannot read it, for the server to say so
 * @returns {Promise<string>} in base64
 */
function encoded(blob, file) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onerror = () => (file.unreadable = true);
    reader.onloadend = () => resolve(String(reader.result ?? "").split(",")[1] ?? "");
    reader.readAsDataURL(blob);
  });
}

/**
 * Fills in the parts that the server asks for, until it asks for none or cannot be reached.
 * @param {File[]} chosen
 * @param {SentFile[]} files
 */
async function addWantedParts(chosen, files) {
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const outcome = await ask(route("parts"), { files }, PATIENCE_MS, jsonWith("length"));
    /** @type {[number, number, number][]} */
    const wanted = "found" in outcome ? outcome.found : [];
    if (!wanted.length) return;
    await Promise.all(
      wanted.map(async ([at, start, stop]) => {
        const part = await encoded(chosen[at].slice(start, stop), files[at]);
        (files[at].parts ??= {})[start] = part;
      }),
    );
  }
}

/**
 * @param {HTMLInputElement} input
 * @param {string} type of the action that takes the files
 * @returns {Promise<SentFile[]>}
 */
async function filesOf(input, type) {
  const chosen = [...(input.files ?? [])];
  /** @type {SentFile[]} */
  const files = chosen.map((file) => ({ name: file.webkitRelativePath || file.name, size: file.size }));
  const total = chosen.reduce((sum, file) => sum + file.size, 0);
  const isLarge = total > (chosen.some((file) => /\.zip$/i.test(file.name)) ? MOST_WORTH_SENDING_WHOLE : MOST_SENT_WHOLE);
  if (FINDS_MODELS.includes(type) && (input.webkitdirectory || isLarge)) {
    await addWantedParts(chosen, files);
  } else if (total <= MOST_SENT_WHOLE) {
    await Promise.all(files.map(async (file, at) => (file.content = await encoded(chosen[at], file))));
  }
  return files;
}

/** @type {SentFile[]} */
let lastFiles = [];

/** @param {Action} action An answer to a question about the files takes them along again, as the server keeps nothing. */
export const withFiles = (action) => (action.files ? { ...action, files: lastFiles } : action);

/** @param {(action: Action) => void} send */
export function watchUploads(send) {
  document.addEventListener("change", async ({ target: input }) => {
    if (!(input instanceof HTMLInputElement) || !input.dataset.upload || !input.files?.length) return;
    const type = input.dataset.upload;
    document.body.classList.add("slow");
    lastFiles = await filesOf(input, type);
    input.value = "";
    send({ type, files: lastFiles });
  });
}
