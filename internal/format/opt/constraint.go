package opt

import (
	"fmt"
	"math"
	"strings"

	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/internal/lexer"
	"github.com/optimd/optimd/solver/expr"
)

// side is one side of a comparison.
type side struct {
	node     expr.Ref // None for an infinity
	value    float64
	isNumber bool
	isBare   bool // a variable and nothing else
}

// readConstraints reads one constraint, or several with commas between them.
// In "x, y >= 0" the names share the bound.
func (r *reader) readConstraints() error {
	label, labelled := r.readLabel()
	parts, err := r.readParts()
	if err != nil {
		return err
	}
	sides := make([]side, len(parts))
	for k := range parts {
		if sides[k], err = r.readSide(&parts[k]); err != nil {
			return err
		}
	}
	if err := r.checkCommas(parts, sides, labelled); err != nil {
		return err
	}
	for len(parts) > 0 {
		names := 0
		for parts[names].next.Kind == lexer.Comma && sides[names].isBare {
			names++
		}
		end := names + 1
		for parts[end-1].next.Kind.IsComparison() {
			end++
		}
		chain := sides[names:end]
		if len(chain) == 1 || names > 0 && (len(chain) > 2 || !chain[0].isBare || !chain[1].isNumber) {
			return r.noComparison(&parts[0])
		}
		for k := names; k >= 0; k-- {
			chain[0] = sides[k]
			if err := r.addChain(label, parts[names:end], chain); err != nil {
				return err
			}
		}
		parts, sides = parts[end:], sides[end:]
	}
	return nil
}

func (r *reader) noComparison(p *part) error {
	advice := "an objective starts with minimize or maximize"
	if first := p.head[0].Kind; first == lexer.Plus || first == lexer.Minus {
		advice = "to go on from the line above, end that line with the operator"
	}
	return r.Errorf(p.head[0], "this is no constraint, as it has no <=, >= or =; %s", advice)
}

// checkCommas refuses the commas that could be read in two ways.
func (r *reader) checkCommas(parts []part, sides []side, labelled bool) error {
	for k, p := range parts {
		if p.next.Kind != lexer.Comma {
			continue
		}
		at := p.next.Offset
		switch {
		case at > 0 && isDigit(r.Source[at-1]) && isDigit(r.Source[at+len(p.next.Text)]):
			return r.Errorf(p.next, "write numbers with a decimal point and without commas, and a space after a comma between constraints")
		case labelled:
			return r.Errorf(p.next, "a name goes with one constraint; end it with a new line or \";\"")
		case k > 0 && sides[k-1].isNumber && parts[k-1].next.Kind.IsComparison() && sides[k].isBare && sides[k+1].isBare:
			return r.Errorf(p.next, "it is unclear which variables these bounds are for; give each its own, with \";\" between them")
		}
	}
	return nil
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (r *reader) readSide(p *part) (side, error) {
	switch first := p.head[0]; {
	case p.count == 1 && first.IsInfinity(), p.count == 2 && first.Kind == lexer.Plus && p.head[1].IsInfinity():
		return side{node: expr.None, value: math.Inf(1), isNumber: true}, nil
	case p.count == 2 && first.Kind == lexer.Minus && p.head[1].IsInfinity():
		return side{node: expr.None, value: math.Inf(-1), isNumber: true}, nil
	}
	node, err := r.formula(p)
	if err != nil {
		return side{}, err
	}
	g := r.p.Graph
	if g.Op(node) == expr.Constant {
		return side{node: node, value: text.Bound(g.Value(node)), isNumber: true}, nil
	}
	return side{node: node, isBare: p.isName() && g.Op(node) == expr.Variable}, nil
}

// direction returns -1 for <=, 1 for >= and 0 for =.
func direction(comparison lexer.Kind) int {
	switch comparison {
	case lexer.Less, lexer.LessEqual:
		return -1
	case lexer.Greater, lexer.GreaterEqual:
		return 1
	}
	return 0
}

// interval is the range of a row or a variable.
type interval struct{ lower, upper float64 }

// compared returns the values that stand in the given direction to v.
func compared(direction int, v float64) interval {
	switch {
	case direction < 0:
		return interval{math.Inf(-1), v}
	case direction > 0:
		return interval{v, math.Inf(1)}
	}
	return interval{v, v}
}

func (i interval) meet(other interval) interval {
	return interval{max(i.lower, other.lower), min(i.upper, other.upper)}
}

// longestNamedChain bounds how often one name is copied.
const longestNamedChain = 16

// addChain adds a ≤ b ≤ c …: one range if a formula lies between two numbers,
// else one constraint for each comparison.
func (r *reader) addChain(label lexer.Token, parts []part, sides []side) error {
	links := parts[:len(parts)-1]
	if label.IsName() && len(links) > longestNamedChain {
		return r.Errorf(label, "a named chain may have up to %d comparisons", longestNamedChain)
	}
	pointed := 0
	for _, link := range links {
		kind := link.next.Kind
		r.hasStrict = r.hasStrict || kind == lexer.Less || kind == lexer.Greater
		if kind == lexer.NotEqual {
			return r.Errorf(link.next, "a constraint compares with <=, >= or =, not with %v", link.next)
		}
		if direction(kind)*pointed < 0 {
			return r.Errorf(link.next, "the comparisons of a chain must point one way")
		}
		pointed += direction(kind)
	}
	if len(sides) == 3 && sides[0].isNumber && sides[2].isNumber {
		within := compared(-direction(links[0].next.Kind), sides[0].value).meet(compared(direction(links[1].next.Kind), sides[2].value))
		return r.add(label, "", &parts[1], sides[1], within)
	}
	for k, link := range links {
		suffix := ""
		if len(links) > 1 {
			suffix = fmt.Sprintf("_%d", k+1)
		}
		left, right, way := sides[k], sides[k+1], direction(link.next.Kind)
		switch {
		case left.isNumber && (!right.isNumber || left.node == expr.None):
			left, right, way = right, left, -way
		case !right.isNumber:
			left = side{node: r.p.Graph.Apply(expr.Sub, left.node, right.node)}
		}
		if err := r.add(label, suffix, &parts[k], left, compared(way, right.value)); err != nil {
			return err
		}
	}
	return nil
}

// add bounds a bare variable if there is no label, and otherwise adds a row.
func (r *reader) add(label lexer.Token, suffix string, at *part, s side, within interval) error {
	if s.node == expr.None {
		return r.Errorf(at.head[0], "only a bound may be infinite")
	}
	if s.isBare && !label.IsName() {
		r.addVariables()
		v, j := &r.p.Variables, r.p.Graph.Index(s.node)
		within = within.meet(interval{v.Lower[j], v.Upper[j]})
		v.Lower[j], v.Upper[j] = within.lower, within.upper
		return nil
	}
	name := ""
	if label.IsName() {
		if name = strings.Clone(label.Name()) + suffix; r.rowNames[name] {
			return r.Errorf(label, "there is already a constraint named %s", text.Quote(name))
		}
		r.rowNames[name] = true
	}
	rows := &r.p.Rows
	r.p.Constraints, rows.Names = append(r.p.Constraints, s.node), append(rows.Names, name)
	rows.Lower, rows.Upper = append(rows.Lower, within.lower), append(rows.Upper, within.upper)
	return nil
}
