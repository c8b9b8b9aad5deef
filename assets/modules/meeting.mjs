// Presenting and following, by plain requests that pass any proxy. See app/dashboard/sharing.py and following.py.

import { ask, jsonWith, route } from "./http.mjs";
import { element } from "./screen.mjs";

/**
 * @typedef {import("./queue.mjs").Action} Action
 * @typedef {import("./queue.mjs").View & {values: object, regions: Record<string, object>, version: string, stopped: boolean}} Frame
 * @typedef {{send: (action: Action) => void, showFrame: (frame: Frame, isFirst: boolean) => boolean}} Dashboard
 * @typedef {{room: string, version: string, stopped: boolean}} Followed
 */

const POLL_MS = 900;
const SOON_MS = 200;
const BEAT_MS = 3000;
const PATIENCE_MS = 8000;
const [FRAME, BEING_DRAWN, NO_SUCH_ROOM] = [200, 202, 404];

const randomName = () => [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
export const base = () => location.origin + location.pathname;

/**
 * One remembered word, so that a reload ends nothing. A browser may refuse storage.
 * @param {"sessionStorage" | "localStorage"} storage
 * @param {string} key
 */
function remembered(storage, key) {
  let fallback = "";
  return (/** @type {string=} */ value = undefined) => {
    fallback = value ?? fallback;
    try {
      if (value !== undefined) window[storage].setItem(`nsrkc-${key}`, value);
      return window[storage].getItem(`nsrkc-${key}`) ?? "";
    } catch {
      return fallback;
    }
  };
}

/**
 * @param {string} text
 * @param {{label?: string, act?: () => void, isTrouble?: boolean, address?: string}} [more]
 */
function say(text, { label = "", act, isTrouble = false, address = "" } = {}) {
  const [bar, words] = [element("meeting"), element("meeting-words")];
  if (words.textContent !== text) words.textContent = text;
  Object.assign(element("meeting-button"), { textContent: label, hidden: !label, onclick: act });
  Object.assign(element("copy-address"), { hidden: !address, value: address });
  element("qr").hidden = !address;
  const source = address && route(`qr?address=${encodeURIComponent(address)}`);
  if (source && element("qr-code").getAttribute("src") !== source) element("qr-code").setAttribute("src", source);
  bar.hidden = !text;
  bar.classList.toggle("trouble", isTrouble);
}

/** @param {HTMLButtonElement} button By selection, as plain http has no navigator.clipboard. */
function copyAddress(button) {
  const box = Object.assign(document.createElement("textarea"), { value: button.value });
  box.style.cssText = "position:fixed;left:-999px";
  document.body.append(box);
  box.select();
  button.textContent = document.execCommand("copy") ? "✓ Copied" : "Not copied";
  box.remove();
  button.focus();
  setTimeout(() => (button.textContent = "Copy"), BEAT_MS);
}

/**
 * Like setInterval, but it keeps its pace in a hidden tab, such as one behind slides.
 * Chrome slows such a tab's own timers to one a minute, and leaves a worker's alone.
 * @param {() => void} act
 * @param {number} ms
 */
function repeatEvenIfHidden(act, ms) {
  const script = new Blob([`setInterval(() => postMessage(null), ${ms});`], { type: "text/javascript" });
  const worker = new Worker(URL.createObjectURL(script));
  worker.onmessage = act;
  worker.onerror = () => setInterval(act, ms); // a proxy's security policy may forbid the worker
}

/** @param {Dashboard} dashboard */
export function joinMeeting({ send, showFrame }) {
  const wantsToPresent = remembered("sessionStorage", "presenting");
  const lastRoom = remembered("sessionStorage", "room");
  const ownSecret = remembered("localStorage", "secret"); // one for good, so that the address stays the same
  const presentingTab = remembered("localStorage", "tab"); // of all this browser's, since they share the secret
  const thisTab = randomName();
  /** @type {Followed | null} */
  let followed = null;
  let wasDisplaced = false;
  let isBeating = false;

  const secret = () => ownSecret() || ownSecret(randomName());
  const presenter = () => (wantsToPresent() && !followed && presentingTab() === thisTab ? secret() : "");

  /** Tells the server that the presenter is still there. A closed tab, a crash and a lost network all end the beats. */
  function beat() {
    if (presenter()) ask(route("presenting"), { presenter: presenter() }, PATIENCE_MS, async () => null);
  }

  function presentFromThisTab() {
    presentingTab(thisTab);
    if (!isBeating) repeatEvenIfHidden(beat, BEAT_MS);
    isBeating = true;
  }

  function present() {
    [followed, wasDisplaced] = [null, false];
    lastRoom("");
    wantsToPresent("yes");
    presentFromThisTab();
    send({ type: "present" });
  }

  /** @param {string} room where this viewer presents, if anywhere */
  function showPart(room) {
    if (followed) return;
    if (room && presenter()) {
      const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
      const [who, address] = [isLocal ? "Only windows on this computer can follow, at" : "Others follow at", `${base()}#follow=${room}`];
      say(`You are presenting. ${who} ${address}`, { label: "Stop", act: () => send({ type: "present", stop: true }), address });
    } else if (wasDisplaced) {
      say("This tab has stopped presenting, because another tab has taken over.", { label: "Present from here", act: present });
    } else {
      const rejoin = { label: "Rejoin the presenter", act: () => void (location.hash = `follow=${lastRoom()}`) };
      say(lastRoom() ? "This is your own copy. Nobody else sees what you change." : "", rejoin);
    }
  }

  /** @param {Response} response */
  const readFrame = async (response) => ({
    frame: /** @type {Frame | null} */ (response.status === FRAME ? await jsonWith("regions", "version")(response) : null),
    isBeingDrawn: response.status === BEING_DRAWN,
    isAway: response.headers.get("X-Presenter") === "away",
  });

  /** @param {Followed} own */
  async function look(own) {
    const outcome = await ask(route(`follow/${encodeURIComponent(own.room) || "-"}?have=${own.version}`), null, PATIENCE_MS, readFrame);
    if (own !== followed) return;
    setTimeout(() => own === followed && look(own), "found" in outcome && outcome.found.isBeingDrawn ? SOON_MS : POLL_MS);
    if ("failure" in outcome) {
      const quit = { label: "Open the dashboard", act: () => void (location.hash = ""), isTrouble: true };
      if (outcome.status === NO_SUCH_ROOM) say("Nobody has presented at this address yet. This page will follow when they do.", quit);
      else say(`${outcome.failure.cause} The presenter may have moved on. Trying again…`, { isTrouble: true });
      return;
    }
    const { frame, isAway } = outcome.found;
    if (frame && showFrame(frame, !own.version)) Object.assign(own, { version: frame.version, stopped: frame.stopped });
    if (own.stopped) say("The presenter has stopped. This is the last view that they showed.");
    else if (isAway) say("The presenter has left, or has lost the connection. This is the last view that they showed.", { isTrouble: true });
    else say("You are following the presenter. Change anything to go off on your own copy.");
  }

  if (wantsToPresent()) presentFromThisTab();
  window.addEventListener("storage", () => {
    if (!wantsToPresent() || presentingTab() === thisTab) return;
    wantsToPresent("");
    wasDisplaced = true;
    showPart("");
  });
  document.addEventListener("click", ({ target }) => {
    if (target instanceof HTMLButtonElement && target.id === "copy-address") copyAddress(target);
    if (target === element("present")) present();
    if (target instanceof Element && target.matches(".share:not([open]) > summary")) send({ type: "list_published" });
  });

  return {
    secret,
    presenter,
    isFollowing: () => Boolean(followed),
    goOff: () => void (followed = null),
    /** @param {string} hash @returns {boolean} whether it is a presentation's address, which is then followed */
    follows(hash) {
      const room = /^#follow=(.*)$/.exec(hash)?.[1];
      if (room === undefined) return false;
      wantsToPresent("");
      lastRoom(room);
      look((followed = { room, version: "", stopped: false }));
      return true;
    },
    /** @param {string} room @param {Action[]} actions */
    answered(room, actions) {
      if (actions.some((action) => action.type === "present" && action.stop)) wantsToPresent("");
      showPart(room);
    },
  };
}
