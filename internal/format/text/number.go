package text

import (
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// Number reads a decimal number, correctly rounded. It takes Fortran's D for
// the exponent, and inf, infinity and nan in any case. A number too large is infinite.
func Number(s string) (float64, bool) {
	v, n := Prefix(s)
	switch {
	case n == 0:
		if strings.ContainsAny(s, "0123456789") {
			return 0, false
		}
		v, err := strconv.ParseFloat(s, 64)
		return v, err == nil
	case n < len(s) && s[n]|0x20 == 'd':
		v, n = Prefix(s[:n] + "e" + s[n+1:])
	}
	return v, n == len(s)
}

// Prefix reads the decimal number that s starts with, and returns its length,
// which is 0 if there is none. The value is correctly rounded.
func Prefix(s string) (float64, int) { return PrefixWithMark(s, '.') }

// PrefixWithMark is Prefix for any decimal mark.
func PrefixWithMark(s string, mark byte) (float64, int) {
	i := 0
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		i++
	}
	var mantissa uint64
	start, exponent := i, 0
	for ; i < len(s) && s[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(s[i]-'0')
	}
	digits, significant := i-start, i-start
	if i < len(s) && s[i] == mark {
		i++
		point := i
		if mantissa == 0 && digits <= maxDigits {
			for i < len(s) && s[i] == '0' {
				i++
			}
			significant = point - i
		}
		for ; i < len(s) && s[i]-'0' <= 9; i++ {
			mantissa = mantissa*10 + uint64(s[i]-'0')
		}
		exponent, digits, significant = point-i, digits+i-point, significant+i-point
	}
	if digits == 0 {
		return 0, 0
	}
	if i < len(s) && s[i]|0x20 == 'e' {
		power, n := exponentPrefix(s[i:])
		exponent, i = exponent+power, i+n
	}
	if significant > maxDigits || exponent <= -len(powersOfFive) || exponent >= len(powersOfFive) || i > longestQuick {
		v, _ := strconv.ParseFloat(strings.Replace(s[:i], string(mark), ".", 1), 64) // out of range gives the right infinity
		return v, i
	}
	v := scale(mantissa, exponent)
	if s[0] == '-' {
		v = -v
	}
	return v, i
}

const (
	maxDigits    = 19  // that always fit a uint64
	longestQuick = 100 // characters, so that zeros cannot make up for a capped exponent
)

// exponentPrefix reads "e-12", capped in size, and returns its length or 0.
func exponentPrefix(s string) (power, length int) {
	i := 1
	if i < len(s) && (s[i] == '-' || s[i] == '+') {
		i++
	}
	start := i
	for ; i < len(s) && s[i]-'0' <= 9; i++ {
		power = min(power*10+int(s[i]-'0'), 1<<20)
	}
	if i == start {
		return 0, 0
	}
	if s[1] == '-' {
		power = -power
	}
	return power, i
}

// powersOfFive holds those below 2⁶³.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// scale returns m·10^e = m·5^e·2^e. It finds the leading 62 or 63 bits in integers
// and sets the last if any are lost, so that converting rounds once, correctly.
func scale(m uint64, e int) float64 {
	if m == 0 || e == 0 {
		return float64(m)
	}
	five := powersOfFive[max(e, -e)]
	mZeros, fiveZeros := bits.LeadingZeros64(m), bits.LeadingZeros64(five)
	m, five = m<<mZeros, five<<fiveZeros
	var leading, lost uint64
	if e < 0 {
		leading, lost = bits.Div64(m>>2, m<<62, five)
		e += fiveZeros - mZeros - 62
	} else {
		leading, lost = bits.Mul64(m, five)
		leading, lost = leading>>1, lost|leading&1
		e += 65 - fiveZeros - mZeros
	}
	if lost != 0 {
		leading |= 1
	}
	return float64(int64(leading)) * math.Float64frombits(uint64(1023+e)<<52)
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
