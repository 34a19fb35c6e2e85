package format

import (
	"bytes"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/optimd/optimd/solver/model"
)

// readSafely reads any bytes, and checks that what is said about them is safe to print.
func readSafely(t *testing.T, data []byte, name string, o Options) *File {
	o.Relax, o.MaxBytes = true, 1<<20
	f, err := Read(bytes.NewReader(data), name, o)
	var said string
	if err != nil {
		said = err.Error()
	} else {
		said = strings.Join(f.Notes, "\n")
	}
	if strings.ContainsFunc(said, func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) {
		t.Fatalf("%q is not safe to print", said)
	}
	return f
}

// fuzzModel checks that whatever is read is written so that it reads back the same.
func fuzzModel(f *testing.F, format string, seeds ...string) {
	for _, seed := range append(seeds, samples[format]) {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file := readSafely(t, data, "a."+format, Options{})
		if file == nil {
			return
		}
		targets := []string{MPS, LP}
		if file.Problem.Kind() == model.KindNLP {
			targets = []string{Opt}
		}
		for _, target := range targets {
			if Write(io.Discard, target, file) == nil {
				checkRoundTrip(t, file.Problem, target, false)
			}
		}
	})
}

func FuzzMPS(f *testing.F) {
	fuzzModel(f, MPS, "ROWS\n N  c\n G  a b\nCOLUMNS\n    M         'MARKER'                 'INTORG'\n    x y       c         1\n              a b       2\n"+
		"RANGES\n              a b       -1.5\nBOUNDS\n BV B         x y\nQCMATRIX c\n    x y       x y       1\nENDATA\n")
}

func FuzzLP(f *testing.F) {
	fuzzModel(f, LP, "\\ note\nmin x[1] - 2e3y\nst\nr: [ y^2 ] >= -inf\nbounds\n-1 <= y <= 1e30\nbinary\ny\nsemi-continuous\nend")
}

func FuzzOpt(f *testing.F) {
	fuzzModel(f, Opt, `var "a b", x[1]; max: if(x > 0, 1, y²) s.t. x, y ≥ -inf; r: 0 <= x <= y <= 2 pi`)
}

func FuzzNL(f *testing.F) { fuzzModel(f, NL) }

func checkCloud(t *testing.T, f *File) {
	if f == nil {
		return
	}
	ball, isBall := f.Problem.(*model.EnclosingBall)
	if !isBall {
		return
	}
	p := ball.Points
	if p.Len() == 0 || p.Len()*p.Dimension != len(p.Coordinates) || p.Labels != nil && len(p.Labels) != p.Len() ||
		slices.ContainsFunc(p.Coordinates, func(v float64) bool { return math.IsNaN(v - v) }) {
		t.Fatalf("the cloud %+v is not valid", p)
	}
}

func FuzzTable(f *testing.F) {
	for _, seed := range []string{samples["csv"], "Title\n# a b\n1,5;\"2.000\"\n3;4\n", ",0,1\n0,1,2\n", "\"x\" \"y\"\n\"1\" 2 3\n", "1\t2\n3\t4\n"} {
		f.Add([]byte(seed), "", uint8(0))
	}
	f.Add([]byte("id,x\n1,2\n"), "x,1-1", uint8(1))
	f.Fuzz(func(t *testing.T, data []byte, columns string, flags uint8) {
		o := Options{
			Problem: model.KindEnclosingBall, Columns: columns, Header: []string{"", "yes", "no"}[flags%3],
			Decimal: []string{"", ".", ","}[flags/3%3], Delimiter: []string{"", ",", "space", "tab"}[flags/9%4],
		}
		checkCloud(t, readSafely(t, data, "a.csv", o))
	})
}

func FuzzNPY(f *testing.F) {
	for _, layout := range []string{"'<f8','fortran_order':False,'shape':(1,2)", "'>i2','fortran_order':True ,'shape':(4,2)"} {
		header := "{'descr':" + layout + "}  \n"
		f.Add([]byte("\x93NUMPY\x01\x00" + string(rune(len(header))) + "\x00" + header + "0123456789abcdef"))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		checkCloud(t, readSafely(t, data, "a.npy", Options{Problem: model.KindEnclosingBall}))
	})
}

// FuzzLoad covers decompression, decoding and the choice of a format by content.
func FuzzLoad(f *testing.F) {
	for _, source := range samples {
		f.Add([]byte(source))
	}
	f.Add(gzipped([]byte(samples["lp"])))
	f.Add([]byte("\xff\xfex\x00=\x001\x00"))
	f.Fuzz(func(t *testing.T, data []byte) { readSafely(t, data, "-", Options{}) })
}
