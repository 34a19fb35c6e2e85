
// Plot draws series against the iteration. A series is {name, ink, iterates, value},
// where value gives the number of an iterate, or null if it has none.
class Plot {
  constructor(parent, logY, seek) {
    this.surface = new Surface((pen) => this.drawCurves(pen), (pen) => this.drawCursor(pen));
    Object.assign(this, { logY, logX: false, series: [], legend: legend([]) });
    parent.append(this.legend, this.surface.node);
    const drag = (event) => {
      if (event.buttons === 1) seek(this.last * (event.offsetX - this.area.left) / (this.area.right - this.area.left));
    };
    if (seek) this.surface.node.onpointerdown = this.surface.node.onpointermove = drag;
  }

  show(series, logX = false) {
    Object.assign(this, { series, logX, last: 1, low: Infinity, high: -Infinity, zeros: false });
    this.legend.replaceChildren(...legend(series).children);
    for (const { iterates, value } of series) {
      for (const iterate of iterates) {
        const v = value(iterate);
        this.last = Math.max(this.last, iterate[K]);
        if (v === null) continue;
        if (this.logY && v <= 0) this.zeros = true;
        else [this.low, this.high] = [Math.min(this.low, v), Math.max(this.high, v)];
      }
    }
    if (this.low > this.high) this.low = this.high = 1;
    if (this.logY) {
      const shownDecades = 24;
      this.high = Math.ceil(Math.log10(this.high));
      this.low = Math.max(Math.min(Math.floor(Math.log10(this.low)), this.high - 1), this.high - shownDecades);
    } else {
      const margin = (this.high - this.low) * 0.05 || Math.max(1, Math.abs(this.low));
      [this.low, this.high] = [this.low - margin, this.high + margin];
    }
    this.surface.redraw();
  }

  x(k) {
    const share = this.logX ? Math.log1p(k) / Math.log1p(this.last) : k / this.last;
    return this.area.left + share * (this.area.right - this.area.left);
  }

  // On a log scale, zeros have a line of their own at the foot.
  y(v) {
    const { top, bottom } = this.area, foot = this.zeros ? bottom - 18 : bottom;
    if (this.logY && v <= 0) return bottom;
    return foot - (foot - top) * Math.max((this.logY ? Math.log10(v) : v) - this.low, 0) / (this.high - this.low);
  }

  drawCurves(pen) {
    if (!this.series.length) return;
    const area = this.area = { left: 64, right: this.surface.width - 30, top: 10, bottom: this.surface.height - 22 };
    const rows = Math.max((area.bottom - area.top) / 24, 2), columns = Math.max((area.right - area.left) / 80, 2);
    let up = ticks(this.low, this.high, rows), across = ticks(0, this.last, columns, 1);
    if (this.logY) {
      up = ticks(this.low, this.high, rows, 1).map(({ at }) => ({ at: 10 ** at, label: at >= 0 && at <= 3 ? String(10 ** at) : "1e" + at }));
      if (this.zeros) up.push({ at: 0, label: "0" });
    }
    if (this.logX) across = [{ at: 0 }, ...ticks(0, Math.log10(this.last), 10, 1).map(({ at }) => ({ at: 10 ** at }))];
    drawAxes(pen, area, across.map(({ at }) => ({ at: this.x(at), label: grouped(at) })), up.map(({ at, label }) => ({ at: this.y(at), label })));
    for (const series of this.series) this.drawCurve(pen, series);
  }

  // Iterates that fall on one column of pixels are drawn as their range.
  drawCurve(pen, { ink, iterates, value }) {
    const columns = [];
    for (const iterate of iterates) {
      const v = value(iterate);
      if (v === null) continue;
      const x = this.x(iterate[K]), y = this.y(v), open = columns.at(-1);
      if (open && Math.abs(x - open.x) < 0.5) [open.low, open.high, open.last] = [Math.min(open.low, y), Math.max(open.high, y), y];
      else columns.push({ x, first: y, low: y, high: y, last: y });
    }
    stroke(pen, ink, columns.length > 400 ? 1.25 : 1.75, () => {
      for (const c of columns) for (const y of [c.first, c.low, c.high, c.last]) pen.lineTo(c.x, y);
    });
    if (iterates.length <= 60) fill(pen, ink, () => columns.forEach((c) => disc(pen, c.x, c.last, 2.5)));
  }

  point(iterate) {
    this.iterate = iterate;
    this.surface.update();
  }

  drawCursor(pen) {
    if (!this.iterate || !this.area) return;
    const x = this.x(this.iterate[K]);
    stroke(pen, "quiet", 1, () => (pen.moveTo(x, this.area.top), pen.lineTo(x, this.area.bottom)), 1, [3, 3]);
    for (const { ink, value } of this.series) {
      if (value(this.iterate) !== null) marker(pen, ink, x, this.y(value(this.iterate)), 4);
    }
  }
}
