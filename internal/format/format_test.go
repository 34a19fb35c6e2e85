package format

import (
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/optimd/optimd/solver/model"
)

// samples holds a small file of each text format.
var samples = map[string]string{
	"mps": "NAME café\nOBJSENSE\n MAX\nROWS\n N obj\n L é\n E s\nCOLUMNS\n x obj 1 é 2\n y é 1 s -1.5\nRHS\n rhs é 4 obj 1\nRANGES\n rng s 2\n" +
		"BOUNDS\n UP b x 3\n FR b y\nQUADOBJ\n x x -2\n y x 1\nENDATA\n",
	"lp":  "Maximize\n obj: 3 x + 2 é + [ x^2 - 2 x * é ] / 2 + 1\nSubject To\n r: x + é <= 4\n -1 <= x - é <= 1\nBounds\n x <= 3\n é free\nEnd\n",
	"opt": "let d = x - 1\nminimize d^2 + 2 × exp(é) * d\nsubject to\n  r: x + é >= 1\n  0 <= x <= 3\nstart x = 1\n",
	"nl":  "g3 1 1 0\n 1 0 1\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 0 1\n 0 0\n 0 0 0 0 0\nO0 0 # é\no44\nv0\nb\n2 1\nG0 1\n0 2\n",
	"csv": "city,x,y\nZürich,1.5,2\nOslo,-3,4\n",
}

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, _ = z.Write(data)
	_ = z.Close()
	return out.Bytes()
}

func encoded(e encoding.Encoding, source string) []byte {
	data, _ := e.NewEncoder().Bytes([]byte(source))
	return data
}

func optionsFor(format string) Options {
	if format == "csv" {
		return Options{Problem: model.KindEnclosingBall}
	}
	return Options{}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for format, source := range samples {
		clean, err := Read(strings.NewReader(source), "a."+format, optionsFor(format))
		if err != nil {
			t.Fatal(err)
		}
		for variant, data := range map[string][]byte{
			"UTF-8 with a mark": encoded(unicode.UTF8BOM, source),
			"UTF-16":            encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(source, "\n", "\r\n")),
			"unmarked UTF-16":   encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), source),
			"UTF-32":            encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), source),
			"Windows-1252":      encoded(charmap.Windows1252, source),
			"CR":                []byte(strings.ReplaceAll(source, "\n", "\r")),
			"tabs":              []byte(strings.ReplaceAll(source, " ", "\t")),
			"no-break spaces":   []byte(strings.ReplaceAll(source, " ", "\u00a0")),
			"Ctrl-Z":            []byte(source + "\n\n\x1a"),
			"gzip":              gzipped([]byte(source)),
			"gzip in two parts": append(gzipped([]byte(source[:30])), gzipped([]byte(source[30:]))...),
		} {
			for _, name := range []string{"A." + strings.ToUpper(format) + ".gz", "-"} {
				if f, err := Read(bytes.NewReader(data), name, optionsFor(format)); err != nil {
					t.Errorf("%s as %s: %v", format, variant, err)
				} else if diff := difference(clean.Problem, f.Problem, true); diff != "" {
					t.Errorf("%s as %s: %s", format, variant, diff)
				}
			}
		}
	}
}

func TestCodePages(t *testing.T) {
	data := encoded(charmap.Windows1251, "Омск,1.5,2\n")
	f, err := Read(bytes.NewReader(data), "a.csv", Options{Target: []float64{0, 0}})
	if err != nil || !strings.Contains(f.Notes[0], "--encoding") {
		t.Fatalf("a guess gave %+v, %v", f, err)
	}
	f, err = Read(bytes.NewReader(data), "a.csv", Options{Target: []float64{0, 0}, Encoding: "cp1251"})
	if err != nil || f.Problem.(*model.NearestPoint).Points.Labels[0] != "Омск" {
		t.Errorf("cp1251 gave %+v, %v", f, err)
	}
}

func TestInputErrors(t *testing.T) {
	packed := string(gzipped([]byte(samples["mps"])))
	for _, c := range []struct {
		name, data string
		options    Options
		want       string
	}{
		{"-", " \n", Options{}, "standard input: the input is empty"},
		{"a\x1b.dat", "hello", Options{}, `"a\x1b.dat": cannot tell the format from the name or the content; give --format`},
		{"a.mps", "x", Options{Format: "xls"}, `the format "xls" is not known`},
		{"a.mps", "x", Options{Encoding: "klingon"}, `--encoding "klingon" is not known`},
		{"a.mps", "x\n\xff", Options{Encoding: "utf-8"}, "line 2: the text is not valid UTF-8"},
		{"a.opt", "x \xb2 3", Options{}, "--encoding"},
		{"a.csv", "PK\x03\x04", Options{}, "save the sheet as CSV"},
		{"a.npy", "1,2", Options{}, "not a NumPy file"},
		{"a.mps", packed[:len(packed)-12], Options{}, "the gzip data is cut off"},
		{"a.mps", packed[:len(packed)-8] + "abcd" + packed[len(packed)-4:], Options{}, "the gzip data is damaged"},
		{"a.txt", "1 2", Options{}, "needs --problem"},
		{"a.csv", "1,2", Options{Target: []float64{1}}, "in 2 dimensions from columns 1-2, but --target has 1 coordinate"},
		{"a.csv", "1,2", Options{Problem: model.KindEnclosingBall, Target: []float64{1, 2}}, "--target is for"},
	} {
		if _, err := Read(strings.NewReader(c.data), c.name, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %s", c.data, err, c.want)
		}
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	for _, format := range []string{"mps", "lp"} {
		source := strings.TrimSpace(samples[format])
		for length := range len(source) {
			if _, err := Read(strings.NewReader(source[:length]), "a."+format, Options{}); err == nil {
				t.Errorf("%q was taken", source[:length])
			}
		}
	}
}

func TestGzipBombIsRefusedWithoutBeingHeld(t *testing.T) {
	const limit = 32 << 20
	bomb := bytes.Repeat(gzipped(make([]byte, 1<<20)), 2*limit>>20)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Read(bytes.NewReader(bomb), "a.mps.gz", Options{MaxBytes: limit})
	runtime.ReadMemStats(&after)
	if _, isLimit := errors.AsType[*model.LimitError](err); !isLimit {
		t.Errorf("got %v, want a limit", err)
	}
	if used := after.TotalAlloc - before.TotalAlloc; used > limit/4 {
		t.Errorf("refusing took %d bytes", used)
	}
}

func TestNamesBesideAnNLFile(t *testing.T) {
	stub := filepath.Join(t.TempDir(), "model")
	if err := errors.Join(os.WriteFile(stub+".nl", []byte(samples["nl"]), 0o600), os.WriteFile(stub+".col", []byte("flow\r\n"), 0o600)); err != nil {
		t.Fatal(err)
	}
	f, err := ReadFile(stub+".nl", Options{})
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]string{"flow"}, f.Problem.(*model.NLP).Variables.Names); diff != "" || f.AMPL == nil {
		t.Errorf("the header is %v, and the names differ by %s", f.AMPL, diff)
	}
}
