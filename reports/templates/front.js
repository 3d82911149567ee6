// The plot of a front, by its first two objectives. A click on a point shows that schedule.
function scaleOf(values, from, to) {
  const least = Math.min(...values), most = Math.max(...values), range = most - least || Math.abs(most) / 50 || 1;
  const unit = 10 ** Math.floor(Math.log10(range / 6)), step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= range / 6);
  const low = least - range / 20, high = least + range * 1.05, ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) ticks.push(count * step);
  return { ticks, at: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

function drawFront(svg) {
  const [left, right, top, bottom] = [84, 625, 8, 218], switches = document.getElementsByName("plan");
  const x = scaleOf(data.plans.map((plan) => plan.point[0]), left, right);
  const y = scaleOf(data.plans.map((plan) => plan.point[1]), bottom, top);
  shape(svg, "rect", { class: "ground", x: left, y: top, width: right - left, height: bottom - top });
  for (const tick of x.ticks) {
    shape(svg, "line", { class: "grid", x1: x.at(tick), x2: x.at(tick), y1: top, y2: bottom });
    shape(svg, "text", { class: "tick", x: x.at(tick), y: bottom + 11 }, span(0, tick));
  }
  for (const tick of y.ticks) {
    shape(svg, "line", { class: "grid", x1: left, x2: right, y1: y.at(tick), y2: y.at(tick) });
    shape(svg, "text", { class: "tick", x: left - 6, y: y.at(tick), style: "text-anchor:end" }, span(0, tick));
  }
  shape(svg, "text", { x: (left + right) / 2, y: bottom + 30 }, data.axes[0]);
  shape(svg, "text", { transform: `translate(10 ${(top + bottom) / 2}) rotate(-90)` }, data.axes[1]);
  const dots = data.plans.map((plan, at) => {
    const dot = shape(svg, "circle", { cx: x.at(plan.point[0]), cy: y.at(plan.point[1]), r: 5 });
    details.set(dot, { lines: () => [`Schedule ${at + 1}`, plan.title] });
    dot.addEventListener("click", () => switches[at]?.click());
    return dot;
  });
  const mark = () => dots.forEach((dot, at) => dot.classList.toggle("chosen", at === chosen));
  byId("alternatives")?.addEventListener("change", mark);
  mark();
}

drawFront(byId("front"));
