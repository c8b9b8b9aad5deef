// The viewer's actions on their way to the server, as a state machine that touches neither the page nor the network.
// One call is out at a time, and it carries the whole view. So sending it again is safe, and none is applied out of order.

/**
 * @typedef {{type: string, path?: string, field?: string, value?: unknown, typed?: boolean, stride?: number,
 *   link?: string, files?: unknown[], stop?: boolean}} Action
 * @typedef {{jobs?: Record<string, {state: string}>, sent?: Record<string, string[]>}} Session
 * @typedef {{link: string, session: Session}} View
 * @typedef {View & {values: object, errors: object | null, busy: boolean, checking: boolean, room: string,
 *   download: {name: string, content: string} | null, clipboard: object | null}} Reply
 * @typedef {{reply: Reply, regions: Record<string, object>}} Answer
 * @typedef {View & {hidden_lines: string[], presenter: string, actions: Action[]}} Call
 * @typedef {{cause: string, canPass: boolean}} Failure `canPass` if the same call may succeed later
 * @typedef {{hiddenLines: string[], presenter: string, undo?: string, redo?: string}} Surroundings
 *
 * @typedef {object} State
 * @property {"idle" | "asking" | "showing" | "resting"} phase "resting" is the wait before another try
 * @property {View} view as last answered
 * @property {Action[]} waiting
 * @property {Action[]} sent
 * @property {number} sentId
 * @property {number} lastId
 * @property {number} failures in a row
 * @property {number} singly how many of the first waiting actions go alone, to find the one that was refused
 * @property {Failure | null} trouble
 * @property {{busy: boolean, checking: boolean, room: string}} news
 * @property {Action | null} lastShown
 * @property {{id: number, key: string, answer?: Answer} | null} ahead the next step of a slider, asked for in advance
 *
 * @typedef {{type: "act", action: Action} | {type: "answer", id: number, answer: Answer}
 *   | {type: "failure", id: number, failure: Failure} | {type: "shown" | "retry" | "poll" | "give_up"}
 *   | {type: "follow", view: View}} Event
 * @typedef {{type: "call", id: number, call: Call, patience: number} | {type: "show", answer: Answer, actions: Action[]}
 *   | {type: "wake", event: "retry" | "poll", ms: number} | {type: "take_back"}} Effect
 * @typedef {[State, Effect[]]} Step
 */

const PAUSE_MS = 400; // the viewer counts as paused after this long, which is when the checks start
const POLL_MS = 150;
const RETRY_MS = [1000, 1000, 2000, 3000];
const PATIENCE_MS = 15000;
const LONGEST_PATIENCE_MS = 180000;
const MOST_ACTIONS = 20;
const REDRAW = { type: "check_again" };

/** @type {State} */
export const START = {
  phase: "idle",
  view: { link: "", session: {} },
  waiting: [],
  sent: [],
  sentId: 0,
  lastId: 0,
  failures: 0,
  singly: 0,
  trouble: null,
  news: { busy: false, checking: true, room: "" },
  lastShown: null,
  ahead: null,
};

/** @param {Action} action */
export const isTimed = (action) => ["poll", "check"].includes(action.type);
/** @param {Action} action */
export const onlyLooks = (action) => isTimed(action) || /^(download|copy|list)/.test(action.type);
/** @param {State} state */
export const isWaiting = (state) => ![...state.sent, ...state.waiting].every(isTimed);
/** @param {State} state whether a change has been made that the numbers on screen do not have yet */
export const isBehind = (state) => ![...state.sent, ...state.waiting].every(onlyLooks);
/** @param {number} value */
export const rounded = (value) => Number(value.toPrecision(10));

/** @param {Action} action An undo's link is known only once all before it is answered, and files may be refused. */
const goesAlone = (action) => ["undo", "redo"].includes(action.type) || Boolean(action.files);

/** @param {Call} call */
const keyOf = ({ link, session, hidden_lines, presenter, actions }) =>
  JSON.stringify([link, session, hidden_lines, presenter, actions.map((own) => [own.type, own.field, own.value, own.typed])]);

/**
 * @param {State} state
 * @param {Action[]} actions
 * @param {Surroundings} around
 * @returns {Call}
 */
const callFor = ({ view }, actions, around) => ({ ...view, hidden_lines: around.hiddenLines, presenter: around.presenter, actions });

/**
 * Sends what is waiting, if nothing is out.
 * @param {State} state
 * @param {Surroundings} around
 * @returns {Step}
 */
function sendNext(state, around) {
  if (state.phase !== "idle" || !state.waiting.length) return [state, []];
  const alone = state.singly ? 0 : state.waiting.findIndex(goesAlone);
  const count = Math.min(alone < 0 ? MOST_ACTIONS : alone || 1, MOST_ACTIONS);
  const sent = state.waiting
    .slice(0, count)
    .map((action) => (action.type === "undo" || action.type === "redo" ? { ...action, link: around[action.type] } : action));
  const call = callFor(state, sent, around);
  const next = { ...state, sent, waiting: state.waiting.slice(count), ahead: null };
  if (state.ahead?.key === keyOf(call)) {
    const { id, answer } = state.ahead;
    return answer ? answered(next, answer) : [{ ...next, phase: "asking", sentId: id }, []];
  }
  const isSlow = sent.some((action) => action.files || action.type.startsWith("download"));
  const patience = isSlow ? LONGEST_PATIENCE_MS : Math.min(PATIENCE_MS * (state.failures + 1), LONGEST_PATIENCE_MS);
  const id = state.lastId + 1;
  return [{ ...next, phase: "asking", sentId: id, lastId: id }, [{ type: "call", id, call, patience }]];
}

/**
 * @param {State} state
 * @param {Answer} answer
 * @returns {Step}
 */
function answered(state, answer) {
  const { link, session, busy, checking, room } = answer.reply;
  const trouble = state.trouble?.canPass ? null : state.trouble;
  const news = { busy, checking, room };
  const next = { ...state, view: { link, session }, news, trouble, failures: 0, singly: Math.max(state.singly - 1, 0) };
  return [{ ...next, phase: "showing" }, [{ type: "show", answer, actions: state.sent }]];
}

/**
 * What cannot be sent is taken back, so that the fields agree with the numbers again.
 * @param {State} state
 * @param {Failure} failure
 * @param {Surroundings} around
 * @returns {Step}
 */
function failed(state, failure, around) {
  const [sent, stopped] = [state.sent, { ...state, sent: [] }];
  if (failure.canPass) {
    const ms = RETRY_MS[Math.min(state.failures, RETRY_MS.length - 1)];
    const waiting = state.waiting.length && sent.every(isTimed) ? state.waiting : [...sent, ...state.waiting];
    const resting = { ...stopped, waiting, trouble: failure, failures: state.failures + 1 };
    return [{ ...resting, phase: "resting" }, [{ type: "wake", event: "retry", ms }]];
  }
  if (sent.length > 1) return sendNext({ ...stopped, phase: "idle", waiting: [...sent, ...state.waiting], singly: sent.length }, around);
  const waiting = state.waiting.length || onlyLooks(sent[0]) || sent[0] === REDRAW ? state.waiting : [REDRAW];
  const trouble = sent[0] === REDRAW ? (state.trouble ?? failure) : failure;
  const [next, effects] = sendNext({ ...stopped, phase: "idle", waiting, trouble, failures: 0, singly: Math.max(state.singly - 1, 0) }, around);
  return [next, [{ type: "take_back" }, ...effects]];
}

/**
 * While a slider moves in even steps, the server works on the next as the browser draws the last.
 * A call that may never be wanted must not steer followers, nor leave a run that is going.
 * @param {State} state
 * @param {Action} last
 * @returns {Action | null}
 */
function nextMove({ lastShown, news, view }, last) {
  const isEven = last.field === lastShown?.field && last.stride === lastShown?.stride;
  const isHarmless = !news.room && Object.values(view.session.jobs ?? {}).every((watch) => watch.state !== "going");
  if (!isEven || !isHarmless || typeof last.value !== "number" || !last.stride) return null;
  return { ...last, value: rounded(last.value + last.stride) };
}

/**
 * @param {State} state
 * @param {Surroundings} around
 * @returns {Step}
 */
function shown(state, around) {
  const last = state.sent[state.sent.length - 1];
  /** @type {State} */
  const idle = { ...state, phase: "idle", sent: [], lastShown: last };
  if (state.waiting.length) return sendNext(idle, around);
  const isSoon = state.news.checking && !state.sent.some((action) => action.type === "set");
  /** @type {Effect[]} */
  const effects = state.news.busy || state.news.checking ? [{ type: "wake", event: "poll", ms: isSoon ? POLL_MS : PAUSE_MS }] : [];
  const move = nextMove(state, last);
  if (!move) return [idle, effects];
  const [call, id] = [callFor(state, [move], around), state.lastId + 1];
  return [{ ...idle, lastId: id, ahead: { id, key: keyOf(call) } }, [...effects, { type: "call", id, call, patience: PATIENCE_MS }]];
}

/**
 * A later value of a field replaces one that is still waiting. Old numbers cannot be copied or downloaded.
 * @param {State} state
 * @param {Action} action
 * @returns {State}
 */
function added(state, action) {
  if (state.trouble?.canPass && onlyLooks(action) && isBehind(state)) return state;
  const last = state.waiting.at(-1);
  const replaces = last && (isTimed(last) || (action.type === "set" && last.type === "set" && last.path === action.path));
  const trouble = state.trouble?.canPass || isTimed(action) ? state.trouble : null;
  return { ...state, trouble, waiting: [...state.waiting.slice(0, replaces ? -1 : undefined), action] };
}

/**
 * @param {State} state
 * @param {Event} event
 * @param {Surroundings} around what the page holds that a call must carry
 * @returns {Step}
 */
export function step(state, event, around) {
  const isOut = "id" in event && state.phase === "asking" && event.id === state.sentId;
  const ahead = "id" in event && event.id === state.ahead?.id ? state.ahead : null;
  switch (event.type) {
    case "act":
      return sendNext(added(state, event.action), around);
    case "answer":
      return isOut ? answered(state, event.answer) : [ahead ? { ...state, ahead: { ...ahead, answer: event.answer } } : state, []];
    case "failure":
      return isOut ? failed(state, event.failure, around) : [ahead ? { ...state, ahead: null } : state, []];
    case "shown":
      return state.phase === "showing" ? shown(state, around) : [state, []];
    case "retry":
      return state.phase === "resting" ? sendNext({ ...state, phase: "idle" }, around) : [state, []];
    case "poll": {
      const isDue = state.phase === "idle" && (state.news.busy || state.news.checking);
      return isDue ? sendNext(added(state, { type: state.news.checking ? "check" : "poll" }), around) : [state, []];
    }
    case "give_up": {
      if (!state.trouble?.canPass || state.phase === "showing") return [state, []];
      const [next, effects] = sendNext({ ...state, phase: "idle", sent: [], waiting: [{ type: "poll" }], singly: 0, failures: 0 }, around);
      return [next, [{ type: "take_back" }, ...effects]];
    }
    case "follow":
      return [state.phase === "idle" ? { ...state, view: event.view, ahead: null, news: { ...state.news, checking: false } } : state, []];
  }
}
