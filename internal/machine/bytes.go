package machine

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Bytes is a size that prints with a binary unit and can be a command-line flag.
type Bytes int64

var units = map[string]float64{
	"": 1, "b": 1,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	"ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40,
}

func (b Bytes) String() string {
	size, unit := float64(b), "B"
	for _, next := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if size < 1024 {
			break
		}
		size, unit = size/1024, next
	}
	return strconv.FormatFloat(math.Round(size*10)/10, 'f', -1, 64) + unit
}

// Set reads a size such as 1048576, 500MB or 1.5GiB.
func (b *Bytes) Set(text string) error {
	lower := strings.ToLower(strings.TrimSpace(text))
	digits := strings.TrimRight(lower, "kmgtib")
	unit, known := units[lower[len(digits):]]
	v, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if !known || err != nil || !(v >= 0 && v*unit < math.MaxInt64) {
		return fmt.Errorf("%q is not a size such as 500MB or 1GiB", text)
	}
	*b = Bytes(v * unit)
	return nil
}

// Type names the flag's value in help text.
func (*Bytes) Type() string { return "size" }
