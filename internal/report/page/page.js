
const shownRows = 25, shownMembers = 600;
const slider = find("#slider");
const convergence = new Plot(find("#convergence"), true, seekIteration);
const objective = new Plot(find("#objective"), false, seekIteration);
const errors = data.outcomes && new Plot(find("#errors"), true);
const figure = data.geometry && new Figure(find("#figure"), data.geometry);

// What is shown: a run, one of its iterates, and the basis set there.
let chosen = 0, run, index, basis, playing = false;

function table({ header, align }, rows) {
  const row = (tag, cells) => element("tr", "", ...cells.map((cell, j) => element(tag, align[j], cell)));
  const body = element("tbody");
  for (const cells of rows) body.append(row("td", cells));
  return element("table", "", element("thead", "", row("th", header)), body);
}

function entry(name, text, className = "") {
  return element("div", className, element("dt", "", name), element("dd", "", text));
}

function showSummary() {
  const headline = (fact) => fact.name === "status" || fact.name === data.objective;
  const entries = (facts, className) => facts.map(({ name, text }) => entry(name, text, className));
  find("#facts").replaceChildren(...entries(run.facts.filter(headline), "headline"), element("div", "break"),
    ...entries(run.facts.filter((fact) => !headline(fact) && fact.name !== "residuals")));
  find("#facts dd").className = run.status === "optimal" ? "good" : "warn";
  find("#residuals").replaceChildren();
  if (!run.facts.some((fact) => fact.name === "residuals")) return;
  const tolerance = run.residuals[3];
  const rows = ["primal", "dual", "gap"].map((name, k) => {
    const v = run.residuals[k], within = v !== null && v <= tolerance;
    return [name, number(v, 2), element("span", within ? "good" : "bad", (within ? "within " : "above ") + number(tolerance, 2))];
  });
  find("#residuals").append(table({ header: ["verifier", "residual", "tolerance"], align: "lrl" }, rows));
}

// A sheet shows its first rows, or the first of those whose name matches.
function sheetCard(sheet) {
  const body = element("div", "scrolls"), count = element("span", "quiet"), more = element("button", "", "Show more");
  const search = Object.assign(element("input"), { type: "search", placeholder: "Find a name", hidden: sheet.rows.length <= shownRows });
  const footer = Object.assign(element("div", "more", more, count), { hidden: search.hidden });
  const nameColumn = Math.max(sheet.header.indexOf("name"), 0);
  let limit = shownRows;
  const update = () => {
    const wanted = search.value.toLowerCase(), rows = sheet.rows.filter((row) => row[nameColumn].toLowerCase().includes(wanted));
    body.replaceChildren(table(sheet, rows.slice(0, limit)));
    more.hidden = rows.length <= limit;
    count.textContent = `${grouped(Math.min(limit, rows.length))} of ${grouped(rows.length)}` +
      (sheet.total > sheet.rows.length ? `; the report holds the first ${grouped(sheet.rows.length)} of ${grouped(sheet.total)}` : "");
  };
  search.oninput = update;
  more.onclick = () => ((limit *= 4), update());
  update();
  return element("section", sheet.header.length > 4 ? "card wide" : "card", element("div", "heading", element("h2", "", sheet.title), search), body, footer);
}

// measures returns the series that the method drives to zero, or else the error.
function measures() {
  const titles = new Set(run.layouts.flatMap((l) => l.plotted.map((j) => l.titles[j])));
  const series = [...titles].map((name) => {
    const columns = run.layouts.map((l) => l.plotted.find((j) => l.titles[j] === name));
    const value = (iterate) => {
      const v = iterate[VALUES][columns[iterate[LAYOUT]]] ?? null;
      return v && Math.abs(v);
    };
    return { name, value, iterates: run.iterates };
  }).filter(({ value }) => run.iterates.some(value));
  if (!series.length) series.push({ name: data.errorTitle, value: (iterate) => iterate[ERROR], iterates: run.iterates });
  return series.map((s, n) => ({ ...s, ink: seriesName(chosen + n) }));
}

function choose(n) {
  [chosen, run, index, basis] = [n, data.runs[n], -1, new Set()];
  play(false);
  document.querySelectorAll("#outcomes tbody tr").forEach((row, k) => row.classList.toggle("chosen", k === n));
  showSummary();
  find("#sheets").replaceChildren(...(run.sheets ?? []).map(sheetCard));
  find("#footer").textContent = `Written by optctl ${data.version}.` +
    (run.stride > 1 ? ` Of ${grouped(run.total)} iterates, one in ${grouped(run.stride)} and the last are shown.` : "");
  const empty = run.iterates.length === 0;
  for (const part of ["#transport", "#plots", "#iterate"]) find(part).hidden = empty;
  if (empty) return figure && ((figure.at = null), figure.surface.update());
  convergence.iterate = objective.iterate = null;
  convergence.show(measures());
  objective.show([{ name: data.objective, ink: seriesName(chosen), iterates: run.iterates, value: (iterate) => iterate[VALUES][0] }]);
  slider.max = run.iterates.length - 1;
  seek(run.iterates.length - 1);
}

// moveBasis replays the changes of the basis set, forward or backward.
function moveBasis(to) {
  const change = (drop, add) => (drop?.forEach((m) => basis.delete(m)), add?.forEach((m) => basis.add(m)));
  while (index < to) index++, change(run.iterates[index][REMOVED], run.iterates[index][ADDED]);
  for (; index > to; index--) change(run.iterates[index][ADDED], run.iterates[index][REMOVED]);
}

function seek(to) {
  moveBasis(Math.min(Math.max(to, 0), run.iterates.length - 1));
  const iterate = run.iterates[index], members = iterate[ADDED] ? [...Int32Array.from(basis).sort()] : [];
  slider.value = index;
  find("#position").textContent = `k = ${grouped(iterate[K])} of ${grouped(run.iterates.at(-1)[K])}`;
  showValues(iterate);
  showBasis(iterate, members);
  convergence.point(iterate);
  objective.point(iterate);
  figure?.point(chosen, index, members);
}

function seekIteration(k) {
  const after = run.iterates.findIndex((iterate) => iterate[K] >= Math.round(k));
  play(false);
  seek(after < 0 ? Infinity : after);
}

const forms = {
  measure: (v) => (v ? v.toExponential(2) : number(v, 3)),
  value: (v) => number(v, 6),
  precise: (v) => number(v, 10),
  integer: grouped,
  member: (v) => data.members[v] ?? "–",
  flag: (v) => (v ? "yes" : "no"),
};

const chip = (className, name, value) => element("span", className, name, value === undefined ? "" : element("small", "", value));

function showValues(iterate) {
  const layout = run.layouts[iterate[LAYOUT]];
  find("#values").replaceChildren(entry("k", grouped(iterate[K])), entry("phase", run.phases[iterate[PHASE]]),
    ...iterate[VALUES].map((v, j) => entry(layout.titles[j], forms[layout.forms[j]](v))), entry("elapsed", duration(iterate[SECONDS])));
  find("#point").hidden = iterate[X].length === 0;
  find("#point .chips").replaceChildren(...iterate[X].map((v, j) => chip("", data.variables[j] ?? "", number(v, 7))));
  Object.assign(find("#text"), { textContent: iterate[TEXT] ?? "", hidden: !iterate[TEXT] });
}

// showBasis marks what came and went at this iterate. In a large set these come first.
function showBasis(iterate, members) {
  find("#basis").hidden = !iterate[ADDED];
  if (!iterate[ADDED]) return;
  const entered = new Set(index > 0 ? iterate[ADDED] : []), weights = iterate[WEIGHTS];
  const left = iterate[REMOVED].slice(0, shownMembers).map((m) => chip("left", data.members[m]));
  const order = weights.length ? members : [...entered, ...members.filter((m) => !entered.has(m))];
  const chips = order.slice(0, shownMembers).map((m, k) =>
    chip(entered.has(m) ? "entered" : "", data.members[m], weights.length ? number(weights[k], 3) : undefined));
  if (order.length > shownMembers) chips.push(chip("quiet", `and ${grouped(order.length - shownMembers)} more`));
  find("#basis h3").textContent = `Basis set (${grouped(members.length)})`;
  find("#basis .chips").replaceChildren(...(weights.length ? [...chips, ...left] : [...left, ...chips]));
}

// A run plays in about ten seconds, but at no fewer than three iterates a second.
function play(on) {
  const turn = playing = on && { from: index < run.iterates.length - 1 ? index : 0, began: performance.now() };
  find("#play").textContent = on ? "Pause" : "Play";
  const frame = () => {
    if (playing !== turn) return;
    const to = turn.from + Math.floor((performance.now() - turn.began) / 1000 * Math.max(run.iterates.length / 10, 3));
    if (to !== index) seek(to);
    if (index === run.iterates.length - 1) play(false);
    else requestAnimationFrame(frame);
  };
  if (on) frame();
}

function showComparison() {
  find("#comparison").hidden = false;
  find("#comparison h2").after(element("p", "quiet", data.errorTitle + ", against the iteration"));
  find("#outcomes").append(table(data.outcomes, data.outcomes.rows));
  document.querySelectorAll("#outcomes tbody tr").forEach((row, n) => {
    row.firstChild.style.color = `var(--${seriesName(n)})`;
    Object.assign(row, { tabIndex: 0, onclick: () => choose(n), onkeydown: (event) => event.key === "Enter" && choose(n) });
  });
  const lengths = data.runs.filter((r) => r.iterates.length).map((r) => Math.max(r.iterates.at(-1)[K], 1));
  errors.show(data.runs.map((r, n) => ({ name: r.name, ink: seriesName(n), iterates: r.iterates, value: (iterate) => iterate[ERROR] })),
    Math.max(...lengths) > 12 * Math.min(...lengths));
}

const step = (by) => run.iterates.length && (play(false), seek(index + by));
slider.oninput = () => (play(false), seek(slider.valueAsNumber));
find("#back").onclick = () => step(-1);
find("#on").onclick = () => step(1);
find("#play").onclick = () => play(!playing);
document.onkeydown = (event) => {
  if (event.target.tagName !== "INPUT" && /^Arrow(Left|Right)$/.test(event.key)) step(event.key === "ArrowLeft" ? -1 : 1);
};
matchMedia("(prefers-color-scheme: dark)").onchange = () => [convergence, objective, errors, figure].forEach((part) => part?.surface.redraw());

find("#description").textContent = data.description;
find("#objective h2").textContent = data.objective;
find("#views").classList.toggle("beside", Boolean(figure));
if (errors) showComparison();
choose(0);
