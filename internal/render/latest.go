package render

import (
	"strconv"
	"strings"
)

// liveColumn is a column of the live table. Its width does not depend on the rows
// in sight, so that the table holds still.
type liveColumn struct {
	title string
	width int
	cell  func(*row) string
}

// latest draws a header and the latest rows, the newest last, in exactly height
// lines. Columns that do not fit are left out.
func (v *View) latest(r *Run, width, height int) []string {
	lines := make([]string, max(height, 0))
	if r.count == 0 || height <= 0 {
		return lines
	}
	columns, gap := v.liveColumns(r, width)
	line := func(text func(liveColumn) string) string {
		cells := make([]string, len(columns))
		for j, c := range columns {
			cells[j] = padLeft(clip(text(c), c.width), c.width)
		}
		return strings.Join(cells, spaces(gap))
	}
	first := min(height-1, 1) // in one line, a row is worth more than a header
	lines[0] = v.palette.paint(faint, line(func(c liveColumn) string { return c.title }))
	shown := 0
	for shown < min(height-first, r.count, keptRows) && r.recent(shown).layout == r.recent(0).layout {
		shown++
	}
	for back := range shown {
		lines[first+shown-1-back] = line(func(c liveColumn) string { return c.cell(r.recent(back)) })
	}
	lines[first+shown-1] = v.palette.paint(bold, lines[first+shown-1])
	return lines
}

var shortPhases = map[string]string{"feasibility": "feas", "restoration": "rest", "crossover": "cross", "cleanup": "clean"}

// liveColumns returns the columns that fit, and the gap between them.
func (v *View) liveColumns(r *Run, width int) ([]liveColumn, int) {
	iteration := func(r *row) string { return strconv.FormatInt(r.iteration, 10) }
	all := []liveColumn{{"k", max(len(iteration(r.recent(0))), 3), iteration}}
	if r.manyPhases {
		all = append(all, liveColumn{"phase", len("phase"), func(r *row) string {
			if short, ok := shortPhases[PhaseName(r.phase)]; ok {
				return short
			}
			return PhaseName(r.phase)
		}})
	}
	for j, c := range r.recent(0).layout.Columns {
		// A measure that has never been other than zero is one that this solve lacks.
		if j == 0 || c.Form == Member || c.Form == Flag || c.Form == Value || r.nonzero&(1<<j) != 0 {
			all = append(all, v.liveColumn(j, c, width))
		}
	}
	used, count := all[0].width, 1
	for count < len(all) && used+1+all[count].width <= width {
		used += 1 + all[count].width
		count++
	}
	return all[:count], min(1+(width-used)/max(count-1, 1), 3)
}

func (v *View) liveColumn(j int, c Column, width int) liveColumn {
	title := v.subject.ColumnTitle(c)
	column := liveColumn{title: title, cell: func(r *row) string { return string(v.subject.appendCell(nil, c.Form, r.values[j])) }}
	switch c.Form {
	case Precise, Value:
		column.width = map[Form]int{Precise: 12, Value: 8}[c.Form]
		column.cell = func(r *row) string { return numberWithin(r.values[j], column.width) }
	case Measure:
		column.width = len("1.25e-07")
		column.cell = func(r *row) string {
			if text := measure(r.values[j]); len(text) <= column.width {
				return text
			}
			return numberWithin(r.values[j], column.width)
		}
	case Member:
		column.width = min(v.memberWidth, max(width/7, 4))
	case Integer:
		column.width = 5
	}
	column.width = max(column.width, widthOf(title))
	return column
}

// numberWithin writes v with as many digits as a width holds.
func numberWithin(v float64, width int) string {
	for digits := min(width-1, answerDigits); digits > 1; digits-- {
		if text := number(v, digits); len(text) <= width {
			return text
		}
	}
	return number(v, 1)
}
