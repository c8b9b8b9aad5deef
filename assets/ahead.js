// While a slider moves in even steps, the server works on the next step as the browser draws the last. The answer is
// used only if the request that then comes is the very one that was asked ahead.
(function () {
  let last = {}; // the last move's action
  let asked = null;

  const rounded = (value) => Number(value.toPrecision(10));
  const identity = ({ link, session, hidden_lines, presenter, actions }) =>
    JSON.stringify([link, session, hidden_lines, presenter, actions.map(({ type, field, value, typed }) => [type, field, value, typed])]);

  // The action that would follow this one, if this is the second of two equal steps.
  function nextStep(action) {
    const isMove = action.type === "set" && typeof action.value === "number" && "stride" in action;
    const isEven = isMove && action.field === last.field && action.stride === last.stride;
    last = action;
    return isEven ? { ...action, value: rounded(action.value + action.stride) } : null;
  }

  function askAhead(request, patience) {
    asked = { identity: identity(request), answer: window.nsrkc.ask(request, patience) };
  }

  // A promise of the answer, or null if this request was not asked ahead.
  function takeAhead(request) {
    const taken = asked;
    asked = null;
    return taken?.identity === identity(request) ? taken.answer : null;
  }

  window.nsrkc = Object.assign(window.nsrkc || {}, { rounded, nextStep, askAhead, takeAhead });
})();
