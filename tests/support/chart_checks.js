// What a reader would see wrong in a drawn chart. Each function takes the charts' elements.
({
  misplaced: plots => plots.flatMap(plot => {
    const boxes = selector => [...plot.querySelectorAll(selector)]
      .filter(one => getComputedStyle(one).visibility !== "hidden")
      .map(one => ({name: one.textContent.trim() || selector, box: one.getBoundingClientRect()}))
      .filter(({box}) => box.width && box.height);
    const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
      && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
    const frame = plot.getBoundingClientRect(), faults = [];
    const labels = boxes(
      ".xtick text, .ytick text, .y2tick text, .infolayer text, .textpoint text, .bartext, "
      + ".g-atitle text, .g-btitle text, .g-ctitle text");
    labels.forEach(({name, box}, index) => {
      const out = Math.max(frame.left - box.left, box.right - frame.right,
        frame.top - box.top, box.bottom - frame.bottom);
      if (out > 1) faults.push(`"${name}" is cut`);
      for (const other of labels.slice(0, index)) {
        if (overlap(box, other.box)) faults.push(`"${name}" overlaps "${other.name}"`);
      }
    });
    const areas = boxes(".nsewdrag, .ternary .plotbg");
    if (!areas.length) faults.push("it has no area for data");
    for (const cover of boxes(".legend .bg, .modebar-btn")) {
      if (areas.some(({box}) => overlap(box, cover.box))) faults.push(`${cover.name} covers data`);
    }
    if (boxes(".legend .scrollbar").length) faults.push("its legend scrolls");
    if (areas.every(({box}) => box.width < 150 || box.height < 140)) faults.push("it is squeezed");
    return faults.map(fault => `${plot.ariaLabel}: ${fault}`);
  }),

  tooltips: plots => plots.flatMap(plot => plot._fullData.flatMap((trace, curveNumber) => {
    if (trace.hoverinfo === "skip" || !trace.visible) return [];
    const values = trace.a ?? (trace.orientation === "h" ? trace.x : trace.y);
    const pointNumber = trace.z ? 0 : values.findIndex(value => value !== null);
    if (pointNumber < 0) return [];
    const subplot = trace.a ? "ternary" : trace.xaxis + trace.yaxis;
    Plotly.Fx.unhover(plot);  // which also lifts the pause between two tooltips
    Plotly.Fx.hover(plot, trace.z ? {xval: 1, yval: 1} : [{curveNumber, pointNumber}], subplot);
    const layer = plot.querySelector(".hoverlayer"), frame = plot.getBoundingClientRect();
    const texts = [...layer.querySelectorAll("text")];
    const lines = texts.flatMap(one => one.querySelector(".line") ? [...one.querySelectorAll(".line")] : [one]);
    const isCut = texts.map(one => one.getBoundingClientRect())
      .some(box => box.width && (box.left < frame.left - 1 || box.right > frame.right + 1));
    const told = {chart: plot.ariaLabel, text: lines.map(one => one.textContent).join(" "), isCut};
    Plotly.Fx.unhover(plot);
    return [told];
  })),
})
