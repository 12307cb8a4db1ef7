// Draws the charts of a page. Python has prepared every view; this only picks the one that the selectors name.
(() => {
  "use strict";
  const stored = JSON.parse(document.getElementById("figures").textContent);
  const charts = [...document.querySelectorAll(".chart")];
  const config = { responsive: true, displaylogo: false, showSendToCloud: false };
  const buttons = [["zoom2d", "pan2d", "resetScale2d"]];
  const waiting = new Set();
  let busy = false;

  function decode([size, text]) {
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    return size === 4 ? new Float32Array(bytes.buffer) : new Float64Array(bytes.buffer);
  }

  // Gives a copy, because Plotly writes into what it is given.
  function expand(value) {
    if (Array.isArray(value)) return value.map(expand);
    if (value === null || typeof value !== "object") return value;
    if ("$array" in value) {
      const numbers = decode(stored.arrays[value.$array]);
      return value.dates ? Array.from(numbers, (time) => new Date(time).toISOString().slice(0, 10)) : numbers;
    }
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, expand(inner)]));
  }

  const selectors = (chart) => [...chart.querySelectorAll("select")];

  function draw(chart) {
    const view = selectors(chart).reduce((place, select) => place * select.length + select.selectedIndex, 0);
    const { data, layout } = expand(stored.charts[chart.dataset.number].views[view]);
    const plot = chart.querySelector(".plot");
    if (layout.height) plot.style.height = `${layout.height}px`;
    const whole = { ...layout, template: expand(stored.template) };
    return Plotly.react(plot, data, whole, { ...config, modeBarButtons: expand(buttons) });
  }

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

  async function save(chart) {
    const plot = chart.querySelector(".plot");
    if (waiting.delete(chart)) await draw(chart);
    const filename = [chart.dataset.name, ...selectors(chart).map((select) => select.value)].join("-");
    const title = plot.layout.title?.text ? plot.layout.title : { text: chart.querySelector("h3").innerHTML };
    const size = { width: plot.clientWidth, height: plot.clientHeight };
    await Plotly.downloadImage({ data: plot.data, layout: { ...plot.layout, title } }, { format: "svg", filename, ...size });
  }

  for (const chart of charts) {
    chart.querySelector(".bar").addEventListener("change", (event) => choose(chart, event.target));
    chart.querySelector(".bar button").addEventListener("click", () => save(chart));
    waiting.add(chart);
  }
  drawWaiting();
})();
