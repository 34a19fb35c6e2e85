package points

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/model"
)

// NPYMagic starts every NumPy file.
const NPYMagic = "\x93NUMPY"

// array is the content of a NumPy file.
type array struct {
	rows, columns int
	fortran       bool // stored column after column
	bigEndian     bool
	kind          string // such as "f8"
	size          int    // of an element
	data          []byte
}

// ReadNPY reads a NumPy array with one point in each row. The points may share
// the memory of data. The first note says what was read.
func ReadNPY(data []byte, columns string) (model.Points, []string, error) {
	a, err := parseArray(data)
	if err != nil {
		return model.Points{}, nil, err
	}
	if columns == "" || strings.EqualFold(columns, "all") {
		columns = "1-"
	}
	chosen, err := selectColumns(columns, nil, a.columns)
	if err != nil {
		return model.Points{}, nil, err
	}
	p := model.Points{Dimension: len(chosen), Coordinates: a.gather(chosen)}
	if k := slices.IndexFunc(p.Coordinates, func(v float64) bool { return !text.Finite(v) }); k >= 0 {
		return model.Points{}, nil, fmt.Errorf("row %d, column %d: %v is not a finite number", k/p.Dimension+1, chosen[k%p.Dimension]+1, p.Coordinates[k])
	}
	return p, []string{summarize(&p, new(table).describeAll(chosen))}, nil
}

func parseArray(data []byte) (*array, error) {
	header, rest, err := splitHeader(data)
	if err != nil {
		return nil, err
	}
	entry := func(key, value string) []string {
		return regexp.MustCompile(`['"]` + key + `['"]\s*:\s*` + value).FindStringSubmatch(header)
	}
	kind, order, shape := entry("descr", `['"]([<>|=]?)(f[248]|[iu][1248]|b1)['"]`), entry("fortran_order", `(True|False)`), entry("shape", `\(([^)]*)\)`)
	if order == nil || shape == nil {
		return nil, fmt.Errorf("the NumPy header %s lacks fortran_order or shape", text.Quote(header))
	}
	if kind == nil {
		return nil, fmt.Errorf("the array does not hold plain real numbers (%s); save it with astype(float)", text.Quote(header))
	}
	a := &array{fortran: order[1] == "True", bigEndian: kind[1] == ">", kind: kind[2], size: int(kind[2][1] - '0'), data: rest}
	if err := a.setShape(shape[1]); err != nil {
		return nil, err
	}
	switch elements := len(rest) / a.size; {
	case a.rows > elements/a.columns:
		return nil, fmt.Errorf("the file is cut off: it holds %d of the %d×%d numbers of its header", elements, a.rows, a.columns)
	case len(rest) > a.rows*a.columns*a.size:
		return nil, fmt.Errorf("%d bytes follow the array; a file holds one array", len(rest)-a.rows*a.columns*a.size)
	}
	return a, nil
}

func splitHeader(data []byte) (header string, rest []byte, err error) {
	const lengthAt = len(NPYMagic) + 2
	errCutOff := errors.New("the file is cut off inside its NumPy header")
	if len(data) < lengthAt+4 {
		return "", nil, errCutOff
	}
	var length uint64
	switch version := data[len(NPYMagic)]; version {
	case 1:
		length, rest = uint64(binary.LittleEndian.Uint16(data[lengthAt:])), data[lengthAt+2:]
	case 2, 3:
		length, rest = uint64(binary.LittleEndian.Uint32(data[lengthAt:])), data[lengthAt+4:]
	default:
		return "", nil, fmt.Errorf("version %d of the NumPy format is not supported", version)
	}
	if length > uint64(len(rest)) {
		return "", nil, errCutOff
	}
	return string(rest[:min(length, math.MaxUint16)]), rest[length:], nil
}

// setShape takes a vector as points on a line.
func (a *array) setShape(shape string) error {
	sizes := strings.FieldsFunc(shape, func(r rune) bool { return r == ',' || r == ' ' || r == 'L' })
	if len(sizes) == 1 {
		sizes = append(sizes, "1")
	}
	if len(sizes) != 2 {
		return fmt.Errorf("the array has %d axes; it needs two, with one point in each row", len(sizes))
	}
	rows, rowErr := strconv.ParseUint(sizes[0], 10, 62)
	columns, columnErr := strconv.ParseUint(sizes[1], 10, 62)
	switch {
	case rowErr != nil || columnErr != nil:
		return fmt.Errorf("the shape %s is not a list of sizes", text.Quote(shape))
	case rows == 0 || columns == 0:
		return fmt.Errorf("there are no points: the array is %d×%d", rows, columns)
	case columns > maxColumns:
		return fmt.Errorf("the array has more than %d columns", maxColumns)
	}
	a.rows, a.columns = int(rows), int(columns)
	return nil
}

// gather returns the chosen columns row after row, without a copy if they lie so already.
func (a *array) gather(chosen []int) []float64 {
	start := unsafe.Pointer(unsafe.SliceData(a.data))
	nativeIsBig := binary.NativeEndian.Uint16([]byte{0, 1}) == 1
	if a.kind == "f8" && a.bigEndian == nativeIsBig && !a.fortran && len(chosen) == a.columns && slices.IsSorted(chosen) && uintptr(start)%8 == 0 {
		return unsafe.Slice((*float64)(start), a.rows*a.columns)
	}
	rowStep, columnStep := a.columns*a.size, a.size
	if a.fortran {
		rowStep, columnStep = a.size, a.rows*a.size
	}
	values := make([]float64, 0, a.rows*len(chosen))
	for i := range a.rows {
		for _, c := range chosen {
			values = append(values, a.element(a.data[i*rowStep+c*columnStep:][:a.size]))
		}
	}
	return values
}

func (a *array) element(b []byte) float64 {
	var word [8]byte
	copy(word[:], b)
	spare := 64 - 8*len(b)
	bits := binary.LittleEndian.Uint64(word[:])
	if a.bigEndian {
		bits = binary.BigEndian.Uint64(word[:]) >> spare
	}
	switch {
	case a.kind[0] == 'i':
		return float64(int64(bits<<spare) >> spare)
	case a.kind[0] != 'f':
		return float64(bits)
	case a.size == 8:
		return math.Float64frombits(bits)
	case a.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return halfPrecision(uint16(bits))
}

// halfPrecision decodes IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
func halfPrecision(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&0x1f), float64(bits&0x3ff)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}
