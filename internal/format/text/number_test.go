package text

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestNumberSpellings(t *testing.T) {
	for s, want := range map[string]float64{
		"1": 1, "+2.": 2, "-.5": -0.5, "1.0D3": 1000, "1d-2": 0.01, "1E+2": 100, "0.000": 0, "007": 7,
		"inf": math.Inf(1), "-Infinity": math.Inf(-1), "1e999": math.Inf(1), "1e-999": 0,
	} {
		if got, ok := Number(s); !ok || got != want {
			t.Errorf("Number(%q) = %v, %v; want %v", s, got, ok, want)
		}
	}
	for _, s := range []string{"", ".", "-", "e5", "1e", "1e+", "1d", "1e2d3", "0x10", "1_000", "1,5", "1 ", "--1", "1.2.3"} {
		if got, ok := Number(s); ok {
			t.Errorf("Number(%q) = %v, want no number", s, got)
		}
	}
}

func checkRounding(t *testing.T, s string) {
	t.Helper()
	want, _ := strconv.ParseFloat(s, 64)
	if got, ok := Number(s); !ok || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("Number(%q) = %v, %v; want %v", s, got, ok, want)
	}
}

func TestNumberIsCorrectlyRounded(t *testing.T) {
	for _, s := range []string{
		"9007199254740993", "9007199254740993.0", "9007199254740993.001", "900719925474099.3e1", "4503599627370496.5", "4503599627370497.5",
		"18446744073709551616.5", "9999999999999999999e27", "1e-27", "1e23", "-0.0", "0." + strings.Repeat("0", 300) + "1e300",
	} {
		checkRounding(t, s)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 300_000 {
		digits := strconv.FormatUint(random.Uint64()>>random.IntN(64), 10)
		point := random.IntN(len(digits) + 1)
		checkRounding(t, digits[:point]+"."+digits[point:]+"e"+strconv.Itoa(random.IntN(70)-35))
		checkRounding(t, Format(random.NormFloat64()))
	}
}
