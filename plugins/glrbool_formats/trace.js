"use strict";
// Steps through a trace. A frame is one shift phase, or one round of a reduction phase.
// Users' text only ever goes into the page through textContent.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const WIDTH = 170, HEIGHT = 54, TOP = 85, RADIUS = 15;
const FEW_COLUMNS = 8; // with more columns than this, only those with a stack node are shown
const LEAST_FIT = 0.7; // a smaller picture could not be read, so it scrolls
const SIGNS = { shift: "\u00bb", reduce: "+", invalidate: "\u2715" };

const columnOf = new Map(data.columns.map(([position], index) => [position, index]));
const texts = data.columns.map(([, text]) => text);
const nodes = new Map();

function nodeAt(position, state) {
  const key = `${position}:${state}`;
  if (!nodes.has(key)) nodes.set(key, { key, state, position, order: nodes.size });
  return nodes.get(key);
}

const source = nodeAt(data.columns[0][0], 0);
const frames = [{ position: source.position, round: -1, arcs: [] }];
for (const [action, symbol, start, end, round, from, to] of data.steps) {
  const position = action === "shift" ? start : end;
  const last = frames.at(-1);
  if (last.position !== position || last.round !== round) frames.push({ position, round, arcs: [] });
  frames.at(-1).arcs.push({ action, symbol, from: nodeAt(start, from), to: nodeAt(end, to) });
}

// The arcs after a frame that still lead to the top layer, and those that the frame removed.
function arcsAfter(index) {
  const arcs = new Map();
  frames.slice(0, index + 1).forEach((frame, number) => {
    for (const arc of frame.arcs) {
      const key = `${arc.from.key} ${arc.to.key}`;
      if (number === index) arcs.set(key, arc);
      else if (arc.action === "invalidate") arcs.delete(key);
      else arcs.set(key, { ...arc, action: "" });
    }
  });
  const into = Map.groupBy(arcs.values(), (arc) => arc.to);
  const live = new Set([...into.keys()].filter((node) => node.position >= frames[index].position));
  for (const node of live) for (const arc of into.get(node) ?? []) live.add(arc.from);
  return [...live].flatMap((node) => into.get(node) ?? []);
}

function draw(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

const clipped = (text, most) => (text.length > most ? text.slice(0, most - 1) + "\u2026" : text);

// Positions the nodes in the order in which they were made. Returns the columns to show.
function layOut(shown, position) {
  const all = data.columns.map(([each]) => each);
  const used = [...new Set([position, ...shown.map((node) => node.position)])].sort((a, b) => a - b);
  const columns = (all.length > FEW_COLUMNS ? used : all).map((each, index) => (
    { position: each, x: WIDTH * (index + 0.3), rows: 0 }
  ));
  const byPosition = new Map(columns.map((column) => [column.position, column]));
  for (const node of shown.toSorted((a, b) => a.order - b.order)) {
    const column = byPosition.get(node.position);
    Object.assign(node, { x: column.x, y: TOP + HEIGHT * column.rows++ });
  }
  return columns;
}

function drawColumn(svg, { position, x }, next, top, height) {
  const group = draw(svg, "g", { class: position === top ? "column top" : "column" });
  const first = columnOf.get(position), last = next ? columnOf.get(next.position) : first + 1;
  draw(group, "rect", { x: x - 28, y: 0, width: 56, height });
  draw(group, "text", { x, y: 20 }, position);
  const text = clipped(texts.slice(first, last).join(""), 13);
  draw(group, "text", { x: x + WIDTH / 2, y: 20, "font-weight": 700 }, text);
}

function drawArc(svg, { action, from, to }) {
  const group = draw(svg, "g", { class: `arc ${action}` });
  const span = Math.round((to.x - from.x) / WIDTH);
  // The curve's control point bends it away from the nodes that it passes.
  const x = (from.x + to.x) / 2 + (span ? 0 : 45 + Math.abs(to.y - from.y) / 8);
  const y = (from.y + to.y) / 2 + (span > 1 ? 30 + 8 * Math.min(span, 6) : from === to ? -45 : 0);
  const angle = Math.atan2(to.y - y, to.x - x);
  const tip = [to.x - RADIUS * Math.cos(angle), to.y - RADIUS * Math.sin(angle)];
  draw(group, "path", { d: `M${from.x},${from.y} Q${x},${y} ${tip}` });
  const turn = `translate(${tip}) rotate(${(angle * 180) / Math.PI})`;
  draw(group, "polygon", { points: "0,0 -10,-5 -10,5", transform: turn });
}

// All arcs into a node have the same symbol, so the label stands beside the node, clear of others.
function drawLabels(svg, node, arcs) {
  const actions = [...new Set(arcs.map((arc) => arc.action))].filter(Boolean);
  (actions.length ? actions : [""]).forEach((action, index) => {
    const group = draw(svg, "g", { class: `arc ${action}` }), [{ symbol }] = arcs;
    const side = node.y === TOP ? -1 : 1; // arcs come into the lower nodes from above
    const place = { x: node.x - RADIUS - 6, y: node.y + side * (15 + 18 * index) };
    draw(group, "text", place, (SIGNS[action] ?? "") + clipped(symbol, 14));
    draw(group, "title", {}, symbol);
  });
}

function drawNode(svg, node) {
  const label = `state ${node.state} at ${node.position}`;
  const group = draw(svg, "g", { class: "node", tabindex: 0, role: "button", "aria-label": label });
  draw(group, "circle", { cx: node.x, cy: node.y, r: RADIUS });
  draw(group, "text", { x: node.x, y: node.y }, node.state);
  const choose = () => {
    svg.querySelector(".chosen")?.classList.remove("chosen");
    group.classList.add("chosen");
    byId("state").textContent = `Items of state ${node.state}`;
    byId("items").textContent = data.items[node.state].join("\n");
  };
  group.addEventListener("click", choose);
  group.addEventListener("focus", choose);
}

function describe(frame, index) {
  let what = `reduction phase at ${frame.position}, round ${frame.round}`;
  if (frame.round <= 0) what = frame.round ? "the source node" : `shift from ${frame.position}`;
  const verdict = index < frames.length - 1 ? "" : data.accepted ? "; accepted" : "; rejected";
  return `Step ${index} of ${frames.length - 1}: ${what}${verdict}`;
}

// Scrolls to the nodes that a step has changed, the last of them first.
function follow(canvas, changed, scale) {
  const last = changed.at(-1), top = Math.min(...changed.map((node) => node.y));
  canvas.scrollLeft = (last.x + WIDTH * 0.7) * scale - canvas.clientWidth;
  const least = (last.y + HEIGHT / 2) * scale - canvas.clientHeight;
  canvas.scrollTop = Math.min(Math.max(0, least), (top - HEIGHT / 2) * scale);
}

let current = 0, scale = 1, zoom = null; // with no zoom, the picture is fitted to the page
function show(index) {
  current = byId("slider").value = Math.max(0, Math.min(frames.length - 1, index));
  const frame = frames[current], arcs = arcsAfter(current), canvas = byId("canvas");
  const shown = [...new Set([source, ...arcs.flatMap((arc) => [arc.from, arc.to])])];
  const columns = layOut(shown, frame.position), top = columnOf.get(frame.position);
  const width = WIDTH * (columns.length + 0.2);
  const height = TOP + HEIGHT * Math.max(3, ...columns.map((column) => column.rows)) - 15;
  const fit = Math.min(1, (canvas.offsetWidth - 20) / width, (0.62 * innerHeight - 20) / height);
  scale = zoom ?? Math.max(LEAST_FIT, fit);
  canvas.replaceChildren();
  const size = { width: width * scale, height: height * scale, viewBox: `0 0 ${width} ${height}` };
  const svg = draw(canvas, "svg", size);
  columns.forEach((each, n) => drawColumn(svg, each, columns[n + 1], frame.position, height));
  arcs.sort((a, b) => Boolean(a.action) - Boolean(b.action)).forEach((arc) => drawArc(svg, arc));
  for (const [node, into] of Map.groupBy(arcs, (arc) => arc.to)) drawLabels(svg, node, into);
  shown.forEach((node) => drawNode(svg, node));
  const changed = frame.arcs.map((arc) => arc.to).sort((a, b) => a.x - b.x || a.y - b.y);
  follow(canvas, changed.length ? changed : [source], scale);

  byId("read").textContent = data.before + texts.slice(0, top).join("");
  byId("unread").textContent = texts.slice(top).join("");
  byId("input").scrollTop = byId("cursor").offsetTop - 4;
  byId("status").textContent = describe(frame, current);
  byId("actions").replaceChildren();
  for (const { action, symbol, from, to } of frame.arcs) {
    const line = byId("actions").appendChild(document.createElement("li"));
    line.className = action;
    line.textContent = `${SIGNS[action]} ${action} ${symbol} over ${from.position}..${to.position}`;
  }
}

function zoomBy(factor) {
  zoom = factor ? Math.max(0.1, Math.min(4, scale * factor)) : null;
  show(current);
}

const controls = {
  first: [["Home"], () => show(0)],
  back: [["ArrowLeft"], () => show(current - 1)],
  next: [["ArrowRight"], () => show(current + 1)],
  last: [["End"], () => show(frames.length - 1)],
  out: [["-"], () => zoomBy(0.8)],
  fit: [["0"], () => zoomBy(null)],
  in: [["+", "="], () => zoomBy(1.25)],
};
for (const [id, [keys, act]] of Object.entries(controls)) {
  byId(id).addEventListener("click", act);
  document.addEventListener("keydown", (event) => {
    if (!keys.includes(event.key) || event.altKey || event.metaKey || event.ctrlKey) return;
    event.preventDefault();
    act();
  });
}
byId("slider").max = frames.length - 1;
byId("slider").addEventListener("input", (event) => show(Number(event.target.value)));
addEventListener("resize", () => show(current));
show(0);
