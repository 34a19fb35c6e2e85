package nl

import (
	"encoding/binary"
	"strconv"
	"strings"

	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/expr"
)

// Header is the ten lines of text that start every .nl file. The answer echoes part of it.
type Header struct {
	binary    bool
	order     binary.ByteOrder
	options   []int   // the modelling system's own
	tolerance float64 // follows the options if hasTolerance
	wantsCode bool    // whether the answer is to carry a result code

	variables, rows, objectives, defined int
	jacobianEntries, gradientEntries     int
	integerRanges                        [][2]int // [from, to) among the variables
}

const (
	headerLines = 10
	maxOptions  = 9
	bigEndian   = 2 // as a kind of arithmetic; 1 is little-endian, and 0 unspecified
)

// fewestCounts is how many numbers each line after the first must have.
var fewestCounts = [headerLines]int{0, 3, 2, 2, 2, 2, 2, 2, 2, 5}

func (h *Header) hasTolerance() bool { return len(h.options) >= 2 && h.options[1] == 3 }

func readHeader(lines *text.Lines) (*Header, error) {
	h := &Header{order: binary.LittleEndian}
	var counts [headerLines][6]int
	for k := range counts {
		line, more := lines.Next()
		if !more {
			return nil, lines.Errorf("the file ends inside its header")
		}
		line, _, _ = strings.Cut(line, "#")
		var err error
		if k == 0 {
			err = h.readOptions(lines, strings.TrimSpace(line))
		} else {
			err = readCounts(lines, line, &counts[k], fewestCounts[k])
		}
		if err != nil {
			return nil, err
		}
	}
	return h, h.interpret(&counts, len(lines.Rest))
}

func (h *Header) readOptions(lines *text.Lines, line string) error {
	if line == "" || !strings.Contains("gGbB", line[:1]) {
		return lines.Errorf("an .nl file starts with g (text) or b (binary), not %s", text.Quote(line))
	}
	h.binary = line[0] == 'b' || line[0] == 'B'
	words := text.Words(make([]string, 0, maxOptions+2), line[1:])
	if len(words) == 0 {
		return nil
	}
	count, err := strconv.Atoi(words[0])
	if err != nil || count < 0 || count > maxOptions {
		return lines.Errorf("%s is not a count of options from 0 to %d", text.Quote(words[0]), maxOptions)
	}
	h.options = make([]int, count)
	for k, word := range words[1:min(len(words), count+1)] {
		if h.options[k], err = strconv.Atoi(word); err != nil {
			return lines.Errorf("the option %s is not a whole number", text.Quote(word))
		}
	}
	if h.hasTolerance() && len(words) > count+1 {
		h.tolerance, _ = text.Number(words[count+1]) // only echoed
	}
	return nil
}

func readCounts(lines *text.Lines, line string, counts *[6]int, fewest int) error {
	words := text.Words(make([]string, 0, len(counts)), line)
	if len(words) < fewest {
		return lines.Errorf("expected %d counts in the header, found %s", fewest, text.Quote(line))
	}
	for k, word := range words {
		count, err := strconv.ParseUint(word, 10, 31)
		if err != nil {
			return lines.Errorf("%s is not a count", text.Quote(word))
		}
		counts[k] = int(count)
	}
	return nil
}

// interpret checks the counts against the bytes that follow, so that nothing is
// allocated for what the file cannot hold.
func (h *Header) interpret(counts *[headerLines][6]int, bytesLeft int) error {
	sizes, nonlinear, flags, discrete := counts[1], counts[4], counts[5], counts[6]
	h.variables, h.rows, h.objectives = sizes[0], sizes[1], sizes[2]
	h.jacobianEntries, h.gradientEntries = counts[7][0], counts[7][1]
	for _, count := range counts[9][:5] {
		h.defined += count
	}
	h.wantsCode = flags[3]&1 != 0
	if flags[2] == bigEndian {
		h.order = binary.BigEndian
	}
	const fewestBytes = 4 // of a row, an objective or a defined variable; a variable takes 1
	switch parts := h.rows + h.objectives + h.defined; {
	case h.variables+fewestBytes*parts > bytesLeft:
		return text.Errorf(2, "the header declares %s and %s, more than the rest of the file can hold; it may be cut off",
			text.Count(h.variables, "variable"), text.Count(parts, "function"))
	case h.variables+parts > expr.MaxNodes:
		return tooLarge()
	case sizes[5] > 0:
		return text.Errorf(2, "logical constraints are not supported")
	case counts[2][2]+counts[2][3] > 0:
		return text.Errorf(3, "complementarity constraints are not supported")
	case h.binary && flags[2] > bigEndian:
		return text.Errorf(6, "the binary data is not in IEEE arithmetic; write the file as text")
	}

	// Integer variables come last in each group: those that are nonlinear in rows
	// and objectives, in rows only, in objectives only, and the linear ones.
	inRows, inObjectives, inBoth := nonlinear[0], nonlinear[1], nonlinear[2]
	for _, group := range [][2]int{{inBoth, discrete[2]}, {inRows, discrete[3]}, {inObjectives, discrete[4]}, {h.variables, discrete[0] + discrete[1]}} {
		end, count := group[0], group[1]
		if count > 0 {
			if count > end || end > h.variables {
				return text.Errorf(7, "the counts of integer variables do not fit the counts of variables")
			}
			h.integerRanges = append(h.integerRanges, [2]int{end - count, end})
		}
	}
	return nil
}
