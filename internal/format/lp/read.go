// Package lp reads and writes the CPLEX LP format, with quadratic terms.
//
// Variables are numbered in the order of their first appearance. Line ends mean
// little in this format, so a word starts a section only where it cannot be a
// variable or a label.
package lp

import (
	"math"
	"strings"

	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
)

// fewBytesPerEntry sizes the matrix generously from the length of the file.
const fewBytesPerEntry = 10

// Read parses an LP file. Integer variables are an error unless relax is set.
func Read(source string, relax bool) (*program.File, error) {
	if !text.IsASCII(source) {
		source = pasted.Replace(source)
	}
	r := &reader{scanner: scanner{rest: source, token: token{line: 1}}}
	r.ByRows = true
	r.Entries.Reserve(len(source) / fewBytesPerEntry)
	r.advance()
	if err := r.readSections(); err != nil {
		return nil, err
	}
	r.finishBounds()
	if strings.Contains(source, `\* constant term = `) {
		r.Notef("GLPK wrote the constant of the objective as a comment, so the objective here lacks it")
	}
	program.NameRest(r.Rows.Names, "c")
	return r.Finish(problemName(source), relax)
}

// problemName reads the comment in which CPLEX and others give it.
func problemName(source string) string {
	_, rest, _ := strings.Cut(source[:min(len(source), 256)], `Problem name: `)
	line, _, _ := strings.Cut(rest, "\n")
	return strings.Clone(strings.TrimSpace(line))
}

type reader struct {
	scanner
	program.Builder
	binaries []int32
}

func (r *reader) readSections() error {
	if first, _ := r.keyword(); first != minimize && first != maximize {
		if (r.is("min") || r.is("max")) && r.atLabel() {
			return r.errorf("%q starts a file of lp_solve, whose LP format is another one; export it as MPS", r.text+":")
		}
		return r.errorf("an LP file starts with Minimize or Maximize, found %v", r.token)
	}
	for hasObjective := false; ; hasObjective = true {
		if r.kind == endOfFile {
			return r.errorf("the file ends without End, so it may be cut off")
		}
		keyword := r.token
		found, after := r.keyword()
		r.scanner = after
		var err error
		switch found {
		case minimize, maximize:
			if hasObjective {
				return text.Errorf(keyword.line, "the file has a second objective")
			}
			r.Maximize = found == maximize
			err = r.readObjective()
		case constraints:
			err = r.readEach(r.readConstraint)
		case bounds:
			err = r.readEach(r.readBound)
		case integers, binaries:
			err = r.readEach(func() error { return r.readInteger(found == binaries) })
		case end:
			if r.kind != endOfFile {
				return r.errorf("%v follows End", r.token)
			}
			return nil
		default:
			if !r.atSectionEnd() { // some writers leave these sections empty
				err = text.Errorf(keyword.line, "the section that starts with %v is not supported: only continuous problems with linear or quadratic functions are read", keyword)
			}
		}
		if err != nil {
			return err
		}
	}
}

func (r *reader) readEach(read func() error) error {
	for !r.atSectionEnd() {
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) readLabel() string {
	if !r.atLabel() || r.atKeyword() {
		return ""
	}
	label := strings.Clone(r.text)
	r.advance()
	r.advance()
	return label
}

func (r *reader) readObjective() (err error) {
	r.readLabel()
	if r.Constant, err = r.readSum(objective); err == nil && !r.atSectionEnd() {
		err = r.errorf("expected + or - or the next section, found %v", r.token)
	}
	return err
}

func (r *reader) readConstraint() error {
	row := int32(r.Rows.Len())
	label := r.readLabel()
	within := interval{math.Inf(-1), math.Inf(1)}
	first := r.readLeadingBound(&within)
	constant, err := r.readSum(row)
	if err != nil {
		return err
	}
	if !r.isComparison() {
		return r.errorf("expected + or - or a comparison, found %v", r.token)
	}
	if err := r.readTrailingBound(&within, first); err != nil {
		return err
	}
	switch {
	case r.kind == implies:
		return r.errorf("indicator constraints are not supported")
	case !r.startsLine && !r.atLabel() && !r.atKeyword():
		return r.errorf("%v follows the right-hand side, which must be one number; variables belong on the left", r.token)
	}
	r.Rows.Names = append(r.Rows.Names, label)
	r.Rows.Lower, r.Rows.Upper = append(r.Rows.Lower, within.lower-constant), append(r.Rows.Upper, within.upper-constant)
	return nil
}

type interval struct{ lower, upper float64 }

// limit applies "f comparison v".
func (i *interval) limit(comparison byte, v float64) {
	if comparison != atMost {
		i.lower = v
	}
	if comparison != atLeast {
		i.upper = v
	}
}

// readValue reads a number or an infinity, with its signs.
func (s *scanner) readValue() (v float64, ok bool) {
	v = s.readSigns()
	switch {
	case s.kind == number:
		v = text.Bound(v * s.value)
	case s.isInfinity():
		v *= math.Inf(1)
	default:
		return 0, false
	}
	s.advance()
	return v, true
}

func (s *scanner) readSigns() float64 {
	sign := 1.0
	for ; s.isSign(); s.advance() {
		if s.kind == '-' {
			sign = -sign
		}
	}
	return sign
}

// readLeadingBound reads the "2 <=" of "2 <= x", if it is there, and returns the comparison.
func (r *reader) readLeadingBound(within *interval) byte {
	ahead := r.scanner
	v, ok := ahead.readValue()
	if !ok || !ahead.isComparison() {
		return 0
	}
	comparison := ahead.kind
	ahead.advance()
	after := ahead
	if _, ok := after.readValue(); ok && after.startsLine && (after.atLabel() || after.atSectionEnd()) {
		return 0 // a row without variables, such as 0 <= 5
	}
	r.scanner = ahead
	within.limit(atMost+atLeast-comparison, v) // the mirror image; equalTo lies between the two
	return comparison
}

// readTrailingBound reads "<= 5". After a leading bound it must point the same way.
func (r *reader) readTrailingBound(within *interval, leading byte) error {
	comparison := r.kind
	if leading != 0 && (leading != comparison || leading == equalTo) {
		return r.errorf("the two comparisons of a range must both be <= or both be >=")
	}
	r.advance()
	v, ok := r.readValue()
	if !ok {
		return r.errorf("expected a number after the comparison, found %v; variables belong on the left", r.token)
	}
	within.limit(comparison, v)
	return nil
}

func (r *reader) readBound() error {
	within := interval{math.NaN(), math.NaN()}
	leading := r.readLeadingBound(&within)
	if r.kind != name {
		return r.errorf("expected the variable of a bound, found %v", r.token)
	}
	j := r.Column(r.text)
	switch r.advance(); {
	case r.is("free") && leading == 0:
		within = interval{math.Inf(-1), math.Inf(1)}
		r.advance()
	case r.isComparison():
		if err := r.readTrailingBound(&within, leading); err != nil {
			return err
		}
	case leading == 0:
		return r.errorf("expected a comparison or free, found %v; a bound is on one variable", r.token)
	}
	if !math.IsNaN(within.upper) {
		r.Variables.Upper[j] = within.upper
	}
	if !math.IsNaN(within.lower) {
		r.Variables.Lower[j] = within.lower
	}
	return nil
}

func (r *reader) readInteger(isBinary bool) error {
	if r.kind != name {
		return r.errorf("expected the name of a variable, found %v", r.token)
	}
	j := r.Column(r.text)
	if r.MarkInteger(j, r.line); isBinary {
		r.binaries = append(r.binaries, j)
	}
	r.advance()
	return nil
}

func (r *reader) finishBounds() {
	v := &r.Variables
	for _, j := range r.binaries {
		v.Lower[j], v.Upper[j] = max(v.Lower[j], 0), min(v.Upper[j], 1)
	}
	var crossed []string
	for j, upper := range v.Upper {
		if upper < 0 && v.Lower[j] == 0 {
			crossed = append(crossed, r.Columns.List[j])
		}
	}
	if len(crossed) > 0 {
		r.Notef("in an LP file the lower bound stays 0 under a negative upper bound, as for %s; write -inf <= before the name to lift it", text.List(crossed))
	}
}
