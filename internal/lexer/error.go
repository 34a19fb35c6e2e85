package lexer

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Error is a fault at byte Offset of Source.
type Error struct {
	Source string
	Offset int
	Reason string
}

// Errorf returns an *Error at a token.
func (l *Lexer) Errorf(at Token, format string, args ...any) error {
	return &Error{Source: l.Source, Offset: at.Offset, Reason: fmt.Sprintf(format, args...)}
}

// excerptSide is how many characters of a long line are shown on each side of the fault.
const excerptSide = 36

// Error gives the line, the column and the reason, then the line with a caret under the place.
func (e *Error) Error() string {
	before, after := e.Source[:e.Offset], e.Source[e.Offset:]
	line := 1 + strings.Count(before, "\n") + strings.Count(before, "\r") - strings.Count(before, "\r\n")
	before = before[strings.LastIndexAny(before, "\r\n")+1:]
	if end := strings.IndexAny(after, "\r\n"); end >= 0 {
		after = after[:end]
	}
	column := 1 + utf8.RuneCountInString(before)

	const enough = 2 * utf8.UTFMax * excerptSide // bytes
	left, right := printable(before[max(0, len(before)-enough):]), printable(after[:min(len(after), enough)])
	if len(left) > excerptSide {
		left = append([]rune("…"), left[len(left)-excerptSide:]...)
	}
	if len(right) > excerptSide {
		right = append(right[:excerptSide], '…')
	}
	return fmt.Sprintf("line %d, column %d: %s\n  %s%s\n  %*s^", line, column, e.Reason, string(left), string(right), len(left), "")
}

func printable(s string) []rune {
	characters := []rune(s)
	for k, r := range characters {
		if r == '\t' {
			characters[k] = ' '
		} else if !strconv.IsGraphic(r) {
			characters[k] = utf8.RuneError
		}
	}
	return characters
}

// Quote makes a user's text safe and short enough for a message.
func Quote(s string) string {
	const longest = 60
	count := 0
	for at := range s {
		if count++; count > longest {
			return strconv.Quote(s[:at]) + "…"
		}
	}
	return strconv.Quote(s)
}
