// Wires the modules together. They know each other only by what they import or are handed here.
// The classic scripts reach them through the few names that this puts on window.nsrkc, and hear of answers by events.

import { watchFolding } from "./modules/folding.mjs";
import { ask, jsonWith, route } from "./modules/http.mjs";
import { base, joinMeeting } from "./modules/meeting.mjs";
import { isTimed, isWaiting, onlyLooks, START, step } from "./modules/queue.mjs";
import { element, hiddenLines, save, showFields, showRegions, showState } from "./modules/screen.mjs";
import { withFiles, watchUploads } from "./modules/uploads.mjs";

/** @typedef {import("./modules/queue.mjs").Action} Action */

const classic = window.nsrkc;
const meeting = joinMeeting({ send, showFrame });
const timers = { retry: 0, poll: 0 };
let state = START;

/** @param {import("./modules/queue.mjs").Event} event */
function dispatch(event) {
  const around = { hiddenLines: hiddenLines(), presenter: meeting.presenter(), undo: classic.stepLink("undo"), redo: classic.stepLink("redo") };
  const [next, effects] = step(state, event, around);
  state = next;
  showState(state);
  effects.forEach(carryOut);
}

/** @param {import("./modules/queue.mjs").Effect} effect */
async function carryOut(effect) {
  if (effect.type === "call") {
    const outcome = await ask(route("answer"), effect.call, effect.patience, jsonWith("reply", "regions"));
    const id = effect.id;
    dispatch("found" in outcome ? { type: "answer", id, answer: outcome.found } : { type: "failure", id, failure: outcome.failure });
  } else if (effect.type === "wake") {
    clearTimeout(timers[effect.event]);
    timers[effect.event] = setTimeout(() => dispatch({ type: effect.event }), effect.ms);
  } else if (effect.type === "take_back") {
    showFields(state);
  } else {
    await classic.released();
    showAnswer(effect.answer, effect.actions);
  }
}

/**
 * @param {import("./modules/queue.mjs").Answer} answer
 * @param {Action[]} actions
 */
function showAnswer({ reply, regions }, actions) {
  const byViewer = !actions.every(isTimed);
  try {
    showRegions(regions);
    const isOvertaken = state.waiting.some((action) => action.type === "open") || meeting.isFollowing();
    if (byViewer && !isOvertaken) classic.updateAddress(reply.link, actions[actions.length - 1]);
    classic.recordSteps(actions, reply);
    meeting.answered(reply.room, actions);
    if (reply.errors) showFields(state, reply.values, reply.errors);
    if (reply.download) save(reply.download);
    if (actions.some((action) => action.type === "go_to")) element("scroller").scrollTop = 0;
  } finally {
    dispatch({ type: "shown" });
  }
  if (byViewer) document.dispatchEvent(new CustomEvent("nsrkc:reply", { detail: actions }));
  if (reply.clipboard) document.dispatchEvent(new CustomEvent("nsrkc:clipboard", { detail: reply.clipboard }));
}

/** @param {Action & {room?: string}} action */
function send(action) {
  if (action.type === "follow") {
    location.hash = `follow=${action.room}`;
    return;
  }
  if (!onlyLooks(action)) meeting.goOff();
  const sender = action.type === "publish" ? { base: base(), secret: meeting.secret() } : {};
  dispatch({ type: "act", action: { ...withFiles(action), ...sender } });
}

/**
 * The presenter's view, unless an answer of the viewer's own is on its way and would be drawn over it.
 * @param {import("./modules/meeting.mjs").Frame} frame
 * @param {boolean} isFirst since the viewer began to follow, when Undo gets the way back to their own copy
 */
function showFrame({ link, session, values, regions }, isFirst) {
  if (state.phase !== "idle") return false;
  const [own, had, has] = [state.view, state.view.session.sent ?? {}, session.sent ?? {}];
  const isNew = (/** @type {string} */ id) => !had[id] || String(had[id]) !== String(has[id]);
  showRegions(Object.fromEntries(Object.entries(regions).filter(([id]) => isNew(id))));
  if (isNew("scroller")) element("scroller").scrollTop = 0;
  if (isFirst && own.link && own.link !== link) classic.recordSteps([{ type: "follow" }], { undo_links: [own.link], draft_open: false });
  const jobs = Object.fromEntries(Object.entries(own.session.jobs ?? {}).filter(([kind]) => kind !== "checks"));
  dispatch({ type: "follow", view: { link, session: { ...session, jobs, sent: { ...has, jobs: [] } } } });
  showFields(state, values, {});
  return true;
}

/** @param {{first?: boolean}} [more] */
function openAddress(more) {
  if (!meeting.follows(location.hash)) send({ type: "open", link: location.hash, ...more });
}

function start() {
  if (!element("meeting-words") || !element("fold") || !element("give-up")) return void setTimeout(start, 10); // Dash is still laying out the frame
  watchFolding(send);
  watchUploads(send);
  element("give-up").addEventListener("click", () => dispatch({ type: "give_up" }));
  window.addEventListener("popstate", () => openAddress());
  window.addEventListener("online", () => dispatch({ type: "retry" }));
  openAddress({ first: true });
}

const idle = () => Boolean(state.view.link) && !isWaiting(state);
Object.assign(classic, {
  send,
  idle,
  isWaiting: () => isWaiting(state),
  isFollowing: meeting.isFollowing,
  checked: () => idle() && !(state.news.checking && !meeting.isFollowing()),
});
start();
