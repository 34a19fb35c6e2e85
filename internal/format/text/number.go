package text

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// exactPowers holds the powers of ten that a float64 holds exactly.
var exactPowers = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Number reads a decimal number, correctly rounded. It takes Fortran's D for
// the exponent, and inf, infinity and nan in any case. A number too large is infinite.
func Number(s string) (float64, bool) {
	if v, ok := shortDecimal(s); ok {
		return v, true
	}
	for i := range len(s) {
		switch s[i] {
		case 'x', 'X', '_': // Go's own spellings
			return 0, false
		case 'd', 'D':
			return parseFloat(s[:i] + "e" + s[i+1:])
		}
	}
	return parseFloat(s)
}

func parseFloat(s string) (float64, bool) {
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil || errors.Is(err, strconv.ErrRange)
}

// shortDecimal reads up to 15 digits with no exponent. Both the digits and the
// power of ten are then exact, so their quotient is correctly rounded.
func shortDecimal(s string) (float64, bool) {
	negative := strings.HasPrefix(s, "-")
	if negative {
		s = s[1:]
	}
	if len(s) == 0 || len(s) >= len(exactPowers) || s == "." {
		return 0, false
	}
	var digits int64
	point := -1
	for i := range len(s) {
		switch c := s[i]; {
		case c-'0' <= 9:
			digits = digits*10 + int64(c-'0')
		case c == '.' && point < 0:
			point = i
		default:
			return 0, false
		}
	}
	v := float64(digits)
	if point >= 0 {
		v /= exactPowers[len(s)-1-point]
	}
	if negative {
		v = -v
	}
	return v, true
}

// Format returns the shortest text that reads back as v.
func Format(v float64) string {
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return strconv.FormatInt(int64(v), 10)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// NoBound is the magnitude from which a bound in a file means that there is none.
const NoBound = 1e20

// Bound returns v, or an infinity if it is NoBound or more in magnitude.
func Bound(v float64) float64 {
	if math.Abs(v) >= NoBound {
		return math.Copysign(math.Inf(1), v)
	}
	return v
}

// Finite reports whether v is neither infinite nor NaN.
func Finite(v float64) bool { return v-v == 0 }
