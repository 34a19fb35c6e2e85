package points

import (
	"regexp"
	"strings"
	"sync"
	"unicode"

	"github.com/optimd/optimd/internal/format/text"
)

// content is what a cell holds.
type content uint8

const (
	empty   content = iota
	missing         // a word for "no value"
	number          // with either decimal mark
	garbled         // perhaps meant as a number, such as "12 kg" or "(1"
	word
	contents // how many there are
)

var missingWords = map[string]bool{"na": true, "n/a": true, "#n/a": true, "null": true, "none": true, "-": true, "?": true, ".": true}

var (
	dateOrTime = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(?:\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4}(?:[T ].*)?|\d{1,2}:\d\d(?::[\d.]+)?)$`)
	})
	fraction = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\d[.,]\d`) })
)

func classify(cell string, delimiter byte) content {
	if cell == "" {
		return empty
	}
	// In "1,5 234,5" split at commas, "5 234" is no number with its digits grouped.
	if delimiter != ',' || !strings.Contains(cell, " ") {
		if _, ok := parseNumber(cell, '.'); ok {
			return number
		}
		if _, ok := parseNumber(cell, ','); ok {
			return number
		}
	}
	core := strings.TrimLeftFunc(cell, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	switch {
	case missingWords[strings.ToLower(cell)]:
		return missing
	case !strings.ContainsFunc(core, unicode.IsDigit), dateOrTime().MatchString(cell):
		return word
	case unicode.IsDigit([]rune(core[:min(len(core), 4)])[0]), fraction().MatchString(cell):
		return garbled
	}
	return word
}

// parseNumber reads a number with the given decimal mark, whose digits may be
// grouped in threes.
func parseNumber(cell string, mark byte) (float64, bool) {
	if mark == '.' || !strings.Contains(cell, ".") {
		if v, ok := text.Number(cell); ok {
			return v, true
		}
	}
	for _, quotes := range [][2]string{{"'", "'"}, {"“", "”"}} {
		if inner, ok := strings.CutPrefix(cell, quotes[0]); ok && strings.HasSuffix(inner, quotes[1]) {
			cell = strings.TrimSuffix(inner, quotes[1])
		}
	}
	whole, decimals, hasMark := strings.Cut(cell, string(mark))
	whole, ok := ungroup(whole)
	switch {
	case !ok, hasMark && decimals == "":
		return 0, false
	case hasMark:
		return text.Number(whole + "." + decimals)
	}
	return text.Number(whole)
}

// ungroup turns "1,234,567" into "1234567", and likewise for ".", " " and "'".
func ungroup(whole string) (string, bool) {
	whole = strings.ReplaceAll(whole, "’", "'")
	at := strings.IndexAny(whole, ",. '")
	if at < 0 {
		return whole, true
	}
	first := strings.TrimLeft(whole[:at], "+-")
	if !isDigits(first) || len(first) > 3 || first[0] == '0' {
		return "", false
	}
	for rest := whole[at:]; rest != ""; rest = rest[4:] {
		if len(rest) < 4 || rest[0] != whole[at] || !isDigits(rest[1:4]) {
			return "", false
		}
	}
	return strings.ReplaceAll(whole, whole[at:at+1], ""), true
}

func isDigits(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' })
}
