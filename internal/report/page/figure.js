
// Figure draws a problem in the plane, the path of each run, and one iterate.
class Figure {
  constructor(parent, geometry) {
    this.g = geometry;
    this.surface = new Surface((pen) => this.drawProblem(pen), (pen) => this.drawIterate(pen));
    this.surface.node.style.aspectRatio = geometry.aspect;
    const g = geometry, entries = [
      g.hull && { name: "points and their hull", ink: "quiet" },
      g.hull && { name: "basis set", ink: "good" },
      g.target && { name: "target", ink: "bad" },
      g.contours && { name: "contours", ink: "quiet" },
      (g.region || g.curves) && { name: "feasible set", ink: "good" },
      ...data.runs.map((run, n) => ({ name: data.runs.length > 1 ? run.name : "path", ink: seriesName(n) })),
    ];
    parent.append(legend(entries.filter(Boolean)), this.surface.node);
    if (!data.runs.some((run) => run.iterates.some((iterate) => iterate[X].length === 2))) {
      parent.append(element("p", "quiet", "The iterates carry no point, so there is no path. --detail full records it."));
    }
    parent.hidden = false;
  }

  // pixel places the k-th point of a flat list of shares.
  pixel(shares, k = 0) {
    const { left, right, top, bottom } = this.area;
    return [left + shares[2 * k] * (right - left), bottom - shares[2 * k + 1] * (bottom - top)];
  }

  place(x) {
    const { Min, Max } = this.g.box;
    if (x.length !== 2 || x.includes(null)) return null;
    return this.pixel([(x[0] - Min[0]) / (Max[0] - Min[0]), (x[1] - Min[1]) / (Max[1] - Min[1])]);
  }

  polygon(pen, shares) {
    pen.moveTo(...this.pixel(shares));
    for (let k = 1; 2 * k < shares.length; k++) pen.lineTo(...this.pixel(shares, k));
    pen.lineTo(...this.pixel(shares));
  }

  segments(pen, shares) {
    for (let k = 0; 2 * k < shares.length; k += 2) pen.moveTo(...this.pixel(shares, k)), pen.lineTo(...this.pixel(shares, k + 1));
  }

  // label writes text on a rim of the background, unless it would cover another.
  label(pen, text, ink, x, y, taken) {
    const half = Math.min(pen.measureText(text).width, 140) / 2 + 3, { left, right, top, bottom } = this.area;
    if (x - half < left || x + half > right || y < top + 8 || y > bottom - 8) return false;
    if (taken.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 14)) return false;
    taken.push({ x, y, half });
    Object.assign(pen, { textAlign: "center", strokeStyle: colour("card"), lineWidth: 3, fillStyle: colour(ink) });
    pen.strokeText(text, x, y, 140);
    pen.fillText(text, x, y, 140);
    return true;
  }

  drawProblem(pen) {
    const g = this.g, { Min, Max } = g.box, left = 46, width = this.surface.width - left - 2;
    const area = this.area = { left, right: left + width, top: 8, bottom: 8 + width / g.aspect };
    drawAxes(pen, area,
      ticks(Min[0], Max[0], Math.max(width / 80, 2)).map(({ at, label }) => ({ at: this.place([at, Min[1]])[0], label })),
      ticks(Min[1], Max[1], Math.max(width / 100, 2)).map(({ at, label }) => ({ at: this.place([Min[0], at])[1], label })));
    if (!g.hull) {
      pen.fillStyle = colour("text");
      pen.fillText(data.variables[0] + " →", area.right - 6, area.bottom - 10, 140);
      pen.textAlign = "left";
      pen.fillText("↑ " + data.variables[1], area.left + 6, area.top + 12, 140);
    }
    for (const layer of [pen, this.surface.moving]) {
      layer.beginPath();
      layer.rect(area.left, area.top, width, area.bottom - area.top);
      layer.clip();
    }
    if (g.hull) this.drawCloud(pen);
    else this.drawChart(pen);
    this.paths = data.runs.map((run) => this.steps(run));
    data.runs.forEach((run, n) => this.drawPath(pen, n, Infinity, data.runs.length > 1 ? 0.5 : 0.25));
    for (const answer of g.answers) if (answer.length) stroke(pen, "text", 1.25, () => disc(pen, ...this.pixel(answer), 8));
  }

  drawCloud(pen) {
    const { hull, sample, target } = this.g, radius = sample.length > 4000 ? 1 : sample.length > 400 ? 1.75 : 2.5;
    fill(pen, "quiet", () => this.polygon(pen, hull), 0.08);
    stroke(pen, "quiet", 1, () => this.polygon(pen, hull), 0.6);
    fill(pen, "quiet", () => {
      for (let k = 0; 2 * k < sample.length; k++) disc(pen, ...this.pixel(sample, k), radius);
    }, 0.85);
    if (target) marker(pen, "bad", ...this.pixel(target), 5);
  }

  drawChart(pen) {
    const { contours = [], curves = [], region = [], edge = [] } = this.g, taken = [];
    fill(pen, "good", () => region.forEach((tile) => this.polygon(pen, tile)), 0.13);
    contours.forEach((c, n) => stroke(pen, "quiet", 1, () => this.segments(pen, c.segments), 0.6 - 0.35 * n / contours.length));
    for (const c of curves) stroke(pen, "good", c.equation ? 2 : 1, () => this.segments(pen, c.segments), c.equation ? 1 : 0.5);
    stroke(pen, "good", 1.75, () => this.segments(pen, edge));
    const name = (c, ink) => c.name && c.segments.length && [0.15, 0.85, 0.3, 0.7, 0.5].some((along) =>
      this.label(pen, c.name, ink, ...this.pixel(c.segments, Math.floor(along * c.segments.length / 2)), taken));
    curves.forEach((c) => name(c, "good"));
    contours.forEach((c, n) => n % 2 === 0 && name(c, "quiet"));
  }

  // steps leaves out those too short to see, and draws each pair of pixels once: a
  // long run may zigzag between the same few.
  steps(run) {
    const steps = [], drawn = new Set();
    let from = null;
    run.iterates.forEach((iterate, index) => {
      const to = this.place(iterate[X]);
      if (!to || from && Math.abs(to[0] - from[0]) + Math.abs(to[1] - from[1]) < 1) return;
      const key = [...from ?? to, ...to].map(Math.round).join();
      if (!drawn.has(key)) steps.push({ index, from: from ?? to, to });
      drawn.add(key);
      from = to;
    });
    return steps;
  }

  drawPath(pen, n, last, alpha) {
    const steps = this.paths[n].filter(({ index }) => index <= last);
    stroke(pen, seriesName(n), 1.75, () => steps.forEach(({ from, to }) => (pen.moveTo(...from), pen.lineTo(...to))), alpha);
    if (this.paths[n].length <= 100) fill(pen, seriesName(n), () => steps.forEach(({ to }) => disc(pen, ...to, 2.5)), alpha);
  }

  point(n, index, members) {
    this.at = { n, index, members };
    this.surface.update();
  }

  drawIterate(pen) {
    if (!this.at) return;
    const { n, index, members } = this.at, iterate = data.runs[n].iterates[index], x = this.place(iterate[X]);
    if (!x) return;
    if (this.g.hull) this.drawSupport(pen, seriesName(n), x, iterate[VALUES][0], members);
    this.drawPath(pen, n, index, 1);
    marker(pen, seriesName(n), ...x, 5);
  }

  drawSupport(pen, ink, x, objective, members) {
    const { box, target } = this.g, named = members.filter((m) => this.g.members?.[m]), support = named.map((m) => this.g.members[m]);
    const radius = Math.abs(objective) / (box.Max[0] - box.Min[0]) * (this.area.right - this.area.left);
    if (target) {
      stroke(pen, "bad", 1.25, () => (pen.moveTo(...x), pen.lineTo(...this.pixel(target))), 1, [4, 4]);
    } else {
      fill(pen, ink, () => disc(pen, ...x, radius), 0.07);
      stroke(pen, ink, 1.5, () => disc(pen, ...x, radius));
    }
    const few = support.length <= 12, taken = [];
    if (support.length > 1 && support.length <= 3) stroke(pen, "good", 1.25, () => this.polygon(pen, support.flat()), 0.6);
    fill(pen, "good", () => support.forEach((p) => disc(pen, ...this.pixel(p), few ? 4.5 : 2)));
    if (!few) return;
    support.forEach((p, k) => {
      const [u, v] = this.pixel(p);
      [[0, -13], [0, 14], [-32, 0], [32, 0]].some(([du, dv]) => this.label(pen, data.members[named[k]], "good", u + du, v + dv, taken));
    });
  }
}
