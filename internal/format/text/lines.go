package text

import "strings"

// Lines walks through a text line by line. A copy goes on from the same place.
type Lines struct {
	Rest   string // what has not been read
	Number int    // of the line last read, from 1
	// More, if not nil, refills Rest. A line is then valid only until the next is read.
	More *Stream
}

// Next returns the next line without its "\n", or false at the end.
func (l *Lines) Next() (string, bool) {
	if l.Rest == "" && l.More != nil {
		l.Rest = l.More.Next()
	}
	if l.Rest == "" {
		return "", false
	}
	l.Number++
	line := l.Rest
	if end := strings.IndexByte(line, '\n'); end >= 0 {
		line, l.Rest = line[:end], line[end+1:]
	} else {
		l.Rest = ""
	}
	return line, true
}

// Errorf returns an *Error at the line last read.
func (l *Lines) Errorf(format string, args ...any) error {
	return Errorf(max(l.Number, 1), format, args...)
}

// Words fills the capacity of words with the first blank-separated words of line.
func Words(words []string, line string) []string {
	words = words[:0]
	for i := 0; len(words) < cap(words); {
		for i < len(line) && line[i] <= ' ' {
			i++
		}
		if i == len(line) {
			break
		}
		start := i
		for i < len(line) && line[i] > ' ' {
			i++
		}
		words = append(words, line[start:i])
	}
	return words
}
