package format

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/optimd/optimd/internal/format/points"
	"github.com/optimd/optimd/internal/format/text"
)

// The formats.
const (
	MPS    = "mps" // with QPS
	LP     = "lp"
	NL     = "nl"
	Opt    = "opt"
	JSON   = "json"   // a request, which the caller parses
	Points = "points" // CSV, TSV and plain text
	NPY    = "npy"
)

// Names lists what Options.Format may be.
var Names = []string{"mps", "qps", "lp", "nl", "opt", "json", "csv", "tsv", "txt", "npy"}

var formatOf = map[string]string{
	"mps": MPS, "qps": MPS, "lp": LP, "nl": NL, "opt": Opt, "json": JSON,
	"points": Points, "csv": Points, "tsv": Points, "txt": Points, "npy": NPY,
}

// Named returns the format that a user calls name.
func Named(name string) (string, error) {
	if format, ok := formatOf[strings.ToLower(strings.TrimPrefix(name, "."))]; ok {
		return format, nil
	}
	return "", fmt.Errorf("the format %s is not known; expected one of %s", text.Quote(name), strings.Join(Names, ", "))
}

// ByExtension returns the format that a file's name tells, past any ".gz", or "".
// ".txt" tells nothing, since editors give it to any text.
func ByExtension(path string) string {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
	if extension == ".txt" {
		return ""
	}
	return formatOf[strings.TrimPrefix(extension, ".")]
}

func binaryFormat(data []byte) string {
	switch {
	case bytes.HasPrefix(data, []byte(points.NPYMagic)):
		return NPY
	case bytes.HasPrefix(data, []byte("b")) && patterns().nl.Match(data[:min(len(data), sniffLength)]):
		return NL
	}
	return ""
}

// sniffLength is how much of each end of a text decides its format.
const sniffLength = 1 << 14

type signatures struct{ nl, mps, lpStart, lpEnd, lpSection, opt *regexp.Regexp }

var patterns = sync.OnceValue(func() signatures {
	return signatures{
		nl:        regexp.MustCompile(`\A[gb]\d*(?:[ \t][^\n]*)?\r?\n[ \t]*\d+[ \t]+\d+[ \t]+\d+[^\n]*\n(?:[ \t]*\d[^\n]*\n){8}`),
		mps:       regexp.MustCompile(`(?im)^[ \t]*ROWS[ \t]*\n(?:[ \t]*(?:\*.*)?\n)*[ \t]*(?:[NELG][ \t]|COLUMNS)`),
		lpStart:   regexp.MustCompile(`\A\s*\\`),
		lpEnd:     regexp.MustCompile(`(?im)^[ \t]*end[ \t]*(?:\\.*)?$`),
		lpSection: regexp.MustCompile(`(?im)^[ \t]*(?:bounds|generals?|binary|binaries|s\.t\.|st|such that)[ \t]*$`),
		opt:       regexp.MustCompile(`(?im)^[^#\n]*[<>=≤≥]|^[ \t]*(?:(?:min|max)(?:imi[sz]e)?\b|var[ \t]+[\pL_"])`),
	}
})

// byContent finds the format of a text whose name does not tell.
func byContent(source string, o Options) (string, error) {
	head := text.Plain(source[:min(len(source), sniffLength)])
	tail := text.Plain(source[max(0, len(source)-sniffLength):])
	switch p := patterns; {
	case strings.HasPrefix(strings.TrimSpace(head), "{"):
		return JSON, nil
	case o.asksForPoints():
		return Points, nil
	case p().nl.MatchString(head):
		return NL, nil
	case p().mps.MatchString(head) || strings.HasSuffix(strings.ToUpper(strings.TrimSpace(tail)), "\nENDATA"):
		return MPS, nil
	case p().lpStart.MatchString(head) || p().lpEnd.MatchString(tail) || p().lpSection.MatchString(head):
		return LP, nil
	case p().opt.MatchString(head):
		return Opt, nil
	case strings.ContainsAny(head, "0123456789"):
		return Points, nil
	}
	return "", errors.New("cannot tell the format from the name or the content; give --format")
}
