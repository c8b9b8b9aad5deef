// The queue without a browser: a stand-in page, a stand-in server, and a network that does its worst.

import assert from "node:assert/strict";
import { test } from "node:test";

import { ask, failureOf, jsonWith } from "../../assets/modules/http.mjs";
import { isBehind, rounded, START, step } from "../../assets/modules/queue.mjs";

const REFUSED = 13; // a value for which the stand-in server always gives an error
const DOWN = { cause: "down", canPass: true };

function seeded(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

// The link is the view itself. "add" is not idempotent, so doing it twice or never would show.
function applied(link, actions) {
  const view = JSON.parse(link || '{"a":0,"b":0,"total":0}');
  for (const action of actions) {
    if (action.type === "set") view[action.path] = action.value;
    if (action.type === "add") view.total = view.total * 3 + view.a + 1;
  }
  return JSON.stringify(view);
}

function answerTo({ link, actions }) {
  const after = applied(link, actions);
  const clipboard = actions.some((action) => action.type === "copy_minutes") ? after : null;
  return { reply: { link: after, session: {}, busy: false, checking: false, room: "", clipboard }, regions: { numbers: after } };
}

class Page {
  state = START;
  numbers = applied("", []);
  fields = { a: 0, b: 0 };
  calls = [];
  toShow = [];
  timers = [];
  copied = [];

  dispatch(event) {
    const [state, effects] = step(this.state, event, { hiddenLines: [], presenter: "" });
    this.state = state;
    for (const effect of effects) {
      if (effect.type === "take_back") this.showFields([...state.sent, ...state.waiting]);
      else ({ call: this.calls, show: this.toShow, wake: this.timers })[effect.type].push(effect);
    }
  }

  showFields(unanswered) {
    for (const name of ["a", "b"]) if (!unanswered.some((own) => own.path === name)) this.fields[name] = JSON.parse(this.numbers)[name];
  }

  type(path, value) {
    const stride = rounded(value - this.fields[path]);
    this.fields[path] = value;
    this.dispatch({ type: "act", action: { type: "set", path, field: path, value, stride } });
  }

  show() {
    const { answer } = this.toShow.shift();
    this.numbers = answer.regions.numbers;
    if (answer.reply.clipboard) this.copied.push(answer.reply.clipboard);
    this.showFields(this.state.waiting);
    this.dispatch({ type: "shown" });
  }

  deliver({ id, call }) {
    if (call.actions.some((action) => action.value === REFUSED)) this.dispatch({ type: "failure", id, failure: failureOf(500) });
    else this.dispatch({ type: "answer", id, answer: answerTo(call) });
  }

  settle() {
    while (this.calls.length || this.toShow.length || this.timers.length) {
      if (this.toShow.length) this.show();
      else if (this.calls.length) this.deliver(this.calls.shift());
      else this.dispatch({ type: this.timers.shift().event });
    }
  }

  get agrees() {
    const { a, b } = JSON.parse(this.numbers);
    return a === this.fields.a && b === this.fields.b;
  }
}

function meeting(seed, withRefusals) {
  const [random, page, typed, late] = [seeded(seed), new Page(), [], []];
  const take = (items) => items.splice(Math.floor(random() * items.length), 1)[0];
  let isDown = false;
  for (let turn = 0; turn < 150; turn++) {
    const chance = random();
    if (chance < 0.3) {
      const path = random() < 0.8 ? "a" : "b";
      const value = withRefusals && random() < 0.1 ? REFUSED : page.fields[path] + (random() < 0.8 ? 2 : -4);
      typed.push({ type: "set", path, value });
      page.type(path, value);
    } else if (chance < 0.36) {
      typed.push({ type: "add" });
      page.dispatch({ type: "act", action: { type: "add" } });
    } else if (chance < 0.39) {
      isDown = !isDown; // a restart
    } else if (chance < 0.7 && page.calls.length) {
      const own = take(page.calls);
      if (isDown || random() < 0.25) {
        page.dispatch({ type: "failure", id: own.id, failure: random() < 0.5 ? DOWN : failureOf(502) });
        late.push(own);
      } else page.deliver(own);
    } else if (chance < 0.75 && late.length) page.deliver(take(late));
    else if (page.toShow.length) page.show();
    else if (page.timers.length) page.dispatch({ type: take(page.timers).event });
    assert.ok(page.agrees || isBehind(page.state), `seed ${seed}: a field and the numbers differ, unmarked`);
  }
  page.settle();
  return { page, typed };
}

test("whatever is lost, late or failed, the screen ends as the server's answer for what was typed", () => {
  for (let seed = 1; seed <= 1000; seed++) {
    const { page, typed } = meeting(seed, false);
    assert.equal(page.numbers, applied("", typed), `seed ${seed}`);
    assert.ok(page.agrees && !isBehind(page.state) && page.state.trouble === null, `seed ${seed}`);
  }
});

test("a change that is refused goes back in its field, and takes no other with it", () => {
  for (let seed = 1; seed <= 300; seed++) assert.ok(meeting(seed, true).page.agrees, `seed ${seed}`);
  const page = new Page();
  page.type("a", 2);
  page.type("b", REFUSED);
  page.type("a", 4);
  page.settle();
  assert.deepEqual([page.fields, page.state.trouble], [{ a: 4, b: 0 }, failureOf(500)]);
});

test("an answer asked ahead is used for that very call, and not for the same move from another link", () => {
  for (const isElsewhere of [false, true]) {
    const page = new Page();
    for (const value of [2, 4]) {
      page.type("a", value);
      page.settle();
    }
    assert.equal(JSON.parse(page.state.ahead.answer.reply.link).a, 6);
    if (isElsewhere) page.state = { ...page.state, view: { link: '{"a":4,"b":8,"total":0}', session: {} } };
    page.type("a", 6);
    assert.equal(page.calls.length, Number(isElsewhere));
    page.settle();
    assert.deepEqual(JSON.parse(page.numbers), { a: 6, b: isElsewhere ? 8 : 0, total: 0 });
  }
});

test("old numbers are never copied, and a change can be given up", () => {
  for (const givesUp of [false, true]) {
    const page = new Page();
    page.type("a", 2);
    page.dispatch({ type: "failure", id: page.calls.pop().id, failure: DOWN });
    page.dispatch({ type: "act", action: { type: "copy_minutes" } });
    if (givesUp) page.dispatch({ type: "give_up" });
    page.settle();
    assert.deepEqual([page.copied, page.fields.a, page.agrees], [[], givesUp ? 0 : 2, true]);
  }
});

test("each failure has its cause, and only one that can pass is tried again", async (context) => {
  const cases = [
    [new Response('{"error": "bad gateway"}', { status: 502 }), /proxy cannot reach/, true],
    [new Response("<html>", { status: 413 }), /too large/, false],
    [new Response("", { status: 401 }), /password/, false],
    [new Response('{"portal": true}'), /something else/, true],
    [new Response('{"reply": {"li'), /cut short/, true],
  ];
  for (const [response, cause, canPass] of cases) {
    context.mock.method(globalThis, "fetch", async () => response);
    const { failure } = await ask("answer", {}, 1000, jsonWith("reply", "regions"));
    assert.match(failure.cause, cause);
    assert.equal(failure.canPass, canPass);
  }
});
