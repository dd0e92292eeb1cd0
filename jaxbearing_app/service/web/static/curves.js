// The usual curves of the bearing, with the values of the point under the pointer.

import { $, figures, hideTip, make, showTip, svg, words } from "./common.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [300, 230, 52, 292, 24, 190];

// Round ticks that cover these values and zero.
function ticks(values) {
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const rough = (high - low || 1) / 5;
  const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(rough))).find((size) => size >= rough);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.max(Math.ceil(high / step - 1e-9) - first, 1) + 1 }, (_, at) => (first + at) * step);
}

const scale = (marks, from, to) => (value) => from + ((to - from) * (value - marks[0])) / (marks.at(-1) - marks[0]);
const withUnit = (label, unit) => (unit ? `${label} [${unit}]` : label);

function chart({ x, curves, notes }, curve, label) {
  const [xTicks, yTicks] = [ticks(x.values), ticks(curve.values.filter((value) => value !== null))];
  const [toX, toY] = [scale(xTicks, LEFT, RIGHT), scale(yTicks, BOTTOM, TOP)];
  const points = curve.values.map((value, at) => value !== null && { cx: toX(x.values[at]), cy: toY(value) });
  const line = points.map((point, at) => (point ? `${points[at - 1] ? "L" : "M"}${point.cx} ${point.cy}` : "")).join("");
  const element = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${words(curve.name)} against ${label}`, "data-curve": curve.name },
    ...xTicks.flatMap((tick) => [
      svg("path", { class: "grid", d: `M${toX(tick)} ${TOP}V${BOTTOM}` }),
      svg("text", { x: toX(tick), y: BOTTOM + 15 }, figures(tick)),
    ]),
    ...yTicks.flatMap((tick) => [
      svg("path", { class: "grid", d: `M${LEFT} ${toY(tick)}H${RIGHT}` }),
      svg("text", { class: "end", x: LEFT - 5, y: toY(tick) + 4 }, figures(tick)),
    ]),
    svg("text", { class: "name", x: (LEFT + RIGHT) / 2, y: 13 }, withUnit(words(curve.name), curve.unit)),
    svg("text", { x: (LEFT + RIGHT) / 2, y: HEIGHT - 7 }, withUnit(label, x.unit)),
    svg("path", { class: "own", d: `M${toX(x.own)} ${TOP}V${BOTTOM}` }),
    svg("path", { class: "curve", d: line }),
    ...points.flatMap((point, at) => (point ? [svg("circle", { ...point, r: notes[at].length ? 3.5 : 2, class: notes[at].length ? "warned" : "", "data-at": at })] : [])),
  );
  element.onpointermove = (event) => {
    const box = element.getBoundingClientRect();
    const distances = x.values.map((value) => Math.abs(toX(value) - ((event.clientX - box.left) * WIDTH) / box.width));
    const at = distances.indexOf(Math.min(...distances));
    const values = curves.filter(({ values }) => values[at] !== null).map(({ name, values, unit }) => `${words(name)}: ${figures(values[at])} ${unit}`);
    showTip(event, [`${label}: ${figures(x.values[at])} ${x.unit}`, ...values, ...notes[at]].join("\n"));
    highlight(at);
  };
  element.onpointerleave = () => (hideTip(), highlight(-1));
  return element;
}

function highlight(at) {
  for (const dot of $("#curves").querySelectorAll("circle")) dot.classList.toggle("near", Number(dot.dataset.at) === at);
}

export function showCurves(answer, label) {
  $("#curves").replaceChildren(...answer.curves.map((curve) => chart(answer, curve, label)));
  const solved = answer.notes.map((_, at) => answer.curves.some(({ values }) => values[at] !== null));
  const failed = solved.filter((ok) => !ok).length;
  const warned = answer.notes.filter((notes, at) => solved[at] && notes.length).length;
  const lines = ["The dashed line marks this case."];
  if (warned) lines.push(`Orange rings mark the points that carry a warning (${warned} of ${solved.length}).`);
  if (failed) lines.push(`There is no solution at ${failed} of ${solved.length} points.`);
  if (warned || failed) lines.push("Point at one to read why.");
  $("#curves").append(make("p", { className: "quiet" }, lines.join(" ")));
}
