package render

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// answerDigits is how many digits of an answer are shown to people.
const answerDigits = 10

// appendNumber writes v to so many significant digits, or exactly if digits is −1.
func appendNumber(b []byte, v float64, digits int) []byte {
	switch {
	case v == 0: // also −0
		return append(b, '0')
	case math.IsInf(v, 1):
		return append(b, "inf"...)
	case math.IsInf(v, -1):
		return append(b, "-inf"...)
	case digits < 0:
		return appendExact(b, v)
	}
	return strconv.AppendFloat(b, v, 'g', digits, 64)
}

// appendExact writes the shortest text that reads back as v, as JSON encoders do.
func appendExact(b []byte, v float64) []byte {
	if size := math.Abs(v); size == 0 || size >= 1e-6 && size < 1e21 {
		return strconv.AppendFloat(b, v, 'f', -1, 64)
	}
	b = strconv.AppendFloat(b, v, 'e', -1, 64)
	if n := len(b); n > 4 && b[n-4] == 'e' && b[n-2] == '0' { // e-07 becomes e-7
		b = append(b[:n-2], b[n-1])
	}
	return b
}

// appendMeasure writes a quantity of which only the size matters.
func appendMeasure(b []byte, v float64) []byte {
	if v == 0 || !finite(v) {
		return appendNumber(b, v, 3)
	}
	return strconv.AppendFloat(b, v, 'e', 2, 64)
}

// appendVector writes (a,b,c).
func appendVector(b []byte, v []float64, digits int) []byte {
	b = append(b, '(')
	for i, x := range v {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendNumber(b, x, digits)
	}
	return append(b, ')')
}

func number(v float64, digits int) string { return string(appendNumber(nil, v, digits)) }

func measure(v float64) string { return string(appendMeasure(nil, v)) }

// Vector writes (a, b, c), with at most limit entries.
func Vector(v []float64, digits, limit int) string {
	parts := make([]string, min(len(v), limit))
	for i := range parts {
		parts[i] = number(v[i], digits)
	}
	if len(v) > limit {
		parts = append(parts, "… "+grouped(len(v)-limit)+" more")
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

func finite(v float64) bool { return v-v == 0 }

// grouped writes 1234567 as 1,234,567.
func grouped[T int | int32 | int64](n T) string {
	s := strconv.FormatInt(int64(n), 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Count writes a number with its noun: "1 row", "1,200 rows".
func Count[T int | int32 | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

// duration writes a time to three digits.
func duration(d time.Duration) string {
	const roundsUp = 0.9995 // from here on, three digits would read 1000
	switch s := d.Seconds(); {
	case s < roundsUp*1e-3:
		return number(s*1e6, 3) + " µs"
	case s < roundsUp:
		return number(s*1e3, 3) + " ms"
	case s < 100:
		return number(s, 3) + " s"
	}
	return d.Round(time.Second).String()
}
