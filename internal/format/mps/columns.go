package mps

import (
	"math"
	"strings"

	"github.com/optimd/optimd/internal/format/text"
)

type columnState struct {
	column     int32 // the one being read, or -1
	columnName string
	inIntegers bool
}

func (r *reader) readColumn(fields []string) error {
	if len(fields) >= 2 && (isMarker(fields[1]) || isMarker(fields[0])) {
		return r.readMarker(withoutComment(fields, 2, &r.rows))
	}
	fields = withoutComment(fields, 2, &r.rows)
	switch {
	case len(fields) == 3 || len(fields) == 5:
		if fields[0] != r.columnName {
			r.column = r.Column(fields[0])
			r.columnName = r.Columns.List[r.column]
			if r.inIntegers {
				r.MarkInteger(r.column, r.lines.Number)
			}
		}
		fields = fields[1:]
	case (len(fields) == 2 || len(fields) == 4) && r.column >= 0 && r.nameFieldIsBlank():
	default:
		return r.lines.Errorf("expected a column, then one or two rows with their values, found %s", text.Quote(strings.TrimSpace(r.line)))
	}
	for ; len(fields) > 0; fields = fields[2:] {
		i, err := r.row(fields[0])
		if err != nil {
			return err
		}
		value, err := r.coefficient(fields[1])
		if err != nil {
			return err
		}
		if i >= 0 {
			r.Entries.Add(i, r.column, value)
		} else if i == objectiveRow {
			r.Cost[r.column] += value
		}
	}
	return nil
}

// nameFieldIsBlank reports whether the line repeats the last name, as fixed MPS may.
func (r *reader) nameFieldIsBlank() bool {
	indent := r.line[:len(r.line)-len(strings.TrimLeft(r.line, " \t"))]
	return len(indent) >= fieldColumns[1][1] || strings.Contains(indent, "\t")
}

func isMarker(field string) bool { return field[0] == '\'' && strings.EqualFold(field, "'MARKER'") }

func (r *reader) readMarker(fields []string) error {
	switch kind := fields[len(fields)-1]; strings.ToUpper(kind) {
	case "'INTORG'":
		r.inIntegers = true
	case "'INTEND'":
		r.inIntegers = false
	default:
		return r.lines.Errorf("the marker %s is not supported; expected 'INTORG' or 'INTEND'", text.Quote(kind))
	}
	r.columnName = ""
	return nil
}

func (r *reader) declaredColumn(name string) (int32, error) {
	j := r.Columns.Find(name)
	if j < 0 {
		return 0, r.lines.Errorf("column %s is not declared in COLUMNS", text.Quote(name))
	}
	return j, nil
}

type boundState struct {
	bounds   vector
	hasLower []bool
}

func (r *reader) readBound(fields []string) error {
	kind := strings.ToUpper(fields[0])
	name, column, value, err := r.splitBound(kind, withoutComment(fields, 3, &r.Columns)[1:])
	if err != nil {
		return err
	}
	j, err := r.declaredColumn(column)
	if err != nil || !r.inFirstVector(&r.bounds, name) {
		return err
	}
	r.hasLower = append(r.hasLower, make([]bool, len(r.Cost)-len(r.hasLower))...)
	lower, upper := &r.Variables.Lower[j], &r.Variables.Upper[j]
	switch kind {
	case "UP", "UI":
		*upper = value
	case "LO", "LI":
		*lower = value
	case "FX":
		*lower, *upper = value, value
	case "FR":
		*lower, *upper = math.Inf(-1), math.Inf(1)
	case "MI":
		*lower = math.Inf(-1)
	case "PL":
		*upper = math.Inf(1)
	case "BV":
		*lower, *upper = 0, 1
	}
	if kind != "UP" && kind != "UI" && kind != "PL" {
		r.hasLower[j] = true
	}
	if kind == "UI" || kind == "LI" || kind == "BV" {
		r.MarkInteger(j, r.lines.Number)
	}
	return nil
}

// splitBound takes apart what follows a bound's type. The vector's name is
// optional, and so is a value that the type does not need.
func (r *reader) splitBound(kind string, fields []string) (name, column string, value float64, err error) {
	switch kind {
	case "UP", "LO", "FX", "UI", "LI":
		if last := len(fields) - 1; last == 1 || last == 2 {
			value, err = r.number(fields[last])
			if last == 2 {
				name = fields[0]
			}
			return name, fields[last-1], text.Bound(value), err
		}
	case "FR", "MI", "PL", "BV":
		switch {
		case len(fields) == 1, len(fields) == 2 && r.Columns.Find(fields[1]) < 0 && r.Columns.Find(fields[0]) >= 0 && isNumber(fields[1]):
			return "", fields[0], 0, nil
		case len(fields) == 2, len(fields) == 3 && isNumber(fields[2]):
			return fields[0], fields[1], 0, nil
		}
	case "SC", "SI":
		return "", "", 0, r.lines.Errorf("semi-continuous variables (bound type %s) are not supported", kind)
	default:
		return "", "", 0, r.lines.Errorf("%s is not a type of bound; expected UP, LO, FX, FR, MI, PL, BV, LI or UI", text.Quote(kind))
	}
	return "", "", 0, r.lines.Errorf("expected a bound's type, vector, column and value, found %s", text.Quote(strings.TrimSpace(r.line)))
}

func isNumber(field string) bool {
	_, ok := text.Number(field)
	return ok
}

// finishBounds frees below each variable that has only a negative upper bound.
func (r *reader) finishBounds() {
	var freed []string
	for j, given := range r.hasLower {
		if !given && r.Variables.Upper[j] < 0 {
			r.Variables.Lower[j] = math.Inf(-1)
			freed = append(freed, r.Columns.List[j])
		}
	}
	if len(freed) > 0 {
		r.Notef("a negative upper bound with no lower bound makes the lower bound -inf, not 0, for %s", text.List(freed))
	}
}
