package format

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/optimd/optimd/solver/model"
)

func benchmarkRead(b *testing.B, name string, data []byte, o Options) {
	path := filepath.Join(b.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		b.Fatal(err)
	}
	b.Run(name, func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		b.ReportAllocs()
		for b.Loop() {
			if _, err := ReadFile(path, o); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func largeProgram() *File {
	return &File{Problem: randomProgram(rand.New(rand.NewPCG(1, 1)), 50_000, 100_000, 500_000)}
}

func BenchmarkReadProgram(b *testing.B) {
	f := largeProgram()
	for _, format := range writable {
		var out bytes.Buffer
		if err := Write(&out, format, f); err != nil {
			b.Fatal(err)
		}
		benchmarkRead(b, "large."+format, out.Bytes(), Options{})
	}
}

func BenchmarkWriteProgram(b *testing.B) {
	f := largeProgram()
	for _, format := range writable {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				if err := Write(io.Discard, format, f); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkReadNL reads the sum of (x[j] - 1.5)² over 200,000 variables.
func BenchmarkReadNL(b *testing.B) {
	const n = 200_000
	data := fmt.Appendf(nil, "g\n %d 0 1\n 0 1\n 0 0\n 0 %[1]d 0\n 0 0\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\nO0 0\no54\n%[1]d\n", n)
	for j := range n {
		data = fmt.Appendf(data, "o5\no0\nv%d\nn-1.5\nn2\n", j)
	}
	benchmarkRead(b, "large.nl", append(append(data, "b\n"...), bytes.Repeat([]byte("3\n"), n)...), Options{})
}

// BenchmarkReadPoints reads a million points in three dimensions, at full precision.
func BenchmarkReadPoints(b *testing.B) {
	const m = 1_000_000
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, 3), }", m))
	array := append([]byte("\x93NUMPY\x01\x00\x76\x00"), header...)
	var bare, labelled []byte
	random := rand.New(rand.NewPCG(1, 1))
	for i := range m {
		point, start := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}, len(bare)
		for c, v := range point {
			bare = append(strconv.AppendFloat(bare, v, 'g', -1, 64), ",,\n"[c])
		}
		labelled = fmt.Appendf(labelled, "p%d,%s", i, bare[start:])
		array, _ = binary.Append(array, binary.LittleEndian, point)
	}
	o := Options{Problem: model.KindEnclosingBall}
	benchmarkRead(b, "bare.csv", bare, o)
	benchmarkRead(b, "labelled.csv", labelled, o)
	benchmarkRead(b, "semicolons.csv", bytes.ReplaceAll(bytes.ReplaceAll(bare, []byte(","), []byte(";")), []byte("."), []byte(",")), o)
	benchmarkRead(b, "cloud.npy", array, o)
}
