// Finding a parameter, and the field and slider that change it.
"use strict";

const byId = (id) => document.getElementById(id);

// Text goes into the page only through here or `textContent`, so that it stays text.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function makeEditor(parameters, { ask, changeOf, change, complain }) {
  const [search, found, operation, value, slider] = ["search", "found", "operation", "value", "slider"].map(byId);
  const wordsOf = (text) => text.normalize("NFKC").toLowerCase().match(/[\p{L}]+\d?|\d+/gu) ?? [];
  const index = parameters.map((parameter) => ({
    parameter,
    named: wordsOf(`${parameter.name} ${parameter.title}`),
    described: wordsOf([parameter.meaning, parameter.keywords, ...parameter.axes.flatMap((axis) => axis.members.flat())].join(" ")),
  }));
  let parameter, field, dotted;

  // Every word must be there. A whole word counts above its stem, and the name above the meaning.
  function matches(text) {
    const stem = (word) => (word.length > 6 ? word.replace(/(ing|ions?|able|ed|s)$/, "") : word);
    const worth = (words, word) => (words.includes(word) ? 3 : words.some((own) => own.startsWith(stem(word))) ? 1 : 0);
    return index
      .map(({ parameter, named, described }) => [parameter, wordsOf(text).map((word) => 2 * worth(named, word) + worth(described, word))])
      .filter(([, scores]) => scores.every(Boolean))
      .map(([parameter, scores]) => [parameter, scores.reduce((sum, score) => sum + score, parameter.name === text.trim() ? 99 : 0)])
      .sort((a, b) => b[1] - a[1])
      .map(([parameter]) => parameter);
  }

  function list() {
    const buttons = matches(search.value).map((one) =>
      element("button", { type: "button", onclick: () => choose(one) }, one.title + (one.unit && ` (${one.unit})`), element("small", {}, one.meaning)),
    );
    found.replaceChildren(...(buttons.length ? buttons : [element("p", {}, "No parameter has all these words.")]));
    found.hidden = false;
  }

  function choose(chosen) {
    parameter = chosen;
    search.value = "";
    document.activeElement.blur();
    found.hidden = true;
    byId("title").textContent = parameter.title;
    byId("meaning").textContent = parameter.meaning;
    byId("range").textContent = `Range: ${parameter.range}${parameter.unit && ` (${parameter.unit})`}.`;
    byId("members").replaceChildren(
      ...parameter.axes.map(({ name, members }) => {
        const options = [["", "all"], ...members].map(([part, label]) => new Option(label, part));
        return element("label", {}, `${name} `, element("select", { name: name.toLowerCase(), onchange: open }, ...options));
      }),
    );
    return open();
  }

  async function open() {
    const parts = [...byId("members").querySelectorAll("select")].map((select) => select.value);
    const name = (dotted = [parameter.name, ...parts.filter(Boolean)].join("."));
    operation.disabled = value.disabled = slider.disabled = true;
    try {
      const answer = await ask("field", { name });
      if (name !== dotted) return;
      field = answer;
      byId("dotted").textContent = name;
      byId("holds").textContent = `${field.holds} ${parameter.unit}`;
      operation.disabled = value.disabled = slider.disabled = false;
      complain();
      refresh();
    } catch (error) {
      complain(value, error.message);
    }
  }

  // Shows the change that this name has, or else the value that leaves it as it is.
  function refresh() {
    if (!field) return;
    const made = changeOf(dotted);
    operation.value = made?.operation ?? field.operation;
    show(made?.value);
  }

  function show(typed) {
    const { start, ...scale } = field.sliders[operation.value];
    Object.assign(slider, scale);
    value.value = typed ?? start;
    slider.value = value.value.replace(",", ".");
    byId("unit").textContent = operation.value === "scale" ? "" : parameter.unit;
  }

  function send() {
    const neutral = value.value.trim() === field.sliders[operation.value].start && operation.value !== "set";
    change(dotted, neutral ? null : { name: dotted, operation: operation.value, value: value.value }, value);
  }

  search.addEventListener("input", list);
  search.addEventListener("focus", list);
  found.addEventListener("mousedown", (event) => event.preventDefault()); // or the list would close before the click
  byId("finder").addEventListener("focusout", (event) => (found.hidden ||= !byId("finder").contains(event.relatedTarget)));
  byId("finder").addEventListener("keydown", (event) => {
    const inList = event.target !== search;
    const next = { ArrowDown: inList ? event.target.nextSibling : found.firstChild, ArrowUp: inList && (event.target.previousSibling ?? search) }[event.key];
    if (next) next.focus();
    else if (event.key === "Enter" && !inList) found.querySelector("button")?.click();
    else if (event.key === "Escape") event.target.blur();
    if (next) event.preventDefault();
  });
  operation.addEventListener("change", () => show(changeOf(dotted)?.operation === operation.value ? changeOf(dotted).value : undefined));
  value.addEventListener("change", () => {
    if (Number.isFinite(Number(value.value.replace(",", ".")))) slider.value = value.value.replace(",", ".");
    send();
  });
  slider.addEventListener("input", () => {
    value.value = String(Number(slider.valueAsNumber.toPrecision(10)));
    send();
  });
  return { choose, refresh };
}
