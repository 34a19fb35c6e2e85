"use strict";

const data = JSON.parse(document.getElementById("data").textContent);

// The places in an iterate; timeline.go describes them.
const [K, PHASE, LAYOUT, SECONDS, ERROR, VALUES, ADDED, REMOVED, WEIGHTS, X, TEXT] = Array(11).keys();

const find = (selector) => document.querySelector(selector);
const grouped = (n) => n.toLocaleString("en-US");
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue("--" + name);
const seriesName = (n) => "series" + (n % 6);

// element makes a node. Strings among the children become text, never markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function number(v, digits) {
  if (v === null) return "not finite";
  const rounded = Number(v.toPrecision(digits)), size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 10 ** Math.max(digits, 7)) ? rounded.toExponential() : String(rounded);
}

function duration(seconds) {
  if (seconds < 1e-3) return number(seconds * 1e6, 3) + " µs";
  return seconds < 1 ? number(seconds * 1e3, 3) + " ms" : number(seconds, 3) + " s";
}

function legend(entries) {
  return element("div", "legend", ...entries.map(({ name, ink }) => {
    const swatch = element("i");
    swatch.style.background = `var(--${ink})`;
    return element("span", "", swatch, name);
  }));
}

// ticks returns about count round numbers from low to high, each with its label.
function ticks(low, high, count, leastStep = 0) {
  const rough = (high - low) / count, unit = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, unit * [1, 2, 5, 10].find((m) => m * unit >= rough * 0.999));
  const digits = Math.min(Math.max(Math.ceil(Math.log10(Math.max(-low, high) / step)) + 1, 1), 15);
  const all = [];
  for (let n = 0, first = Math.ceil(low / step); n <= count + 1 && (first + n) * step <= high; n++) {
    all.push({ at: (first + n) * step, label: number((first + n) * step, digits) });
  }
  return all;
}

// Surface is two canvases, one above the other. The lower is drawn once for each
// size, and the upper at each move of the slider.
class Surface {
  constructor(drawStill, drawMoving) {
    this.node = element("div", "surface", element("canvas"), element("canvas"));
    Object.assign(this, { drawStill, drawMoving });
    new ResizeObserver(() => this.redraw()).observe(this.node);
  }

  redraw() {
    [this.width, this.height] = [this.node.clientWidth, this.node.clientHeight];
    if (!this.width || !this.height) return;
    [this.still, this.moving] = [...this.node.children].map((canvas) => {
      [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
      const pen = canvas.getContext("2d");
      pen.scale(devicePixelRatio, devicePixelRatio);
      Object.assign(pen, { font: "11.5px system-ui, sans-serif", lineJoin: "round", lineCap: "round", textBaseline: "middle" });
      return pen;
    });
    this.drawStill(this.still);
    this.update();
  }

  update() {
    if (!this.moving) return;
    this.moving.clearRect(0, 0, this.width, this.height);
    this.drawMoving(this.moving);
  }
}

// stroke draws the path that trace makes.
function stroke(pen, ink, width, trace, alpha = 1, dashes = []) {
  pen.save();
  Object.assign(pen, { strokeStyle: colour(ink), lineWidth: width, globalAlpha: alpha });
  pen.setLineDash(dashes);
  pen.beginPath();
  trace();
  pen.stroke();
  pen.restore();
}

function fill(pen, ink, trace, alpha = 1) {
  pen.save();
  Object.assign(pen, { fillStyle: colour(ink), globalAlpha: alpha });
  pen.beginPath();
  trace();
  pen.fill();
  pen.restore();
}

function disc(pen, x, y, radius) {
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

// marker is a dot with a rim, which stands out on a line.
function marker(pen, ink, x, y, radius) {
  fill(pen, "card", () => disc(pen, x, y, radius + 1.5));
  fill(pen, ink, () => disc(pen, x, y, radius));
}

// drawAxes rules a rectangle at ticks whose places are in pixels.
function drawAxes(pen, { left, right, top, bottom }, across, up) {
  stroke(pen, "line", 1, () => {
    for (const { at } of across) pen.moveTo(at, top), pen.lineTo(at, bottom);
    for (const { at } of up) pen.moveTo(left, at), pen.lineTo(right, at);
  }, 0.7);
  stroke(pen, "line", 1, () => pen.rect(left, top, right - left, bottom - top));
  Object.assign(pen, { fillStyle: colour("quiet"), textAlign: "center" });
  for (const { at, label } of across) pen.fillText(label, at, bottom + 12);
  pen.textAlign = "right";
  for (const { at, label } of up) pen.fillText(label, left - 6, at, left - 6);
}
