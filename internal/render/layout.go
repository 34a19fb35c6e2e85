package render

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync"

	"google.golang.org/protobuf/reflect/protoreflect"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

// Form is the way in which a column's values are written.
type Form uint8

// The forms of a column.
const (
	Measure Form = iota // only its size matters: 1.25e-07
	Value               // six digits
	Precise             // converges, so that late digits matter
	Integer
	Member // an index in a basis set, or −1 for none
	Flag
)

// Column is one scalar of an iterate.
type Column struct {
	// Name is the field in the API, and Title the symbol that people know.
	Name, Title string
	Form        Form

	field protoreflect.FieldDescriptor
	own   bool // a field of the method's message, not of Iterate
}

// Layout is the way to show the iterates of one method.
type Layout struct {
	// Columns begins with those that matter most.
	Columns []Column
	// Plotted lists the columns that fall to zero as the method converges.
	Plotted []int

	detail  protoreflect.FieldDescriptor // in the oneof of Iterate; nil if it is unset
	repeats []Column                     // left out, except from CSV
	vectors []protoreflect.FieldDescriptor
}

// plans orders the columns of each method by the name of its message in Iterate.
// A star marks one to plot, a minus one that repeats another, and a colon gives a
// title for this method alone.
// Fields that are not listed follow, so a new method is shown without an entry.
var plans = map[protoreflect.Name]string{
	"wolfe":            "objective x_norm step *gap entering leaving minor",
	"mdm":              "objective:R_k x_norm step *delta entering leaving truncated -radius",
	"working_set":      "objective x_norm *delta size passes",
	"simplex":          "objective entering leaving step x_norm *primal_infeasibility *dual_infeasibility pivot",
	"interior":         "objective *primal_infeasibility *dual_infeasibility *gap mu x_norm primal_step dual_step sigma",
	"filter":           "objective *primal_infeasibility *dual_infeasibility *mu step x_norm regularization",
	"self_dual":        "objective *mu tau proximity step x_norm",
	"potential":        "objective potential *gap step x_norm",
	"descent":          "objective *gradient_norm step x_norm *primal_infeasibility",
	"affine_scaling":   "objective step:λ *direction_norm *stationarity *complementarity x_norm",
	"vial":             "objective *mu merit step x_norm *primal_infeasibility *dual_infeasibility",
	"barrier":          "objective *mu *decrement step x_norm",
	"penalty":          "objective weight *violation x_norm",
	"projection":       "objective step:α *move x_norm",
	"frank_wolfe":      "objective step:α *gap x_norm",
	"reduced_gradient": "objective *norm step x_norm",
	"lagrange":         "objective *stationarity:‖∇L‖ *violation:‖g‖ step x_norm",
}

const commonPlan = "objective x_norm step *primal_infeasibility *dual_infeasibility *gap"

// titles has no spaces, so that plain rows split into as many fields as their header.
var titles = map[string]string{
	"x_norm": "‖x_k‖", "step": "θ", "primal_infeasibility": "primal", "dual_infeasibility": "dual",
	"delta": "Δ(u_k)", "entering": "in", "leaving": "out", "bound_flips": "flips",
	"mu": "μ", "sigma": "σ", "tau": "τ", "primal_step": "θ_primal", "dual_step": "θ_dual",
	"regularization": "δ", "second_order": "corrected", "negative_curvature": "curvature",
	"potential": "Φ", "gradient_norm": "‖∇f‖", "direction_norm": "‖Δx‖", "merit": "P",
	"weight": "A_k", "move": "‖Δx‖", "norm": "‖∇_r‖", "complementarity": "compl",
}

var forms = map[string]Form{
	"objective": Precise, "x_norm": Value, "step": Value, "pivot": Value, "tau": Value,
	"potential": Value, "merit": Value, "primal_step": Value, "dual_step": Value,
}

var (
	iterateType = (*optimv1.Iterate)(nil).ProtoReflect().Descriptor
	detailOneof = sync.OnceValue(func() protoreflect.OneofDescriptor { return iterateType().Oneofs().ByName("detail") })
	layouts     = sync.OnceValue(func() map[protoreflect.FieldDescriptor]*Layout {
		all := map[protoreflect.FieldDescriptor]*Layout{nil: newLayout(nil)}
		for details, i := detailOneof().Fields(), 0; i < details.Len(); i++ {
			all[details.Get(i)] = newLayout(details.Get(i))
		}
		return all
	})
)

// LayoutOf returns the layout of an iterate. Iterates of one kind share a layout.
func LayoutOf(it *optimv1.Iterate) *Layout {
	return layouts()[it.ProtoReflect().WhichOneof(detailOneof())]
}

func newLayout(detail protoreflect.FieldDescriptor) *Layout {
	l, plan := &Layout{detail: detail}, commonPlan
	if detail != nil && plans[detail.Name()] != "" {
		plan = plans[detail.Name()]
	}
	for entry := range strings.FieldsSeq(plan) {
		entry, plotted := strings.CutPrefix(entry, "*")
		if plotted {
			l.Plotted = append(l.Plotted, len(l.Columns))
		}
		if name, repeats := strings.CutPrefix(entry, "-"); repeats {
			l.repeats = append(l.repeats, l.column(protoreflect.Name(name), ""))
			continue
		}
		name, title, _ := strings.Cut(entry, ":")
		l.Columns = append(l.Columns, l.column(protoreflect.Name(name), title))
	}
	if detail == nil {
		return l
	}
	for fields, i := detail.Message().Fields(), 0; i < fields.Len(); i++ {
		switch f := fields.Get(i); {
		case f.IsList() && f.Kind() == protoreflect.DoubleKind:
			l.vectors = append(l.vectors, f)
		case f.IsList() || f.Message() != nil:
		case !slices.ContainsFunc(slices.Concat(l.Columns, l.repeats), func(c Column) bool { return c.field == f }):
			l.Columns = append(l.Columns, l.column(f.Name(), ""))
		}
	}
	return l
}

func (l *Layout) column(name protoreflect.Name, title string) Column {
	c := Column{Name: string(name), Title: title, Form: forms[string(name)]}
	if l.detail != nil {
		c.field = l.detail.Message().Fields().ByName(name)
	}
	if c.own = c.field != nil; !c.own {
		c.field = iterateType().Fields().ByName(name)
	}
	if c.Title == "" {
		if c.Title = titles[c.Name]; c.Title == "" {
			c.Title = c.Name
		}
	}
	switch kind := c.field.Kind(); {
	case kind == protoreflect.BoolKind:
		c.Form = Flag
	case kind != protoreflect.DoubleKind && c.field.HasPresence():
		c.Form = Member
	case kind != protoreflect.DoubleKind:
		c.Form = Integer
	}
	return c
}

// AppendValues gives one number for each column.
func (l *Layout) AppendValues(values []float64, it *optimv1.Iterate) []float64 {
	return l.appendValues(values, l.Columns, it)
}

func (l *Layout) appendValues(values []float64, columns []Column, it *optimv1.Iterate) []float64 {
	common := it.ProtoReflect()
	own := common
	if l.detail != nil {
		own = common.Get(l.detail).Message()
	}
	for i := range columns {
		if c := &columns[i]; c.own {
			values = append(values, c.valueIn(own))
		} else {
			values = append(values, c.valueIn(common))
		}
	}
	return values
}

func (c *Column) valueIn(m protoreflect.Message) float64 {
	switch v := m.Get(c.field); c.Form {
	case Flag:
		if v.Bool() {
			return 1
		}
		return 0
	case Member:
		if !m.Has(c.field) {
			return -1
		}
		return float64(v.Int())
	case Integer:
		return float64(v.Int())
	default:
		return v.Float()
	}
}

// Vectors yields the method's own vectors that an iterate carries, by name.
func (l *Layout) Vectors(it *optimv1.Iterate) iter.Seq2[string, []float64] {
	return func(yield func(string, []float64) bool) {
		for _, f := range l.vectors {
			list := it.ProtoReflect().Get(l.detail).Message().Get(f).List()
			v := make([]float64, list.Len())
			for i := range v {
				v[i] = list.Get(i).Float()
			}
			if len(v) > 0 && !yield(string(f.Name()), v) {
				return
			}
		}
	}
}

// ColumnTitle returns the heading of a column for a problem.
func (s *Subject) ColumnTitle(c Column) string {
	// The symbol that a method has for its objective is that of a radius.
	if c.Name == "objective" && (c.Title == c.Name || s.Problem.Kind() != model.KindEnclosingBall) {
		return s.ObjectiveName()
	}
	return c.Title
}

// appendCell writes a value in its column's form. What is absent gives nothing.
func (s *Subject) appendCell(b []byte, form Form, v float64) []byte {
	switch {
	case form == Measure:
		return appendMeasure(b, v)
	case form == Value:
		return appendNumber(b, v, 6)
	case form == Precise:
		return appendNumber(b, v, answerDigits)
	case form == Integer:
		return strconv.AppendInt(b, int64(v), 10)
	case form == Member && v >= 0:
		return s.appendMember(b, int32(v))
	case form == Flag && v != 0:
		return append(b, "yes"...)
	}
	return b
}

// PhaseName returns a phase in lower case, as "feasibility".
func PhaseName(p optimv1.Phase) string {
	if p <= optimv1.Phase_PHASE_MAIN {
		return "main"
	}
	return enumWords(p.String(), "PHASE_")
}

// enumWords turns STATUS_TIME_LIMIT into "time limit".
func enumWords(name, prefix string) string {
	return strings.ToLower(strings.ReplaceAll(strings.TrimPrefix(name, prefix), "_", " "))
}
