package solver

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/optimd/optimd/solver/internal/reform"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// plan is a method and the form of the problem that it is handed.
type plan struct {
	*forms
	method *run.Method
	handed model.Problem
}

// forms holds the equivalent ways of writing one problem.
type forms struct {
	original model.Problem
	epigraph *reform.Epigraph // nil if nothing was rewritten
	// smooth is the epigraph form or else the original. Claims are proved on it.
	smooth model.Problem
	// narrow is smooth as an LP or QP if it is one.
	narrow model.Problem
	nlp    *model.NLP // smooth as formulas, made when first needed
}

func newForms(problem model.Problem, rewrite bool) *forms {
	f := &forms{original: problem, smooth: problem, narrow: problem}
	switch p := problem.(type) {
	case *model.QP:
		if len(p.Q.Value) == 0 {
			f.narrow = &p.LP
		}
	case *model.NLP:
		if rewrite {
			f.epigraph = reform.Rewrite(p)
		}
		if f.epigraph != nil {
			p = f.epigraph.Smooth
		}
		f.smooth, f.narrow, f.nlp = p, p.Narrow(), p
	}
	return f
}

// as returns the problem widened to kind.
func (f *forms) as(kind model.Kind) model.Problem {
	switch {
	case kind == f.narrow.Kind():
		return f.narrow
	case kind == model.KindQP:
		return f.narrow.(*model.LP).QP()
	case f.nlp == nil:
		f.nlp = f.narrow.(interface{ NLP() *model.NLP }).NLP()
	}
	return f.nlp
}

// planFor returns the plan with the narrowest form, from the given kind on, that a
// method of this name takes, or nil.
func (f *forms) planFor(name string, from model.Kind) *plan {
	for kind := from; kind <= max(from, model.KindNLP); kind++ {
		if method := rowFor(name, kind); method != nil {
			if problem := f.as(kind); method.Takes == nil || method.Takes(problem) {
				return &plan{forms: f, method: method, handed: problem}
			}
		}
	}
	return nil
}

func newPlan(problem model.Problem, options *model.Options) (*plan, error) {
	name := cmp.Or(options.Method, "auto")
	rewritten := newForms(problem, true)
	var asWritten *forms
	choose := func(name string) *plan {
		p := rewritten.planFor(name, rewritten.narrow.Kind())
		if p != nil || rewritten.epigraph == nil {
			return p
		}
		// A method without constraints cannot take the epigraph's rows.
		if asWritten == nil {
			asWritten = newForms(problem, false)
		}
		return asWritten.planFor(name, asWritten.narrow.Kind())
	}
	if p := choose(name); p != nil {
		return p, checkParameters(name, options.Parameters, p.method)
	}
	suitable := strings.Join(methodNames(func(name string) bool { return choose(name) != nil }), ", ")
	if needs := needsOf(name); needs != "" {
		return nil, model.Invalid("options.method", "%s needs %s; methods for this %v problem: %s",
			name, needs, rewritten.narrow.Kind(), suitable)
	}
	return nil, model.Invalid("options.method", "there is no method %.80q; methods for this problem: %s", name, suitable)
}

// needsOf says what the methods of this name take, or is empty if there are none.
func needsOf(name string) string {
	var needs []string
	for i := range table {
		if row := &table[i]; row.Name == name {
			needs = append(needs, cmp.Or(row.Needs, describeKinds(row.Kinds)))
		}
	}
	return strings.Join(needs, ", or ")
}

func describeKinds(kinds []model.Kind) string {
	switch slices.Max(kinds) {
	case model.KindLP:
		return "a linear program"
	case model.KindQP:
		return "a linear or quadratic program"
	case model.KindNLP:
		return "an objective or constraints"
	default:
		return "a set of points"
	}
}

// checkParameters refuses a parameter that the method does not list. One that a
// namesake lists is let through, since the user cannot always tell which will run.
func checkParameters(name string, values map[string]string, chosen *run.Method) error {
	if len(values) == 0 {
		return nil
	}
	known := slices.Clone(chosen.Parameters)
	for i := range table {
		if table[i].Name == name {
			known = append(known, table[i].Parameters...)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		k := slices.IndexFunc(known, func(p run.Parameter) bool { return p.Name == key })
		if k < 0 {
			return model.Invalid("options.parameters", "%s has no parameter %.80q; %s", name, key, describeParameters(chosen))
		}
		if err := known[k].Check(values[key]); err != nil {
			return err
		}
	}
	return nil
}

func describeParameters(method *run.Method) string {
	if len(method.Parameters) == 0 {
		return "it has none"
	}
	names := make([]string, len(method.Parameters))
	for k, p := range method.Parameters {
		names[k] = p.Name
	}
	return fmt.Sprintf("it has %s", strings.Join(names, ", "))
}

func (p *plan) started() model.Started {
	s := model.Started{Method: p.method.Name, Kind: p.narrow.Kind()}
	switch o := p.original.(type) {
	case *model.LP:
		s.Variables, s.Rows, s.Nonzeros = o.Variables.Len(), o.Rows.Len(), int64(len(o.A.Value))
	case *model.QP:
		s.Variables, s.Rows, s.Nonzeros = o.Variables.Len(), o.Rows.Len(), int64(len(o.A.Value)+len(o.Q.Value))
	case *model.NLP:
		s.Variables, s.Rows, s.Nonzeros = o.Variables.Len(), o.Rows.Len(), int64(o.Graph.Len())
		if p.epigraph == nil && s.Kind != model.KindNLP {
			s.Nonzeros = (&plan{forms: newForms(p.narrow, false), method: p.method}).started().Nonzeros
		}
	case *model.NearestPoint:
		s.Variables, s.Rows, s.Nonzeros = o.Points.Dimension, o.Points.Len(), int64(len(o.Points.Coordinates))
	case *model.EnclosingBall:
		s.Variables, s.Rows, s.Nonzeros = o.Points.Dimension, o.Points.Len(), int64(len(o.Points.Coordinates))
	}
	return s
}
