package points

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"
)

func npy(version byte, descr, fortran, shape string, values any) []byte {
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': %s, }", descr, fortran, shape))
	file := binary.LittleEndian.AppendUint16(append([]byte(NPYMagic), version, 0), uint16(len(header)))
	if version > 1 {
		file = append(file, 0, 0)
	}
	var order binary.ByteOrder = binary.LittleEndian
	if strings.Contains(descr, ">") {
		order = binary.BigEndian
	}
	file, _ = binary.Append(append(file, header...), order, values)
	return file
}

func TestArrays(t *testing.T) {
	const signed, unsigned = "[1 -2 3] [4 5 6]", "[1 200 3] [4 5 6]"
	for _, c := range []struct {
		file          []byte
		columns, want string
	}{
		{npy(1, "'<f8'", "False", "(2, 3)", []float64{1, -2, 3, 4, 5, 6}), "", signed},
		{npy(2, "'<f8'", "False", "(2L, 3L)", []float64{1, -2, 3, 4, 5, 6}), "", signed},
		{npy(3, "'>f8'", "True", "(2, 3)", []float64{1, 4, -2, 5, 3, 6}), "", signed},
		{npy(1, "'>f4'", "False", "(2, 3)", []float32{1, -2, 3, 4, 5, 6}), "", signed},
		{npy(1, "'<i8'", "False", "(2, 3)", []int64{1, -2, 3, 4, 5, 6}), "", signed},
		{npy(1, "'>i2'", "False", "(2, 3)", []int16{1, -2, 3, 4, 5, 6}), "", signed},
		{npy(1, "'|i1'", "False", "(2, 3)", []int8{1, -2, 3, 4, 5, 6}), "", signed},
		{npy(1, "'|u1'", "False", "(2, 3)", []uint8{1, 200, 3, 4, 5, 6}), "", unsigned},
		{npy(1, "'<u4'", "False", "(2, 3)", []uint32{1, 200, 3, 4, 5, 6}), "", unsigned},
		{npy(1, "'<f2'", "False", "(3,)", []uint16{0x3e00, 0xc000, 1}), "", fmt.Sprintf("[1.5] [-2] [%v]", 0x1p-24)},
		{npy(1, "'<f8'", "False", "(2, 3)", []float64{1, math.NaN(), 3, 4, 5, 6}), "3,1", "[3 1] [6 4]"},
	} {
		if p, _, err := ReadNPY(c.file, c.columns); err != nil || show(p) != c.want {
			t.Errorf("%q: got %s, %v; want %s", c.file[10:70], show(p), err, c.want)
		}
	}
}

func TestBadArrays(t *testing.T) {
	four := []float64{1, 2, math.Inf(1), 4}
	for want, file := range map[string][]byte{
		"row 2, column 1: +Inf":   npy(1, "'<f8'", "False", "(2, 2)", four),
		"holds 4 of the":          npy(1, "'<f8'", "False", "(4000000000000000000, 4)", four),
		"16 bytes follow":         npy(1, "'<f8'", "False", "(1, 2)", four),
		"3 axes":                  npy(1, "'<f8'", "False", "(1, 2, 2)", four),
		"no points":               npy(1, "'<f8'", "False", "(0, 2)", four[:0]),
		"not a list of sizes":     npy(1, "'<f8'", "False", "(-2, -2)", four),
		"plain real numbers":      npy(1, "'<c16'", "False", "(2, 1)", four),
		"astype(float)":           npy(1, "[('x', '<f8')]", "False", "(4,)", four),
		"version 9":               npy(9, "'<f8'", "False", "(2, 2)", four),
		"inside its NumPy header": npy(1, "'<f8'", "False", "(2, 2)", four)[:40],
	} {
		if _, _, err := ReadNPY(file, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
