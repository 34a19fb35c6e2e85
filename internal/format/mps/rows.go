package mps

import (
	"math"
	"math/big"
	"strings"

	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
)

// What a row of type N maps to in place of a constraint's index.
const (
	objectiveRow = -1
	droppedRow   = -2
)

type rowState struct {
	rows           program.Names
	indexOf        []int32   // for each of rows
	kinds          []byte    // for each constraint
	rightHandSides []float64 // for each constraint
	objectiveName  string
	hasObjective   bool
	dropped        []string
	rhs, ranges    vector
	widths         map[int32]string // the fields of RANGES
}

type constraint struct {
	rhs  float64
	kind byte // 'E', 'L' or 'G'
}

func (r *reader) readObjectiveName(fields []string) error {
	if r.seen["ROWS"] {
		return r.lines.Errorf("OBJNAME must come before ROWS")
	}
	r.objectiveName, r.readEntry = strings.Clone(fields[0]), nil
	return nil
}

func (r *reader) checkObjectiveName() error {
	if r.objectiveName != "" && !r.hasObjective {
		return r.lines.Errorf("OBJNAME names %s, which is not a row of type N", text.Quote(r.objectiveName))
	}
	return nil
}

func (r *reader) readRow(fields []string) error {
	if len(fields) < 2 || len(fields) > 2 && !startsComment(fields[2]) {
		return r.lines.Errorf("expected a row's type and name, found %s", text.Quote(strings.TrimSpace(r.line)))
	}
	kind, name := strings.ToUpper(fields[0]), fields[1]
	if len(kind) != 1 || !strings.Contains("NELG", kind) {
		return r.lines.Errorf("row %s has type %s; expected N, E, L or G", text.Quote(name), text.Quote(fields[0]))
	}
	if _, isNew := r.rows.Add(name); !isNew {
		return r.lines.Errorf("row %s is declared twice", text.Quote(name))
	}
	index := int32(len(r.kinds))
	switch {
	case kind != "N":
		r.kinds = append(r.kinds, kind[0])
	case !r.hasObjective && (r.objectiveName == "" || r.objectiveName == name):
		index, r.hasObjective = objectiveRow, true
	default:
		index, r.dropped = droppedRow, append(r.dropped, strings.Clone(name))
	}
	r.indexOf = append(r.indexOf, index)
	return nil
}

func (r *reader) row(name string) (int32, error) {
	k := r.rows.Find(name)
	if k < 0 {
		return 0, r.lines.Errorf("row %s is not declared in ROWS", text.Quote(name))
	}
	return r.indexOf[k], nil
}

// readPairs reads a line of RHS or RANGES: an optional name, then rows with values.
func (r *reader) readPairs(v *vector, fields []string, set func(i int32, field string, value float64) error) error {
	fields = withoutComment(fields, 2, &r.rows)
	if len(fields) < 2 || len(fields) > 5 {
		return r.lines.Errorf("expected one or two rows with their values, found %s", text.Quote(strings.TrimSpace(r.line)))
	}
	name := ""
	if len(fields)%2 == 1 {
		name, fields = fields[0], fields[1:]
	}
	counts := r.inFirstVector(v, name)
	for ; len(fields) > 0; fields = fields[2:] {
		i, err := r.row(fields[0])
		if err != nil {
			return err
		}
		value, err := r.number(fields[1])
		if err == nil && counts {
			err = set(i, fields[1], value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) addRightHandSides() {
	r.rightHandSides = append(r.rightHandSides, make([]float64, len(r.kinds)-len(r.rightHandSides))...)
}

func (r *reader) readRightHandSide(fields []string) error {
	r.addRightHandSides()
	return r.readPairs(&r.rhs, fields, func(i int32, field string, value float64) (err error) {
		if i >= 0 {
			r.rightHandSides[i] = text.Bound(value)
		} else if i == objectiveRow {
			value, err = r.coefficient(field)
			r.Constant = 0 - value
		}
		return err
	})
}

func (r *reader) readRange(fields []string) error {
	if r.widths == nil {
		r.widths = map[int32]string{}
	}
	return r.readPairs(&r.ranges, fields, func(i int32, field string, _ float64) error {
		r.widths[i] = strings.Clone(field)
		return nil
	})
}

func (r *reader) finishRows() {
	r.addRightHandSides()
	m := len(r.kinds)
	r.Rows.Lower, r.Rows.Upper, r.Rows.Names = r.rightHandSides, make([]float64, m), r.rows.List[:m]
	for k, i := range r.indexOf {
		if i >= 0 { // i ≤ k, so the names move down in place
			r.Rows.Names[i] = r.rows.List[k]
			r.Rows.Lower[i], r.Rows.Upper[i] = constraint{r.rightHandSides[i], r.kinds[i]}.interval(r.widths[i])
		}
	}
	if len(r.dropped) > 0 {
		r.Notef("dropped %s of type N besides the objective: %s", text.Count(len(r.dropped), "row"), text.List(r.dropped))
	}
}

// interval returns the bounds of a row whose entry in RANGES is width, or "".
func (c constraint) interval(width string) (lower, upper float64) {
	if width == "" {
		if c.kind == 'E' {
			return c.rhs, c.rhs
		}
		width = "inf"
	}
	if c.kind == 'L' || c.kind == 'E' && width[0] == '-' {
		return 0 - farEnd(-c.rhs, width), c.rhs
	}
	return c.rhs, farEnd(c.rhs, width)
}

// A width with more characters than any float64 needs is added before it is
// rounded. Some intervals can be written exactly in no other way.
const (
	longestFloat  = 25
	longestWidth  = 64
	widePrecision = 200 // bits
)

// farEnd returns rhs + |width|.
func farEnd(rhs float64, width string) float64 {
	w, _ := text.Number(width)
	if w = math.Abs(w); len(width) > longestFloat && len(width) <= longestWidth && w > 0 && text.Finite(rhs+w) {
		if wide, ok := new(big.Float).SetPrec(widePrecision).SetString(width); ok {
			end, _ := wide.Add(wide.Abs(wide), big.NewFloat(rhs)).Float64()
			return text.Bound(end)
		}
	}
	if w >= text.NoBound {
		return math.Inf(1)
	}
	return text.Bound(rhs + w)
}
