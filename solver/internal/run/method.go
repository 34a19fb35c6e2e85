package run

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optimd/optimd/solver/model"
)

// Method is one row of the method table.
type Method struct {
	Name    string
	Summary string
	// Kinds lists the problem types that Solve is handed. A narrower problem is
	// widened to fit: an LP to a QP, and either to an NLP.
	Kinds []model.Kind
	// Needs says in words what Takes checks: "a problem without constraints".
	Needs string
	// Takes, if not nil, reports whether a problem of those kinds is in the class.
	Takes      func(model.Problem) bool
	Parameters []Parameter
	// Solve gets a valid problem with no crossed bounds. It fills in Status, X and
	// the proof: RowDuals and Basis, Support and Weights, or Ray. The verifier then
	// computes Objective, ReducedCosts, RowValues, Feasible and Residuals, and
	// withdraws a claim that fails. An error is for bad input or a refused Reserve.
	Solve func(*Control, model.Problem) (*model.Result, error)
}

// Parameter is a setting of a method. With no Choices it is a number from Min to
// Max, or a comma-separated list of them if List is set. An empty Default means
// that the method decides.
type Parameter struct {
	Name, Summary, Default string
	Choices                []string
	Min, Max               float64
	Whole, List            bool
}

// Switch returns a parameter that is "on" or "off".
func Switch(name, summary, fallback string) Parameter {
	return Parameter{Name: name, Summary: summary, Default: fallback, Choices: []string{"on", "off"}}
}

// Check returns an error unless p allows value.
func (p *Parameter) Check(value string) error {
	field := "options.parameters[" + p.Name + "]"
	if len(p.Choices) > 0 {
		if !slices.Contains(p.Choices, value) {
			return model.Invalid(field, "%q is not one of %s", value, strings.Join(p.Choices, ", "))
		}
		return nil
	}
	words := []string{value}
	if p.List {
		words = strings.Split(value, ",")
	}
	for _, word := range words {
		v, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil || !(p.Min <= v && v <= p.Max) || math.IsInf(v, 0) {
			return model.Invalid(field, "%q is not a number from %g to %g", word, p.Min, p.Max)
		}
		if p.Whole && v != math.Trunc(v) {
			return model.Invalid(field, "%q is not a whole number", word)
		}
	}
	return nil
}

// Choice returns the value of a parameter: the caller's, else its default, else "".
func (c *Control) Choice(name string) string {
	if value, ok := c.options.Parameters[name]; ok {
		return value
	}
	for i := range c.parameters {
		if c.parameters[i].Name == name {
			return c.parameters[i].Default
		}
	}
	return ""
}

// On reports whether a Switch is on. One that the method does not list is on.
func (c *Control) On(name string) bool { return c.Choice(name) != "off" }

// Number returns a numeric parameter, or zero if it has no value.
func (c *Control) Number(name string) float64 {
	if values := c.Numbers(name); len(values) > 0 {
		return values[0]
	}
	return 0
}

// Numbers returns a list parameter, or nil if it has no value.
func (c *Control) Numbers(name string) []float64 {
	var values []float64
	for word := range strings.SplitSeq(c.Choice(name), ",") {
		if v, err := strconv.ParseFloat(strings.TrimSpace(word), 64); err == nil {
			values = append(values, v)
		}
	}
	return values
}

// UseParameters replaces the list that defaults come from, when another method
// takes the solve over.
func (c *Control) UseParameters(parameters []Parameter) { c.parameters = parameters }
