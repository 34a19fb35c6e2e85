package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"unsafe"

	"github.com/klauspost/compress/gzip"
)

// PieceSize is the most that a Stream holds at once.
const PieceSize = 1 << 20

// Stream gives a large file of ASCII text in pieces, through one buffer. Touching
// fresh memory for the whole text can cost more than parsing it.
//
// A stream does not explain what is wrong with a file. It only fails, and the
// caller then turns to Load and Decode.
type Stream struct {
	// Size is the length of the text, as far as the file tells it.
	Size int

	r        io.Reader
	buffer   []byte
	partial  []byte // the start of a line, at the end of the buffer
	unread   int64  // of Size
	finished bool
	failed   bool
}

// NewStream returns a stream of the size bytes of file, decompressed if they are
// gzipped. It returns nil if the text is short, or may be longer than maxBytes.
func NewStream(file io.ReaderAt, size, maxBytes int64) *Stream {
	var head [2]byte
	var trailer [4]byte
	_, headErr := file.ReadAt(head[:], 0)
	_, trailerErr := file.ReadAt(trailer[:], size-int64(len(trailer)))
	if headErr != nil || trailerErr != nil {
		return nil
	}
	length, isGzip := size, string(head[:]) == gzipMagic
	if isGzip {
		length = int64(binary.LittleEndian.Uint32(trailer[:]))
	}
	if length <= PieceSize || length > trustedRatio*size || max(length, size) > limitOf(maxBytes) {
		return nil
	}
	s := &Stream{Size: int(length), r: io.NewSectionReader(file, 0, size), buffer: make([]byte, PieceSize), unread: length}
	if isGzip {
		var err error
		if s.r, err = gzip.NewReader(s.r); err != nil {
			return nil
		}
	}
	return s
}

// Next returns some whole lines with "\n" line ends, or "" at the end or on
// failure. The text is valid only until the next call.
func (s *Stream) Next() string {
	if s.finished || s.failed {
		return ""
	}
	filled := copy(s.buffer, s.partial)
	for filled < len(s.buffer) && !s.finished {
		n, err := s.r.Read(s.buffer[filled:])
		filled, s.unread, s.finished = filled+n, s.unread-int64(n), errors.Is(err, io.EOF)
		if s.failed = err != nil && !s.finished || s.unread < 0; s.failed {
			return ""
		}
	}
	end := filled
	if !s.finished {
		end = bytes.LastIndexByte(s.buffer, '\n') + 1
	}
	s.partial = s.buffer[end:filled]
	piece := unixLineEnds(s.buffer[:end])
	lines := unsafe.String(unsafe.SliceData(piece), len(piece))
	if s.failed = end == 0 && !s.finished || !IsASCII(lines) || bytes.IndexByte(piece, 0) >= 0; s.failed {
		return ""
	}
	return lines
}

// Complete reports whether Next has given the whole text.
func (s *Stream) Complete() bool { return s.finished && !s.failed }
