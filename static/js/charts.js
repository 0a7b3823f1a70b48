// Draws Plotly figures. The library is large, so it loads after the page works without it.

const Charts = {
  NARROW: 350, // pixels
  LEGEND_ROW: 19,
  loading: null,

  load() {
    Charts.loading ??= new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), {
        src: document.body.dataset.plotly,
        onload: resolve,
        onerror: reject,
      });
      document.head.append(script);
    });
    return Charts.loading;
  },

  async draw(plot, figure) {
    if (plot.closest("[data-own-table]")) Charts.offerTable(plot, figure);
    await Charts.load();
    const isNew = !plot.data;
    const options = { displayModeBar: false, showSendToCloud: false, responsive: true };
    const { data, layout } = plot.clientWidth < Charts.NARROW ? Charts.withLegend(figure) : figure;
    Charts.makeRoom(plot, data, layout);
    await Plotly.react(plot, data, layout, options);
    if (isNew) plot.on("plotly_afterplot", () => Charts.makeScalable(plot));
    Charts.makeScalable(plot);
  },

  // On a phone, names at the ends of the lines would leave the lines no room.
  withLegend(figure) {
    const { data, layout } = structuredClone(figure);
    const labelled = data.filter((trace) => trace.meta === "labelled");
    for (const trace of labelled) trace.showlegend = true;
    if (labelled.length) Object.assign(layout, { annotations: [], margin: { ...layout.margin, r: 16 } });
    return { data, layout };
  },

  // In a narrow chart each name of the legend takes a line, which Plotly would take from the drawing.
  makeRoom(plot, data, layout) {
    const names = data.filter((trace) => trace.showlegend !== false).length;
    const legend = layout.showlegend && plot.clientWidth < 1.3 * Charts.NARROW ? names * Charts.LEGEND_ROW + 12 : 0;
    if (legend) layout.legend.maxheight = legend;
    plot.style.setProperty("--least-height", `${legend && legend + 150}px`);
  },

  // For a chart whose figures are in no other table on its page.
  offerTable(plot, figure) {
    if (!plot.nextElementSibling?.matches(".chart-table")) {
      plot.insertAdjacentHTML("afterend", `<details class="chart-table"><summary></summary><div class="scroll short" tabindex="0"></div></details>`);
    }
    const holder = plot.nextElementSibling;
    holder.firstChild.textContent = document.body.dataset.tableWords;
    holder.ontoggle = () => holder.open && holder.lastChild.replaceChildren(Charts.tableOf(figure));
    holder.ontoggle();
  },

  written(value, trace, { separators: [decimal, thousands] }) {
    const digits = Number(trace.hovertemplate.match(/\.(\d)f/)[1]);
    const text = value?.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }) ?? "";
    return text.replace(/[.,]/g, (mark) => (mark === "." ? decimal : thousands));
  },

  tableOf({ data, layout }) {
    const traces = data.filter((trace) => trace.hoverinfo !== "skip");
    const plain = (label) => String(label).replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
    const heading = (label, scope) => Object.assign(document.createElement("th"), { textContent: plain(label), scope });
    const table = Object.assign(document.createElement("table"), { className: "data" });
    const unit = (trace) => layout[trace.yaxis.replace("y", "yaxis")].title.text;
    table.createTHead().insertRow().append(document.createElement("td"), ...traces.map((trace) => heading(`${trace.name} (${unit(trace)})`, "col")));
    const body = table.createTBody();
    for (const tick of new Set(traces.flatMap((trace) => trace.x))) {
      const row = body.insertRow();
      row.append(heading(tick, "row"));
      for (const trace of traces) row.insertCell().textContent = Charts.written(trace.y[trace.x.indexOf(tick)], trace, layout);
    }
    return table;
  },

  // With a view box, print.css can scale the drawing to the paper without drawing it again.
  makeScalable(plot) {
    for (const svg of plot.querySelectorAll(".main-svg")) {
      const [width, height] = ["width", "height"].map((side) => svg.getAttribute(side));
      svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
      plot.style.setProperty("--shape", `${width} / ${height}`);
    }
  },

  drawAll() {
    for (const chart of document.querySelectorAll("[data-chart]")) {
      Charts.draw(chart.querySelector(".plot"), Charts.figureOf(chart));
    }
  },

  figureOf: (chart) => JSON.parse(chart.querySelector("script").textContent),
};
