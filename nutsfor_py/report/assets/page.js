// Draws the charts of a page. Python has prepared every view; this only picks the one that the selectors name.
(() => {
  "use strict";
  const stored = JSON.parse(document.getElementById("figures").textContent);
  const charts = [...document.querySelectorAll(".chart")];
  const waiting = new Set();
  let busy = false;

  const selectors = (chart) => [...chart.querySelectorAll("select")];

  function figureOf(chart) {
    const chosen = [...chart.querySelectorAll("select:not(.control)")];
    const view = chosen.reduce((place, select) => place * select.length + select.selectedIndex, 0);
    const figure = Figures.expand(stored.charts[chart.dataset.number].views[view], stored.arrays);
    return difference(figure, chart.querySelector(".control")?.value);
  }

  // Worked out here, since a view for each control would make the page many times larger.
  function difference(figure, name) {
    const control = name && figure.data.find((trace) => trace.name === name)?.y;
    if (!control) return figure;
    for (const trace of figure.data) trace.y = trace.y.map((value, place) => value - control[place]);
    figure.layout.yaxis.title.text = `Δ ${figure.layout.yaxis.title.text}`;
    figure.layout.title = { text: `Difference from ${name}` };
    return figure;
  }

  const draw = (chart) => Figures.draw(chart.querySelector(".plot"), figureOf(chart), stored.template);

  function distanceFromView(chart) {
    const box = chart.getBoundingClientRect();
    return Math.max(0, box.top - window.innerHeight, -box.bottom);
  }

  // One chart at a time, the nearest first, so that the page answers while the rest are drawn.
  async function drawWaiting() {
    if (busy) return;
    busy = true;
    document.body.dataset.state = "drawing";
    while (waiting.size) {
      const [chart] = [...waiting].sort((a, b) => distanceFromView(a) - distanceFromView(b));
      waiting.delete(chart);
      try {
        await draw(chart);
      } catch (error) {
        console.error(error);
      }
      await new Promise((resume) => setTimeout(resume));
    }
    busy = false;
    document.body.dataset.state = "ready";
  }

  function choose(chart, changed) {
    waiting.add(chart);
    for (const other of charts) {
      for (const select of selectors(other)) {
        const offered = [...select.options].some((option) => option.value === changed.value);
        if (select.name === changed.name && select.value !== changed.value && offered) {
          select.value = changed.value;
          waiting.add(other);
        }
      }
    }
    drawWaiting();
  }

  async function save(chart, kind) {
    if (waiting.delete(chart)) await draw(chart);
    const about = Figures.about(chart, chart.dataset.name, chart.querySelector("h3").textContent, document.body.dataset.source);
    await Figures.save(kind, Figures.asShown(figureOf(chart), chart.querySelector(".plot")), stored.template, about);
  }

  for (const chart of charts) {
    chart.querySelector(".bar").addEventListener("change", (event) => choose(chart, event.target));
    for (const button of chart.querySelectorAll(".bar button")) button.addEventListener("click", () => save(chart, button.value));
    waiting.add(chart);
  }
  drawWaiting();
})();
