// The panels of figures. Each shows any figure of the report, as the server drew it for the last good trial.
"use strict";

function makePanels(wanted, { template, buttons, changed }) {
  let last;

  // Plotly's legend and fitted margins take half of a small plot, and half of its time. A line of text stands in.
  const compact = structuredClone(template);
  compact.layout.font.size = 12;
  compact.layout.xaxis.automargin = compact.layout.yaxis.automargin = false;

  function compacted({ data, layout }) {
    if (layout.xaxis.title?.text === "Year") delete layout.xaxis.title;
    const largest = Math.max(...data.map((trace) => (trace.y ?? []).reduce((most, y) => Math.max(most, Math.abs(y) || 0), 0)));
    const margin = layout.margin ?? { l: largest >= 1e4 || largest < 0.01 ? 88 : 66, r: 12, t: 24, b: layout.xaxis.title ? 40 : 22 };
    data.sort((a, b) => (a.opacity ?? 1) - (b.opacity ?? 1)); // the unchanged site goes behind
    return { data, layout: { ...layout, margin, showlegend: false } };
  }

  function keyTo(trace) {
    const mark = element("i", { className: trace.line ? trace.line.dash : "point" });
    mark.style.color = (trace.line ?? trace.marker).color;
    return element("span", {}, mark, Figures.plain(trace.name));
  }

  const cards = wanted.map((_, place) => {
    const menu = element("select", { className: "figure", ariaLabel: "Figure" });
    const choices = element("span", { className: "choices" });
    const bar = element("div", { className: "bar" }, menu, choices);
    const plot = element("div", { className: "plot" });
    const key = element("div", { className: "key" });
    const caption = element("p", { className: "caption" });
    bar.insertAdjacentHTML("beforeend", buttons);
    bar.addEventListener("change", ({ target }) => {
      if (target === menu) wanted[place].name = menu.value;
      else wanted[place].chosen[target.name] = target.value;
      changed();
    });
    for (const button of bar.querySelectorAll("button")) {
      button.addEventListener("click", () => {
        const panel = last.panels[place];
        const figure = Figures.asShown(Figures.expand(panel.view, last.arrays), plot);
        Figures.save(button.value, figure, template, Figures.about(bar, panel.name, panel.title, last.source));
      });
    }
    byId("panels").append(element("div", { className: "card" }, bar, plot, key, caption));
    return { menu, choices, plot, key, caption };
  });

  // Selectors are made anew only when their options change, so that one that is open or has the focus keeps it.
  function fill(holder, content, make) {
    const mark = JSON.stringify(content);
    if (holder.mark !== mark) holder.replaceChildren(...make());
    holder.mark = mark;
  }

  async function show(answer) {
    last = answer;
    const options = (pairs) => pairs.map(([value, label]) => new Option(label, value));
    const drawing = answer.panels.map((panel, place) => {
      const { menu, choices, plot, key, caption } = cards[place];
      fill(menu, answer.menu, () => answer.menu.map(([label, charts]) => element("optgroup", { label }, ...options(charts))));
      fill(choices, panel.choices, () =>
        Object.entries(panel.choices).map(([name, pairs]) =>
          element("label", {}, `${name[0].toUpperCase()}${name.slice(1)} `, element("select", { name, title: name }, ...options(pairs))),
        ),
      );
      menu.value = panel.name;
      menu.title = caption.textContent = panel.caption;
      for (const select of choices.querySelectorAll("select")) select.value = panel.chosen[select.name];
      const figure = Figures.expand(panel.view, answer.arrays);
      figure.layout.uirevision = JSON.stringify([panel.name, panel.chosen, answer.years]); // a zoom outlasts a change
      plot.parentNode.classList.toggle("wide", Boolean(figure.layout.height));
      key.replaceChildren(...figure.data.filter((trace) => trace.name && trace.showlegend !== false).map(keyTo));
      if (plot.layout?.uirevision !== figure.layout.uirevision) Plotly.purge(plot);
      return Figures.draw(plot, compacted(figure), compact, { displayModeBar: false });
    });
    await Promise.all(drawing);
  }

  return { show };
}
