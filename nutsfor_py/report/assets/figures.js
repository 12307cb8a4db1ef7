// What every page does with a figure: draw it, and save it as an SVG for a paper or as a table of its numbers.
const Figures = (() => {
  "use strict";
  const COLUMN = { millimetres: 85, pixels: 360, plotHeight: 200, letters: 58 }; // 11 px of type come to 7.4 pt
  const TWO_COLUMNS = { millimetres: 175, pixels: 741, plotHeight: 380, letters: 125 };
  const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "{": "&#123;", $: "&#36;" };

  const markup = (words) => words.replace(/[&<>{$]/g, (letter) => ENTITIES[letter]);
  const plain = (words) =>
    String(words ?? "")
      .replace(/<[^>]*>/g, (tag) => (tag === "<br>" ? " " : ""))
      .replace(/&#?\w+;/g, (entity) => Object.keys(ENTITIES).find((letter) => ENTITIES[letter] === entity) ?? entity);

  function decode([size, text]) {
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    return size === 4 ? new Float32Array(bytes.buffer) : new Float64Array(bytes.buffer);
  }

  // A stored view with its arrays in place. It is a copy, because Plotly writes into what it is given.
  function expand(value, arrays) {
    if (Array.isArray(value)) return value.map((inner) => expand(inner, arrays));
    if (value === null || typeof value !== "object") return value;
    if ("$array" in value) {
      const numbers = decode(arrays[value.$array]);
      return value.dates ? Array.from(numbers, (time) => new Date(time).toISOString().slice(0, 10)) : numbers;
    }
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, expand(inner, arrays)]));
  }

  function draw(plot, { data, layout }, template, more = {}) {
    const modeBarButtons = [["zoom2d", "pan2d", "resetScale2d"]];
    const config = { responsive: true, displaylogo: false, showSendToCloud: false, modeBarButtons, ...more };
    plot.style.height = layout.height ? `${layout.height}px` : "";
    return Plotly.react(plot, data, { ...layout, template: structuredClone(template) }, config);
  }

  function wrapped(words, letters) {
    const lines = [];
    for (const word of words.match(new RegExp(`\\S{1,${letters}}`, "gu")) ?? []) {
      if (lines.length && lines.at(-1).length + word.length < letters) lines[lines.length - 1] += ` ${word}`;
      else lines.push(word);
    }
    return lines.map(markup);
  }

  // `about` has the figure's title, the words of its selectors, its caption, and the run that it is of.
  function heading(layout, about, letters) {
    const own = plain(layout.title?.text);
    const unsaid = about.chosen.filter(([, option]) => !` ${own} `.replace(/[,:]/g, " ").includes(` ${option.replace(/[,:]/g, " ")} `));
    const detail = [own, ...unsaid.map(([name, option]) => `${name}: ${option}`)].filter(Boolean).join(". ");
    return [
      ...wrapped(about.title, 0.9 * letters | 0).map((line) => `<b>${line}</b>`),
      ...wrapped(detail, letters),
      ...wrapped(about.source, 1.15 * letters | 0).map((line) => `<span style="font-size:9.5px;fill:#555">${line}</span>`),
    ];
  }

  async function svgOf({ data, layout }, template, about) {
    const size = layout.height || layout.annotations?.length > 4 || layout.grid ? TWO_COLUMNS : COLUMN;
    const lines = heading(layout, about, size.letters);
    const small = structuredClone(template);
    small.layout.font = { family: "Arial, Helvetica, sans-serif", size: 11, color: "#000" };
    for (const axis of ["xaxis", "yaxis"]) Object.assign(small.layout[axis], { nticks: 7, title: { font: { size: 11 }, standoff: 5 } });
    const paper = {
      ...layout,
      template: small,
      width: size.pixels,
      height: 2000,
      title: { text: lines.join("<br>"), font: { size: 11, color: "#000" }, x: 0, pad: { t: 14, l: 2 } },
      legend: { ...small.layout.legend, title: layout.legend?.title, font: { size: 10 }, tracegroupgap: 0, xref: "container" },
      margin: { l: layout.margin?.l ?? 30, r: 10, b: layout.margin?.b ?? 34, t: 14.3 * lines.length + 14 },
    };
    const sheet = document.body.appendChild(document.createElement("div"));
    sheet.style.cssText = "position:fixed;left:-9999px;top:0";
    try {
      // The legend takes the room that it needs; the sheet is then cut down until the plot has its height.
      await Plotly.newPlot(sheet, data, paper, { staticPlot: true });
      const height = Math.round(paper.height - sheet._fullLayout._size.h + (layout.height ?? size.plotHeight));
      await Plotly.relayout(sheet, { height, "legend.maxheight": height });
      const address = await Plotly.toImage(sheet, { format: "svg", width: size.pixels, height });
      const picture = new DOMParser().parseFromString(decodeURIComponent(address.slice(address.indexOf(",") + 1)), "image/svg+xml");
      const root = picture.documentElement;
      root.setAttribute("width", `${size.millimetres}mm`);
      root.setAttribute("height", `${((size.millimetres * height) / size.pixels).toFixed(1)}mm`);
      root.setAttribute("viewBox", `0 0 ${size.pixels} ${height}`);
      for (const [tag, words] of [["desc", about.caption], ["title", plain(lines.join(" "))]]) {
        root.prepend(Object.assign(picture.createElementNS(root.namespaceURI, tag), { textContent: words }));
      }
      return new XMLSerializer().serializeToString(picture);
    } finally {
      Plotly.purge(sheet);
      sheet.remove();
    }
  }

  function rowsOf({ data, layout }) {
    if (layout.meta?.table) return layout.meta.table;
    const titled = (axis) => plain(layout[`${axis}axis`]?.title?.text) || axis;
    const known = (value) => value !== null && value !== undefined && !Number.isNaN(value);
    const map = data.find((trace) => trace.type === "heatmap");
    if (map) {
      const bounded = map.y.length > map.z.length;
      const place = (row) => (bounded ? [map.y[row], map.y[row + 1]] : [map.y[row]]);
      const depth = bounded ? [`${titled("y")}, top`, `${titled("y")}, bottom`] : [titled("y")];
      const cells = map.z.flatMap((row, r) => Array.from(row, (value, c) => [map.x[c], ...place(r), value]));
      return [[titled("x"), ...depth, plain(map.colorbar?.title?.text) || "Value"], ...cells.filter((row) => known(row.at(-1)))];
    }
    const spread = (trace) => trace.error_y?.array ?? trace.error_x?.array;
    const anySpread = data.some(spread);
    const points = data.flatMap((trace) =>
      Array.from(trace.x ?? trace.y ?? [], (_, i) => [trace.x?.[i], trace.y?.[i]])
        .map((point, i) => [trace.meta ?? plain(trace.name), ...point, ...(anySpread ? [spread(trace)?.[i]] : [])])
        .filter(([, x, y]) => (known(x) || !trace.x) && (known(y) || !trace.y))
        .map((row) => row.map((cell, place) => (place && typeof cell === "string" ? plain(cell) : cell))),
    );
    return [["Series", titled("x"), titled("y"), ...(anySpread ? ["Error"] : [])], ...points];
  }

  function cell(value) {
    if (typeof value === "number") return Number.isFinite(value) ? String(Number(value.toPrecision(8))) : "";
    const words = String(value ?? "");
    return `"${(/^\s*[=+\-@]|^[\t\r]/.test(words) ? `'${words}` : words).replaceAll('"', '""')}"`; // never a formula
  }

  // `kind` is "svg" or "csv". The mark at the table's start tells Excel that it is UTF-8.
  async function save(kind, figure, template, about) {
    const content =
      kind === "svg"
        ? await svgOf(figure, template, about)
        : `\ufeff${rowsOf(figure).map((row) => `${row.map(cell).join(",")}\r\n`).join("")}`;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([content], { type: kind === "svg" ? "image/svg+xml" : "text/csv" }));
    link.download = `${about.file.replace(/[^\p{L}\p{N}_.-]+/gu, "-").slice(0, 120)}.${kind}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  // What a chart's card says of itself.
  function about(chart, name, title, source) {
    const selects = [...chart.querySelectorAll("label > select")].filter((select) => select.value);
    return {
      title,
      source,
      file: [name, ...selects.map((select) => select.value)].join("-"),
      chosen: selects.map((select) => [select.parentNode.firstChild.textContent.trim(), select.selectedOptions[0].text]),
      caption: chart.closest(".card").querySelector(".caption")?.textContent ?? "",
    };
  }

  // The figure of a plot as the reader has it: zoomed, and without the lines that were hidden.
  function asShown(figure, plot) {
    for (const axis of ["xaxis", "yaxis"]) {
      const shown = plot.layout?.[axis];
      if (shown?.autorange === false) figure.layout[axis] = { ...figure.layout[axis], autorange: false, range: [...shown.range] };
    }
    return { ...figure, data: figure.data.filter((_, place) => plot.data?.[place]?.visible !== "legendonly") };
  }

  return { expand, draw, save, about, asShown, plain };
})();
