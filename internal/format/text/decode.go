package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

var (
	utf16LE = utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	utf16BE = utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	utf32LE = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	utf32BE = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
)

// marks lists the encodings that a file can declare, longest mark first.
var marks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32LE}, {"\x00\x00\xfe\xff", utf32BE},
	{byteOrderMark, utf16.UTF8}, {"\xff\xfe", utf16LE}, {"\xfe\xff", utf16BE},
}

// archives lists files that people mistake for text.
var archives = []struct{ magic, advice string }{
	{"PK\x03\x04", "this is a zip archive or a spreadsheet workbook: unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "this is a spreadsheet workbook: save the sheet as CSV"},
	{"BZh91AY&SY", "this is compressed with bzip2: unpack it, or use gzip"},
	{"\xfd7zXZ\x00", "this is compressed with xz: unpack it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "this is compressed with zstd: unpack it, or use gzip"},
}

// Decode returns data as UTF-8 with no byte-order mark and with "\n" line ends,
// reusing its memory. A byte-order mark decides the encoding; else the encoding
// of the given name; else the content. The note is not empty if that was a guess.
func Decode(data []byte, name string) (decoded []byte, note string, err error) {
	for _, a := range archives {
		if bytes.HasPrefix(data, []byte(a.magic)) {
			return nil, "", errors.New(a.advice)
		}
	}
	from, note, err := chooseEncoding(data, name)
	if err != nil {
		return nil, "", err
	}
	if from != utf16.UTF8 {
		if (from == utf16LE || from == utf16BE) && len(data)%2 != 0 {
			return nil, "", errors.New("the UTF-16 text is cut off in the middle of a character")
		}
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return nil, "", fmt.Errorf("cannot decode the text (check --encoding): %w", err)
		}
	}
	data = bytes.TrimLeft(data, byteOrderMark)
	data = unixLineEnds(bytes.TrimSuffix(data, []byte{0x1a})) // DOS ends a file with Ctrl-Z
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return nil, "", Errorf(lineOf(data, at), "a zero byte: this is not text, or it needs --encoding")
	}
	if !utf8.Valid(data) {
		return nil, "", Errorf(lineOf(data, firstInvalid(data)), "the text is not valid UTF-8; name its encoding with --encoding")
	}
	return data, note, nil
}

func chooseEncoding(data []byte, name string) (from encoding.Encoding, note string, err error) {
	if name != "" {
		if from = encodingNamed(name); from == nil {
			return nil, "", fmt.Errorf("--encoding %s is not known; try utf-8, utf-16le, windows-1252 or shift_jis", Quote(name))
		}
	}
	for _, m := range marks {
		if bytes.HasPrefix(data, []byte(m.mark)) {
			return m.encoding, "", nil
		}
	}
	if from != nil {
		return from, "", nil
	}
	if wide := unmarkedUTF16(data); wide != nil {
		return wide, "", nil
	}
	if utf8.Valid(data) {
		return utf16.UTF8, "", nil
	}
	return charmap.Windows1252, fmt.Sprintf("line %d is not UTF-8, so the text was read as Windows-1252; if names look wrong, give --encoding",
		lineOf(data, firstInvalid(data))), nil
}

func encodingNamed(name string) encoding.Encoding {
	switch strings.ToLower(name) {
	case "utf-32", "utf-32le":
		return utf32LE
	case "utf-32be":
		return utf32BE
	case "latin-1":
		return charmap.Windows1252
	case "macroman", "mac-roman":
		return charmap.Macintosh
	}
	if e, err := htmlindex.Get(name); err == nil {
		return e
	}
	e, _ := ianaindex.IANA.Encoding(name) // nil if unknown
	return e
}

// unmarkedUTF16 recognises mostly ASCII text by a zero in every other byte.
func unmarkedUTF16(data []byte) encoding.Encoding {
	data = data[:min(len(data), 4096)]
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(data)/4 && zeros[0] <= zeros[1]/8:
		return utf16LE
	case zeros[0] > len(data)/4 && zeros[1] <= zeros[0]/8:
		return utf16BE
	}
	return nil
}

// unixLineEnds turns "\r\n" and a lone "\r" into "\n", in place.
func unixLineEnds(data []byte) []byte {
	if bytes.IndexByte(data, '\r') < 0 {
		return data
	}
	out := data[:0]
	for {
		line, rest, found := bytes.Cut(data, []byte{'\r'})
		out, data = append(out, line...), rest
		if !found {
			return out
		}
		if len(rest) == 0 || rest[0] != '\n' {
			out = append(out, '\n')
		}
	}
}

func firstInvalid(data []byte) int {
	at := 0
	for at < len(data) {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		at += size
	}
	return at
}

func lineOf(data []byte, at int) int { return 1 + bytes.Count(data[:at], []byte{'\n'}) }

// Plain replaces what word processors and web pages put in place of spaces and
// minus signs, and drops their invisible characters.
func Plain(s string) string {
	if IsASCII(s) {
		return s
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r < utf8.RuneSelf:
			return r
		case r == '−':
			return '-'
		case r == '\uFEFF' || r == '\u200B':
			return -1
		case unicode.IsSpace(r):
			return ' '
		}
		return r
	}, s)
}

// IsASCII reports whether s holds no other characters.
func IsASCII(s string) bool {
	var all uint64
	for ; len(s) >= 8; s = s[8:] {
		all |= binary.LittleEndian.Uint64([]byte(s[:8]))
	}
	for i := range len(s) {
		all |= uint64(s[i])
	}
	return all&0x8080808080808080 == 0
}
