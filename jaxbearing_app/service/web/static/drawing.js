// The bearing to scale. The service sends outlines in millimetres, and this draws them with their sizes.

import { $, figures, make, svg } from "./common.js";

const [WIDTH, HEIGHT, MARGIN] = [520, 230, 34];
const ROLES = { open: "no film", fed: "porous or fed", recess: "recess", held: "held at a pressure", hole: "orifice", line: "feed line", film: "film" };
const OPEN = ["line", "film"];

function extent(view) {
  const points = (view.clipped ? view.outlines.slice(0, 1) : view.outlines).flatMap(({ loops }) => loops.flat());
  const ends = (axis) => [Math.min, Math.max].map((pick) => pick(...points.map((point) => point[axis])));
  return [...ends(0), ...ends(1)];
}

function picture(view, number, scale) {
  const [left, right, bottom, top] = extent(view);
  const [width, height] = [(right - left) * scale, (top - bottom) * scale];
  const place = ([x, y]) => `${((x - left) * scale).toFixed(2)} ${((top - y) * scale).toFixed(2)}`;
  const d = ({ role, loops }) => loops.map((loop) => `M${loop.map(place).join("L")}${OPEN.includes(role) ? "" : "Z"}`).join("");
  const paths = view.outlines.map((outline) => svg("path", { class: outline.role, d: d(outline) }, svg("title", {}, outline.name)));
  const clip = svg("clipPath", { id: `clip-${number}` }, svg("path", { d: d(view.outlines[0]), "clip-rule": "evenodd" }));
  const room = Math.max(0, 30 - width / 2) + 3;
  const size = { width: width + MARGIN + room, height: height + MARGIN };
  const drawn = svg(
    "svg",
    { ...size, viewBox: `${-room} -3 ${size.width} ${size.height}`, role: "img", "aria-label": view.title },
    ...(view.clipped
      ? [clip, svg("g", { "clip-path": `url(#clip-${number})` }, ...paths), svg("path", { class: "rim", d: d(view.outlines[0]) })]
      : [...paths, svg("path", { class: "axis", d: `M-3 ${top * scale}H${width + 3}` })]),
    svg("path", { class: "size", d: `M0 ${height + 5}v8m0 -4H${width}m0 -4v8M${width + 5} 0h8m-4 0V${height}m-4 0h8` }),
    svg("text", { class: "across", x: width / 2, y: height + 25 }, `${figures(right - left, 4)} mm`),
    svg("text", { class: "up", transform: `translate(${width + 25} ${Math.max(height / 2, 22)}) rotate(-90)` }, `${figures(top - bottom, 4)} mm`),
  );
  return make("figure", {}, make("figcaption", { className: "quiet" }, view.title), drawn);
}

export function showDrawing(views) {
  // One scale for all the views, so that they can be compared.
  const fits = views.map(extent).map(([left, right, bottom, top]) => Math.min(WIDTH / (right - left), HEIGHT / (top - bottom)));
  $("#drawing").replaceChildren(...views.map((view, number) => picture(view, number, Math.min(...fits))));
  const roles = Object.keys(ROLES).filter((role) => views.some((view) => view.outlines.some((outline) => outline.role === role)));
  const swatch = (role) => svg("svg", { width: 14, height: 10 }, svg("path", { class: role, d: OPEN.includes(role) ? "M0 5H14" : "M1 1H13V9H1Z" }));
  $("#legend").replaceChildren(...roles.map((role) => make("span", {}, swatch(role), ` ${ROLES[role]}`)));
}
