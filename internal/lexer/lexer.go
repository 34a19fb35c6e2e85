// Package lexer splits formulas and the models made of them into tokens, and
// points at the place of an error.
package lexer

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Kind is a class of tokens. All spellings of an operator have one kind.
type Kind uint8

// The kinds of token.
const (
	End Kind = iota
	Invalid
	Number
	Name
	Quoted      // a name in double quotes
	Superscript // a power such as ²
	Plus
	Minus
	Times
	Divide
	Power
	Open
	Close
	Comma
	Colon
	Semicolon
	Newline
	Less
	LessEqual
	Greater
	GreaterEqual
	Equal
	NotEqual
)

// IsComparison reports whether k is one of Less to NotEqual.
func (k Kind) IsComparison() bool { return k >= Less }

// Token is Text, found at byte Offset of the source.
type Token struct {
	Text   string
	Offset int
	Kind   Kind
}

// Is reports whether t is the unquoted word, in any letter case.
func (t Token) Is(word string) bool {
	return t.Kind == Name && len(t.Text) == len(word) && strings.EqualFold(t.Text, word)
}

// IsName reports whether t is a name, quoted or not.
func (t Token) IsName() bool { return t.Kind == Name || t.Kind == Quoted }

// IsInfinity reports whether t is inf, infinity or ∞.
func (t Token) IsInfinity() bool { return t.Is("inf") || t.Is("infinity") || t.Is("∞") }

// Name returns the name without any quotes.
func (t Token) Name() string {
	if t.Kind == Quoted {
		name, _ := strconv.Unquote(t.Text) // checked when it was read
		return name
	}
	return t.Text
}

// Value returns the value of a Number or a Superscript, which is infinite if too large.
func (t Token) Value() float64 {
	digits := t.Text
	if t.Kind == Superscript {
		digits = strings.Map(func(r rune) rune { return superscripts[r] }, digits)
	}
	v, _ := strconv.ParseFloat(strings.Replace(digits, "−", "-", 1), 64)
	return v
}

// String describes t for a message.
func (t Token) String() string {
	if t.Kind == End || t.Kind == Newline {
		return "the end"
	}
	return Quote(t.Name())
}

var superscripts = map[rune]rune{
	'⁰': '0', '¹': '1', '²': '2', '³': '3', '⁴': '4', '⁵': '5', '⁶': '6', '⁷': '7', '⁸': '8', '⁹': '9', '⁻': '-',
}

var asciiSymbols = [utf8.RuneSelf]Kind{
	'+': Plus, '-': Minus, '*': Times, '/': Divide, '^': Power, '(': Open, ')': Close, ',': Comma,
	':': Colon, ';': Semicolon, '\n': Newline, '\r': Newline, '<': Less, '>': Greater, '=': Equal,
}

// pastedSymbols holds what word processors and typeset pages use for operators.
var pastedSymbols = map[rune]Kind{
	'−': Minus, '–': Minus, '—': Minus, '‐': Minus, '‑': Minus, '×': Times, '·': Times, '⋅': Times, '∙': Times, '∗': Times,
	'÷': Divide, '∕': Divide, '⁄': Divide, 'ˆ': Power, '∞': Name,
	'≤': LessEqual, '≦': LessEqual, '⩽': LessEqual, '≥': GreaterEqual, '≧': GreaterEqual, '⩾': GreaterEqual, '≠': NotEqual,
	'＋': Plus, '－': Minus, '＝': Equal, '（': Open, '）': Close, '，': Comma, '：': Colon, '；': Semicolon,
}

func pairKind(pair string) Kind {
	switch pair {
	case "**":
		return Power
	case "<=", "=<":
		return LessEqual
	case ">=", "=>":
		return GreaterEqual
	case "==":
		return Equal
	case "!=", "<>":
		return NotEqual
	}
	return End
}

// Lexer reads tokens from Source, starting at Offset. A copy goes on from the same place.
type Lexer struct {
	Source string
	Offset int
}

// Next returns the next token. It passes over spaces and over comments from "#".
func (l *Lexer) Next() Token {
	l.skipBlanks()
	rest := l.Source[l.Offset:]
	if rest == "" {
		return Token{Offset: l.Offset}
	}
	kind, length := scan(rest)
	l.Offset += length
	return Token{Kind: kind, Text: rest[:length], Offset: l.Offset - length}
}

// Peek returns the next token and stays where it is.
func (l *Lexer) Peek() Token {
	ahead := *l
	return ahead.Next()
}

func (l *Lexer) skipBlanks() {
	for l.Offset < len(l.Source) {
		rest := l.Source[l.Offset:]
		switch c := rest[0]; {
		case c == ' ' || c == '\t' || c == '\f':
			l.Offset++
		case c == '#':
			l.Offset += lengthWhile(rest, func(r rune) bool { return r != '\n' && r != '\r' })
		case c < utf8.RuneSelf:
			return
		default:
			r, size := utf8.DecodeRuneInString(rest)
			if !unicode.IsSpace(r) && !unicode.Is(unicode.Cf, r) {
				return
			}
			l.Offset += size
		}
	}
}

func scan(s string) (Kind, int) {
	if n := numberLength(s); n > 0 {
		return Number, n
	}
	if kind := pairKind(s[:min(2, len(s))]); kind != End {
		return kind, 2
	}
	r, size := utf8.DecodeRuneInString(s)
	switch {
	case r < utf8.RuneSelf && asciiSymbols[r] != End:
		return asciiSymbols[r], 1
	case r >= utf8.RuneSelf && pastedSymbols[r] != End:
		return pastedSymbols[r], size
	case r == '_' || unicode.IsLetter(r):
		return Name, nameLength(s)
	case r == '"':
		if quoted, err := strconv.QuotedPrefix(s); err == nil && len(quoted) > 2 {
			return Quoted, len(quoted)
		}
	case superscripts[r] != 0:
		digits := strings.TrimPrefix(s, "⁻")
		if n := lengthWhile(digits, func(r rune) bool { return superscripts[r] >= '0' }); n > 0 {
			return Superscript, len(s) - len(digits) + n
		}
	}
	return Invalid, size
}

func lengthWhile(s string, holds func(rune) bool) int {
	for at, r := range s {
		if !holds(r) {
			return at
		}
	}
	return len(s)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func numberLength(s string) int {
	n := lengthWhile(s, isDigit)
	if n < len(s) && s[n] == '.' {
		decimals := lengthWhile(s[n+1:], isDigit)
		if n+decimals == 0 {
			return 0
		}
		n += 1 + decimals
	}
	if n == 0 || n == len(s) || s[n]|0x20 != 'e' {
		return n
	}
	for _, sign := range []string{"", "-", "+", "−"} {
		if exponent, ok := strings.CutPrefix(s[n+1:], sign); ok && exponent != "" && isDigit(rune(exponent[0])) {
			return n + 1 + len(sign) + lengthWhile(exponent, isDigit)
		}
	}
	return n
}

func isNamePart(r rune) bool {
	if r < utf8.RuneSelf {
		return r == '_' || r == '.' || r == '\'' || isDigit(r) || 'a' <= r|0x20 && r|0x20 <= 'z'
	}
	return r != 'ˆ' && (unicode.IsLetter(r) || unicode.IsMark(r) || '₀' <= r && r <= '₉')
}

// nameLength takes in subscripts such as those of x[1] and flow[a,b].
func nameLength(s string) int {
	n := lengthWhile(s, isNamePart)
	for n < len(s) && s[n] == '[' {
		end := n + 1 + lengthWhile(s[n+1:], func(r rune) bool { return r == ',' || isNamePart(r) })
		if end == len(s) || s[end] != ']' {
			break
		}
		n = end + 1
	}
	return n
}

// reserved lists the words that a formula or a model gives a meaning of their own.
var reserved = []string{
	"and", "or", "not", "pi", "π", "e", "inf", "infinity", "∞", "nan", "min", "max", "minimize", "maximize", "minimise", "maximise",
	"subject", "such", "s.t.", "s.t", "st", "start", "let", "var",
}

// Spell returns a name as a formula must write it: bare if that reads back, else quoted.
func Spell(name string) string {
	l := Lexer{Source: name}
	t := l.Next()
	for _, word := range reserved {
		if t.Is(word) {
			return strconv.Quote(name)
		}
	}
	if t.Kind != Name || t.Text != name {
		return strconv.Quote(name)
	}
	return name
}
