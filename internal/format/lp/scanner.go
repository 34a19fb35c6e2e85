package lp

import (
	"strings"

	"github.com/optimd/optimd/internal/format/text"
)

// The kinds of token. Any other is a character that stands for itself.
const (
	endOfFile = 0
	number    = '0'
	name      = 'a'
	atMost    = '<'
	atLeast   = '>'
	equalTo   = '='
	implies   = 'i' // "->" of an indicator constraint
)

type token struct {
	text       string
	value      float64 // of a number
	line       int
	kind       byte
	startsLine bool
}

func (t *token) isComparison() bool {
	return t.kind == atMost || t.kind == atLeast || t.kind == equalTo
}

func (t *token) isSign() bool { return t.kind == '+' || t.kind == '-' }

func (t *token) is(word string) bool {
	return t.kind == name && len(t.text) == len(word) && strings.EqualFold(t.text, word)
}

func (t *token) isInfinity() bool { return t.is("inf") || t.is("infinity") || t.is("∞") }

func (t token) String() string {
	if t.kind == endOfFile {
		return "the end of the file, which may be cut off"
	}
	return text.Quote(t.text)
}

// scanner holds the current token. A copy goes on from the same place.
type scanner struct {
	token
	rest string
}

// endsName marks the characters that are no part of a name.
var endsName = func() (table [256]bool) {
	for c := range table {
		table[c] = c <= ' ' || strings.IndexByte(`+-*^<>=:[]\`, byte(c)) >= 0
	}
	return table
}()

// pasted replaces the operators that people copy from typeset text.
var pasted = strings.NewReplacer("≤", "<=", "≥", ">=", "×", "*", "·", "*", "²", "^2")

func (s *scanner) advance() {
	s.startsLine = false
	rest := s.skipBlanks()
	if rest == "" {
		s.kind, s.text, s.rest, s.startsLine = endOfFile, "", "", true
		return
	}
	length := 1
	switch c := rest[0]; {
	case c-'0' <= 9 || c == '.':
		if s.value, length = text.Prefix(rest); length > 0 {
			s.kind = number
			break
		}
		fallthrough
	case !endsName[c]:
		s.kind, length = name, nameLength(rest)
	default:
		s.kind = c
		if len(rest) > 1 {
			if kind := pairKind(rest[:2]); kind != 0 {
				s.kind, length = kind, 2
			}
		}
	}
	s.text, s.rest = rest[:length], rest[length:]
}

func pairKind(pair string) byte {
	switch pair {
	case "<=", "=<":
		return atMost
	case ">=", "=>":
		return atLeast
	case "==":
		return equalTo
	case "->":
		return implies
	case "**":
		return '^'
	}
	return 0
}

func (s *scanner) skipBlanks() string {
	rest := s.rest
	for len(rest) > 0 {
		switch c := rest[0]; {
		case c == '\n':
			if s.startsLine = true; len(rest) > 1 {
				s.line++
			}
		case c == '\\':
			end := strings.IndexByte(rest, '\n')
			if end < 0 {
				return ""
			}
			rest = rest[end-1:]
		case c > ' ':
			return rest
		}
		rest = rest[1:]
	}
	return rest
}

// longestSubscript bounds the search for the bracket that closes a subscript.
const longestSubscript = 255

// nameLength takes in subscripts such as that of Gurobi's flow[a,-1].
func nameLength(s string) int {
	n := 0
	for {
		for n < len(s) && !endsName[s[n]] {
			n++
		}
		if n == len(s) || s[n] != '[' {
			return n
		}
		end := n
		for depth := 1; depth > 0; {
			if end++; end == len(s) || s[end] <= ' ' || end-n > longestSubscript {
				return n
			} else if s[end] == '[' {
				depth++
			} else if s[end] == ']' {
				depth--
			}
		}
		n = end + 1
	}
}

// peek returns the token after the current one.
func (s *scanner) peek() *token {
	ahead := *s
	ahead.advance()
	return &ahead.token
}

// atLabel reports whether the current token is followed by a colon.
func (s *scanner) atLabel() bool {
	return (s.kind == name || s.kind == number) && strings.HasPrefix(strings.TrimLeft(s.rest, " \t"), ":")
}

func (s *scanner) errorf(format string, args ...any) error {
	return text.Errorf(s.line, format, args...)
}

// section is a part of the file.
type section uint8

const (
	noSection section = iota
	minimize
	maximize
	constraints
	bounds
	integers
	binaries
	unsupported
	end
)

var keywords = map[string]section{
	"minimize": minimize, "minimise": minimize, "minimum": minimize, "min": minimize,
	"maximize": maximize, "maximise": maximize, "maximum": maximize, "max": maximize,
	"subject to": constraints, "such that": constraints, "st": constraints, "s.t.": constraints, "st.": constraints,
	"lazy constraints": constraints, "bounds": bounds, "bound": bounds,
	"general": integers, "generals": integers, "gen": integers, "integer": integers, "integers": integers, "int": integers,
	"binary": binaries, "binaries": binaries, "bin": binaries, "end": end,
	"semi": unsupported, "semis": unsupported, "sos": unsupported, "pwl": unsupported, "pwlobj": unsupported,
	"general constraints": unsupported, "gencons": unsupported, "user cuts": unsupported, "scenario": unsupported,
}

const longestKeyword = len("constraints")

// keyword returns the section that the current token starts, if any, and a
// scanner past its keyword. A word that is used as a variable or a label starts none.
func (s *scanner) keyword() (section, scanner) {
	if s.kind != name || len(s.text) > longestKeyword || s.text[len(s.text)-1]-'0' <= 9 {
		return noSection, scanner{}
	}
	word, after := strings.ToLower(s.text), *s
	after.advance()
	found := noSection
	if after.kind == name && !after.startsLine {
		found = keywords[word+" "+strings.ToLower(after.text)]
	}
	twoWords := found != noSection
	if word == "semi" && after.kind == '-' && after.peek().is("continuous") {
		after.advance()
		found, twoWords = unsupported, true
	}
	if twoWords {
		after.advance()
	} else {
		found = keywords[word]
	}
	switch {
	case after.kind == ':' && (twoWords || after.peek().startsLine):
		after.advance()
	case twoWords || after.startsLine && !after.isComparison():
	case after.kind == ':', after.isComparison(), after.is("free"), after.isSign() && found > bounds:
		return noSection, after
	}
	return found, after
}

func (s *scanner) atKeyword() bool {
	found, _ := s.keyword()
	return found != noSection
}

// atSectionEnd reports whether the file or the current section ends here.
func (s *scanner) atSectionEnd() bool { return s.kind == endOfFile || s.atKeyword() }
