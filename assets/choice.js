// The Dash component behind menus, radio buttons and switches. They are the browser's own controls, which a screen
// reader and a phone understand, and Dash's are not.
(function () {
  const make = (...parts) => React.createElement(...parts);

  function Choice({ id, kind, label, options, value, setProps }) {
    if (kind === "switch") {
      const onChange = ({ target }) => setProps({ value: target.checked });
      return make("label", { className: "option" }, make("input", { type: "checkbox", checked: value, onChange }), label);
    }
    const chosen = options.findIndex(([own]) => own === value);
    const onChange = ({ target }) => setProps({ value: options[target.value][0] });
    if (kind === "menu") {
      const choices = options.map(([, text], at) => make("option", { key: at, value: at }, text));
      return make("select", { "aria-label": label, value: chosen, onChange }, choices);
    }
    return options.map(([, text], at) => {
      const input = make("input", { type: "radio", name: id.field, value: at, checked: at === chosen, onChange });
      return make("label", { key: at, className: "option" }, input, text);
    });
  }

  window.nsrkc = Object.assign(window.nsrkc || {}, { Choice });
})();
