"use strict";

const LETTER_PX = 7, LINE_PX = 16, NARROW_PX = 440;
const isTouch = matchMedia("(any-pointer: coarse)").matches;
const plots = [...document.querySelectorAll(".plot")];

// Lines of at most so many letters. They break between words, or failing that within one.
function wrapped(text, most) {
  const pieces = new RegExp(`(?:&#?\\w+;|[^ _]){1,${most}}[ _]*|[ _]+`, "gu");
  return text.split("<br>").flatMap(line => {
    if (line.includes("<")) return [line];  // a plug-in's own markup
    const lines = [""];
    for (const piece of line.match(pieces) ?? []) {
      if (lines.at(-1) && lettersIn(lines.at(-1) + piece) > most) lines.push("");
      lines[lines.length - 1] += piece;
    }
    return lines;
  }).join("<br>");
}

// The unit in brackets stays together.
function wrappedTitle(text, most) {
  return wrapped(lettersIn(text) > most ? text.replace(/ (\([^()]*\))$/, " <br>$1") : text, most);
}

function lettersIn(text) {
  return text.trimEnd().replace(/&#?\w+;/g, "&").length;
}

// Names that do not fit side by side go down the left, where each can be read whole.
function placeNames(figure, width) {
  const {data, layout} = figure, names = layout.xaxis.ticktext;
  const room = Math.floor((width - 110) / names.length / LETTER_PX) - 1;
  const fits = name => lettersIn(name) <= 2 * room
    && name.split(/ |<br>/).every(word => lettersIn(word) <= room);
  if (names.every(fits)) {
    layout.xaxis.ticktext = names.map(name => wrapped(name, room));
    return;
  }
  const ticktext = names.map(name => wrapped(name, Math.max(17, Math.floor(width / 22))));
  const lines = Math.max(...ticktext.map(name => name.split("<br>").length));
  const down = {...layout.xaxis, ticktext, title: {text: ""}, range: [names.length - 0.5, -0.5]};
  [layout.xaxis, layout.yaxis] = [layout.yaxis, down];
  layout.height = Math.max(layout.height, 120 + names.length * (lines * LINE_PX + 8));
  figure.data = data.map(({x, y, error_y, hovertemplate, ...trace}) => ({
    ...trace, x: y, y: x, orientation: "h", ...(error_y && {error_x: error_y}),
    hovertemplate: hovertemplate?.replace(/%\{([xy])/g, (_, to) => to === "x" ? "%{y" : "%{x"),
  }));
  figure.namesPx = 0.4 * width;
}

function figureFor(plot, width) {
  const figure = JSON.parse(plot.previousElementSibling.textContent);
  const layout = figure.layout = {height: 340, ...figure.layout, width};
  if (layout.xaxis?.type === "category" && layout.xaxis.ticktext) placeNames(figure, width);
  const across = Math.floor((width - 70) / LETTER_PX);
  for (const trace of figure.data) {
    if (trace.name) trace.name = wrapped(String(trace.name), across);
    if (Array.isArray(trace.hovertext)) {
      trace.hovertext = trace.hovertext.map(text => wrapped(String(text), across));
    }
  }
  const titles = [
    [layout.xaxis?.title, Math.floor((width - (figure.namesPx ?? 70)) / LETTER_PX)],
    [layout.yaxis?.title, 34],
  ];
  for (const [title, most] of titles) if (title?.text) title.text = wrappedTitle(title.text, most);
  return figure;
}

async function draw(plot) {
  const width = plot.clientWidth, {data, layout} = figureFor(plot, width);
  // Under a finger a chart cannot be dragged, so that a swipe scrolls the page.
  const hasTools = !isTouch && width >= NARROW_PX;
  if (!hasTools) Object.assign(layout, {dragmode: false, margin: {...layout.margin, r: 22}});
  if (layout.ternary) layout.margin.r = layout.margin.l;
  const drawn = Plotly.newPlot(plot, data, layout, {
    displayModeBar: hasTools && "hover",
    displaylogo: false,
    modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    toImageButtonOptions: {scale: 2},
  });
  // A long legend makes the chart taller, and takes nothing from the data.
  const legendPx = plot.querySelector(".legend .bg")?.getAttribute("height") ?? 0;
  if (legendPx > 50) Plotly.relayout(plot, {height: layout.height + (legendPx - 30)});
  thinPointNames(plot);
  (await drawn).on("plotly_afterplot", () => thinPointNames(plot));
}

// A point's name that would be cut, or cover an earlier one, is left to its tooltip.
function thinPointNames(plot) {
  const frame = plot.getBoundingClientRect();
  const boxes = selector => [...plot.querySelectorAll(selector)].map(one => [one, one.getBoundingClientRect()]);
  const taken = boxes(".xtick text, .ytick text, .xtitle, .ytitle, .legend").map(([, box]) => box);
  for (const [name, box] of boxes(".textpoint text")) {
    const isFree = box.left >= frame.left && box.right <= frame.right && taken.every(other =>
      box.left >= other.right || box.right <= other.left || box.top >= other.bottom || box.bottom <= other.top);
    name.style.visibility = isFree ? "" : "hidden";
    if (isFree) taken.push(box);
  }
}

function fit() {
  for (const plot of plots) if (plot.layout?.width !== plot.clientWidth) draw(plot);
}

fit();

// A browser lays out for paper without telling scripts the width, so the page takes it first.
function setPrinting(isPrinting) {
  document.body.classList.toggle("printing", isPrinting);
  for (const notes of document.querySelectorAll("details")) notes.open = isPrinting;
  fit();
}

let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(fit, 150);
});
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));

const overdue = document.getElementById("overdue");
if (overdue) overdue.hidden = Date.now() < Date.parse(overdue.dataset.due);
