package lp

import (
	"strings"

	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
)

// objective stands in for the index of a row.
const objective = -1

// readSum reads terms into a row for as long as signs join them, and returns the
// total of those without a variable.
func (r *reader) readSum(row int32) (constant float64, err error) {
	for first := true; r.isSign() || first && !r.isComparison() && !r.atSectionEnd(); first = false {
		coefficient, given, err := r.readCoefficient()
		switch {
		case err != nil:
			return 0, err
		case r.kind == '[' && !given:
			if err := r.readBracket(row, coefficient); err != nil {
				return 0, err
			}
		case r.kind == name && (!given || !r.endsConstant()):
			if err := r.addTerm(row, coefficient); err != nil {
				return 0, err
			}
		case given:
			constant += coefficient
		default:
			return 0, r.errorf("expected a number or a variable, found %v", r.token)
		}
	}
	if !text.Finite(constant) {
		return 0, r.errorf("the constant terms are too large")
	}
	return constant, nil
}

// endsConstant reports whether the name after a number is no variable.
func (r *reader) endsConstant() bool {
	return r.startsLine && r.atKeyword() || r.is("subject") && r.atKeyword()
}

// readCoefficient reads the signs of a term, and its number if that is given.
func (r *reader) readCoefficient() (coefficient float64, given bool, err error) {
	coefficient = r.readSigns()
	if r.kind != number {
		return coefficient, false, nil
	}
	if coefficient *= r.value; !text.Finite(coefficient) {
		return 0, false, r.errorf("the coefficient %v is not finite", r.token)
	}
	if len(r.rest) > 0 && (r.rest[0] == ',' || r.rest[0] == '/' || r.rest[0] == '.') {
		return 0, false, r.errorf("%q follows the number %v; write a coefficient as one number, with a decimal point", r.rest[0], r.token)
	}
	if r.advance(); r.kind == '*' {
		if r.advance(); r.kind != name {
			return 0, false, r.errorf("expected a variable after *, found %v", r.token)
		}
	}
	return coefficient, true, nil
}

func (r *reader) readVariable() (int32, error) {
	if r.kind != name || r.isInfinity() || r.is("nan") {
		return 0, r.errorf("expected a variable, found %v", r.token)
	}
	j := r.Column(r.text)
	r.advance()
	return j, nil
}

func (r *reader) addTerm(row int32, coefficient float64) error {
	j, err := r.readVariable()
	switch {
	case err != nil:
		return err
	case r.kind == '^' || r.kind == '*':
		return r.errorf("quadratic terms belong in square brackets, as in [ x^2 + 2 x * y ] / 2")
	case row == objective:
		r.Cost[j] += coefficient
	default:
		r.Entries.Add(j, row, coefficient)
	}
	return nil
}

// readBracket reads "[ 2 x^2 + 4 x * y ]" and any divisor after it.
func (r *reader) readBracket(row int32, scale float64) error {
	var products []program.Product
	for r.advance(); r.kind != ']'; {
		if len(products) > 0 && !r.isSign() {
			return r.errorf("expected + or - or ], found %v", r.token)
		}
		product, err := r.readProduct()
		if err != nil {
			return err
		}
		products = append(products, product)
	}
	divisor := 1.0
	if ahead := r.scanner; strings.HasPrefix(ahead.skipBlanks(), "/") { // elsewhere a slash is part of a name
		r.rest = r.skipBlanks()[1:]
		if r.advance(); r.kind != number || r.value != 2 {
			return r.errorf("expected 2 after ] /, found %v", r.token)
		}
		divisor = 2
	}
	r.advance()
	for _, t := range products {
		factor := scale / divisor
		if row == objective && t.I == t.J {
			factor *= 2 // Q is that of ½xᵀQx
		}
		if t.Row, t.Value = row, factor*t.Value; row == objective {
			r.Q.Add(max(t.I, t.J), min(t.I, t.J), t.Value)
		} else {
			r.Products = append(r.Products, t)
		}
	}
	return nil
}

func (r *reader) readProduct() (t program.Product, err error) {
	if t.Value, _, err = r.readCoefficient(); err != nil {
		return t, err
	}
	if t.I, err = r.readVariable(); err != nil {
		return t, err
	}
	operator := r.token
	switch r.advance(); {
	case operator.kind == '*':
		t.J, err = r.readVariable()
	case operator.kind == '^' && r.kind == number && r.value == 2:
		t.J = t.I
		r.advance()
	default:
		err = text.Errorf(operator.line, "a term in square brackets is a square or a product, as in x^2 or x * y")
	}
	return t, err
}
