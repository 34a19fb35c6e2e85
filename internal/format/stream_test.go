package format

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/model"
)

func TestPiecesGiveWhatTheWholeGives(t *testing.T) {
	var out bytes.Buffer
	if err := Write(&out, MPS, &File{Name: "large", Problem: randomProgram(rand.New(rand.NewPCG(2, 2)), 4000, 4000, 25_000)}); err != nil {
		t.Fatal(err)
	}
	program := strings.Replace(out.String(), "ROWS\n", "OBJNAME obj\nROWS\n N spare\n", 1)
	var rows strings.Builder
	for i := 0; rows.Len() < 5*text.PieceSize/4; i++ {
		fmt.Fprintf(&rows, "a long name for point %d,%d.5,-7\n", i, i)
	}
	table := "Title\nname,x,y\n" + rows.String()
	packed := string(gzipped([]byte(table)))

	for _, c := range []struct {
		name, source string
		streams      bool
	}{
		{"plain.mps", program, true},
		{"crlf.mps", strings.ReplaceAll(program, "\n", "\r\n"), true},
		{"cut.mps", strings.TrimSuffix(program, "ENDATA\n"), false},
		{"late-section.mps", program + strings.Repeat("\n", text.PieceSize) + "QUADOBJ\n", false},
		{"plain.csv", table + "last,1,2", true},
		{"packed.txt.gz", packed, true},
		{"damaged.csv.gz", packed[:len(packed)-8] + "abcd" + packed[len(packed)-4:], false},
		{"late-accent.csv", table + "caf\xe9,1,2\n", false},
		{"late-doubt.csv", table + "last,\"1,234\",2\n", false},
		{"late-error.csv", table + "last,1\n", false},
	} {
		path := filepath.Join(t.TempDir(), c.name)
		if err := os.WriteFile(path, []byte(c.source), 0o600); err != nil {
			t.Fatal(err)
		}
		o := Options{Problem: model.KindEnclosingBall}
		want, wantErr := Read(strings.NewReader(c.source), path, o)
		got, err := ReadFile(path, o)
		if fmt.Sprint(err) != fmt.Sprint(wantErr) || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: reading from the file (%v) differs from reading whole (%v)", c.name, err, wantErr)
		}
		f, err := os.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		if in, err := Load(f, path, o); (err == nil && in.Data == nil) != c.streams {
			t.Errorf("%s: read in pieces is not %v", c.name, c.streams)
		}
		_ = f.Close()
	}
}
