package render

import (
	"strings"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
)

// TableauLines draws a simplex tableau with the next pivot in brackets. It
// returns nil for one whose sizes do not agree.
func (s *Subject) TableauLines(t *optimv1.Tableau, p Palette) []string {
	rows, columns := len(t.GetBasic()), len(t.GetColumns())
	if len(t.GetValues()) != (rows+1)*(columns+1) {
		return nil
	}
	// Each cell ends in a space, so that the digits of the pivot stay in line.
	grid := table{header: []string{"basis", "│"}, align: "ll" + strings.Repeat("r", columns) + "lr"}
	for _, index := range t.GetColumns() {
		grid.header = append(grid.header, s.Member(index)+" ")
	}
	grid.header = append(grid.header, "│", "rhs")
	for i := range rows + 1 {
		cells, values := []string{"cost", "│"}, t.GetValues()[i*(columns+1):]
		if i < rows {
			cells[0] = s.Member(t.GetBasic()[i])
		}
		for j, v := range values[:columns] {
			if t.GetOptionalPivotRow() != nil && t.GetOptionalPivotColumn() != nil && int(t.GetPivotRow()) == i && int(t.GetPivotColumn()) == j {
				cells = append(cells, p.paint(yellow, "["+number(v, 6)+"]"))
			} else {
				cells = append(cells, number(v, 6)+" ")
			}
		}
		grid.add(append(cells, "│", number(values[columns], 6))...)
	}
	lines := grid.lines(p)
	width := 0
	for _, line := range lines {
		width = max(width, widthOf(line))
	}
	rule, costs := p.paint(faint, strings.Repeat("─", width)), lines[rows+1]
	lines = append(lines[:rows+1], rule, costs)
	for i := range lines {
		lines[i] = "  " + lines[i]
	}
	return lines
}
