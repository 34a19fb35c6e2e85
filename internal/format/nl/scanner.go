package nl

import (
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/optimd/optimd/internal/format/text"
)

// scanner reads the items that follow the header, which are the same in the text
// and the binary form. After its first error it reads nothing and gives zeros.
type scanner struct {
	data  string
	at    int
	order binary.ByteOrder // nil for text
	err   error
}

func (s *scanner) fail(format string, args ...any) {
	if s.err != nil {
		return
	}
	if s.order != nil {
		s.err = fmt.Errorf("byte %d: %s", s.at, fmt.Sprintf(format, args...))
	} else {
		s.err = text.Errorf(1+strings.Count(s.data[:min(s.at, len(s.data)-1)], "\n"), format, args...)
	}
	s.at = len(s.data)
}

func (s *scanner) cutOff() { s.fail("the file is cut off in the middle of a segment") }

// more reports whether another item follows. In text it moves to the next line,
// past what is left of this one, which may only be a comment.
func (s *scanner) more() bool {
	if s.order == nil && s.at < len(s.data) {
		if s.data[s.at-1] != '\n' {
			s.endLine()
		}
		for s.at < len(s.data) && (s.data[s.at] <= ' ' || s.data[s.at] == '#') {
			if s.data[s.at] == '#' {
				s.skipLine()
			} else {
				s.at++
			}
		}
	}
	return s.at < len(s.data)
}

func (s *scanner) endLine() {
	if s.data[s.at] == '\n' {
		s.at++
	} else if word := s.word(); word != "" {
		s.fail("unexpected %s at the end of the line", text.Quote(word))
	} else {
		s.skipLine()
	}
}

func (s *scanner) skipLine() {
	if end := strings.IndexByte(s.data[s.at:], '\n'); end >= 0 {
		s.at += end + 1
	} else {
		s.at = len(s.data)
	}
}

// line moves to the next item, which must exist.
func (s *scanner) line() {
	if !s.more() {
		s.cutOff()
	}
}

// letter reads the character that starts the next item.
func (s *scanner) letter() byte {
	s.line()
	return s.bytes(1)[0]
}

// bytes reads n bytes, where n is at most 8.
func (s *scanner) bytes(n int) (b [8]byte) {
	if n > len(s.data)-s.at {
		s.cutOff()
		return b
	}
	s.at += copy(b[:n], s.data[s.at:])
	return b
}

// bits reads a binary number of n bytes.
func (s *scanner) bits(n int) uint64 {
	b := s.bytes(n)
	if s.order == binary.BigEndian {
		return binary.BigEndian.Uint64(b[:]) >> (64 - 8*n)
	}
	return binary.LittleEndian.Uint64(b[:])
}

// word reads the next word of a line of text, or "" at its end.
func (s *scanner) word() string {
	data, at := s.data, s.at
	for at < len(data) && (data[at] == ' ' || data[at] == '\t') {
		at++
	}
	start := at
	for at < len(data) && data[at] > ' ' && data[at] != '#' {
		at++
	}
	if s.at = at; at == len(data) { // the last digits may be missing
		s.fail("the last line has no line end, so the file may be cut off; if it is whole, add one")
		return ""
	}
	return data[start:at]
}

func (s *scanner) integer() int {
	if s.order != nil {
		return int(int32(s.bits(4)))
	}
	word := s.word()
	n, err := strconv.Atoi(word)
	if err != nil {
		s.fail("expected a whole number, found %s", text.Quote(word))
		return 0
	}
	return n
}

// index reads a number from 0 to limit-1.
func (s *scanner) index(what string, limit int) (int, bool) {
	k := s.integer()
	if k < 0 || k >= limit {
		s.fail("there is no %s %d: the header declares %d", what, k, limit)
	}
	return k, s.err == nil
}

// count reads the number of items that follow, each of at least one byte.
func (s *scanner) count() int {
	n := s.integer()
	if n < 0 || n > len(s.data)-s.at {
		s.fail("%d items cannot follow in the rest of the file; it may be cut off", n)
		return 0
	}
	return n
}

// number reads a number that is not NaN.
func (s *scanner) number() float64 {
	if s.order != nil {
		v := math.Float64frombits(s.bits(8))
		if math.IsNaN(v) {
			s.fail("a number is NaN")
		}
		return v
	}
	word := s.word()
	v, ok := text.Number(word)
	if !ok || math.IsNaN(v) {
		s.fail("expected a number, found %s", text.Quote(word))
	}
	return v
}

func (s *scanner) finite() float64 {
	v := s.number()
	if !text.Finite(v) {
		s.fail("the number %g is not finite", v)
	}
	return v
}

func (s *scanner) name() string {
	if s.order == nil {
		return s.word()
	}
	n := s.count()
	s.at += n
	return s.data[s.at-n : s.at]
}
