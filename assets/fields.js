// The Dash component for a region's fields. They are the browser's own controls, which a screen reader and a phone
// understand. The server's values come with each reply, apart from the controls, and `showValues` puts them in.
(function () {
  const make = (...parts) => React.createElement(...parts);

  const shown = new Map(); // by place, what each part of a field shows: { text, pick } or { prose }
  const listeners = new Set();
  let errors = {};

  function subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  const usePart = (place, part) => React.useSyncExternalStore(subscribe, () => shown.get(place)?.[part]);
  const redraw = () => listeners.forEach((listener) => listener());

  // A refused value stays beside its message, and one that is still waiting to be sent is newer than the server's.
  function showValues(values, newErrors, waiting = []) {
    errors = newErrors;
    for (const [place, parts] of Object.entries(values)) {
      if (!errors[place] && !waiting.includes(place)) shown.set(place, parts);
    }
    redraw();
  }

  function change(place, part, value) {
    const before = shown.get(place)[part];
    if (value === before) return;
    shown.set(place, { ...shown.get(place), [part]: value });
    redraw();
    const stride = typeof value === "number" ? { stride: Number((value - before).toPrecision(10)) } : {};
    const action = { type: "set", path: place.split(":")[1], field: place, value, typed: part === "text" };
    window.nsrkc.send({ ...action, gesture: window.nsrkc.gesture(), ...stride });
  }

  // What is typed counts once the viewer presses Enter or leaves the box.
  function Box({ place, label, hint, unit, invalid }) {
    const [box, text] = [React.useRef(), usePart(place, "text") ?? ""];
    React.useLayoutEffect(() => void (box.current.value = text), [text]);
    const onBlur = ({ target }) => change(place, "text", target.value);
    const onKeyDown = (event) => event.key === "Enter" && onBlur(event);
    const about = { "aria-label": label, "aria-description": unit || undefined, "aria-invalid": invalid, placeholder: hint, autoComplete: "off" };
    return make("input", { type: "text", ref: box, onBlur, onKeyDown, ...about });
  }

  function Slider({ place, label, low: min, high: max, step }) {
    const value = usePart(place, "pick") ?? min;
    const onChange = ({ target }) => change(place, "pick", target.valueAsNumber);
    return make("input", { type: "range", role: "slider", "aria-label": label, min, max, step, value, onChange });
  }

  function Choice({ place, kind, label, choices }) {
    const value = usePart(place, "pick");
    if (kind === "switch") {
      const onChange = ({ target }) => change(place, "pick", target.checked);
      return make("label", { className: "option" }, make("input", { type: "checkbox", checked: Boolean(value), onChange }), label);
    }
    const chosen = choices.findIndex(([own]) => own === value);
    const onChange = ({ target }) => change(place, "pick", choices[target.value][0]);
    if (kind === "menu") {
      const options = choices.map(([, text], at) => make("option", { key: at, value: at }, text));
      return make("select", { "aria-label": label, value: chosen, onChange }, options);
    }
    return choices.map(([, text], at) => {
      const input = make("input", { type: "radio", name: place, value: at, checked: at === chosen, onChange });
      return make("label", { key: at, className: "option" }, input, text);
    });
  }

  const Prose = (field) => make(window.nsrkc.TextArea, { ...field, value: usePart(field.place, "prose") ?? "" });
  const Unit = ({ unit }) => (unit ? make("span", { className: "unit" }, unit) : null);
  const CONTROLS = { number: [Box, Unit], slider: [Box, Unit, Slider], textarea: [Prose], menu: [Choice], radio: [Choice], switch: [Choice] };

  function Field(field) {
    const { place, kind, label, heading, beside } = field;
    const error = React.useSyncExternalStore(subscribe, () => errors[place]);
    const about = { role: "group", "aria-label": label, "data-field": place, "data-error": error };
    return make(
      "div",
      { id: `field-${place.replace(/[:.]/g, "-")}`, className: `field ${kind}`, ...about },
      kind !== "switch" && make("div", { className: "label", dangerouslySetInnerHTML: { __html: heading } }),
      ...CONTROLS[kind].map((control) => make(control, { ...field, invalid: Boolean(error) })),
      beside && make("span", { className: "beside" }, beside),
    );
  }

  const drawn = (fields) => fields.map((field) => make(Field, { key: field.place, ...field }));

  // The browser keeps a group open or folded, for as long as the model in view has one with that title.
  function Group({ title, fields }) {
    const { remark } = fields[0];
    const summary = make("summary", null, title, remark && make("span", { className: "remark" }, remark));
    return make("details", { className: "group", "data-group": title }, summary, drawn(fields));
  }

  function Fields({ id, fields = [] }) {
    const titles = [...new Set(fields.map(({ fold }) => fold).filter(Boolean))];
    const groups = titles.map((title) => make(Group, { key: title, title, fields: fields.filter(({ fold }) => fold === title) }));
    return make("div", { id }, drawn(fields.filter(({ fold }) => !fold)), groups);
  }

  window.nsrkc = Object.assign(window.nsrkc || {}, { Fields, showValues });
})();
