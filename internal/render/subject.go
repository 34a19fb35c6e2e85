package render

import (
	"strconv"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

// Subject is a problem as displays need it: its title and the names of its parts.
// All the text that it gives out is clean.
type Subject struct {
	Title   string
	Problem model.Problem

	variables model.Variables
	rows      model.Rows
	points    *model.Points // nil unless it is a point problem
}

// NewSubject describes a problem.
func NewSubject(title string, p model.Problem) *Subject {
	s := &Subject{Title: Clean(title), Problem: p}
	switch p := p.(type) {
	case *model.LP:
		s.variables, s.rows = p.Variables, p.Rows
	case *model.QP:
		s.variables, s.rows = p.Variables, p.Rows
	case *model.NLP:
		s.variables, s.rows = p.Variables, p.Rows
	case *model.NearestPoint:
		s.points = &p.Points
	case *model.EnclosingBall:
		s.points = &p.Points
	}
	return s
}

// Dimension returns the length of x.
func (s *Subject) Dimension() int {
	if s.points != nil {
		return s.points.Dimension
	}
	return s.variables.Len()
}

// Describe says what the problem is and how large. What formulas amount to is known
// only once a solve has started; until then started is nil.
func (s *Subject) Describe(started *optimv1.Started) string {
	class := s.Problem.Kind().String()
	if started != nil {
		class = model.Kind(started.GetKind()).String()
	} else if s.Problem.Kind() == model.KindNLP {
		class = "formulas"
	}
	switch s.Problem.Kind() {
	case model.KindEnclosingBall:
		return "enclosing ball of " + s.cloud()
	case model.KindNearestPoint:
		return "nearest point of " + s.cloud()
	default:
		return class + " with " + Count(s.variables.Len(), "variable") + ", " + Count(s.rows.Len(), "row")
	}
}

func (s *Subject) cloud() string {
	return Count(s.points.Len(), "point") + " in " + grouped(s.points.Dimension) + "-D"
}

// ObjectiveName says what the objective of a result is.
func (s *Subject) ObjectiveName() string {
	switch s.Problem.Kind() {
	case model.KindEnclosingBall:
		return "radius"
	case model.KindNearestPoint:
		return "distance"
	default:
		return "objective"
	}
}

// Variable names x[j].
func (s *Subject) Variable(j int) string { return string(appendName(nil, s.variables.Names, "x", j)) }

// Row names a constraint.
func (s *Subject) Row(i int) string { return string(appendName(nil, s.rows.Names, "r", i)) }

// Member names a member of a basis set: a point, a variable, the slack s(row) or
// the artificial variable a(row).
func (s *Subject) Member(index int32) string { return string(s.appendMember(nil, index)) }

func (s *Subject) appendMember(b []byte, index int32) []byte {
	i, n, m := int(index), s.variables.Len(), s.rows.Len()
	switch {
	case s.points != nil && i == s.points.Len(): // mdm can add it to the points
		return append(b, "centroid"...)
	case s.points != nil:
		return appendName(b, s.points.Labels, "", i)
	case i < n:
		return appendName(b, s.variables.Names, "x", i)
	case i < n+m:
		return append(appendName(append(b, "s("...), s.rows.Names, "r", i-n), ')')
	case i < n+2*m:
		return append(appendName(append(b, "a("...), s.rows.Names, "r", i-n-m), ')')
	default: // added when max or abs was rewritten
		return appendName(b, nil, "aux", i-n-2*m)
	}
}

func appendName(b []byte, names []string, prefix string, i int) []byte {
	if i >= 0 && i < len(names) && names[i] != "" {
		return append(b, Clean(names[i])...)
	}
	return strconv.AppendInt(append(b, prefix...), int64(i), 10)
}

// memberWidth returns the room that a column of members needs, within reason.
func (s *Subject) memberWidth() int {
	const least, most = 3, 16
	longest := func(names []string, count int) int {
		width := len(strconv.Itoa(count)) + 1
		for _, name := range names {
			width = max(width, len(name))
		}
		return width
	}
	if s.points != nil {
		return min(max(longest(s.points.Labels, s.points.Len()), least), most)
	}
	return min(max(longest(s.variables.Names, s.variables.Len()), longest(s.rows.Names, s.rows.Len())+len("s()")), most)
}
