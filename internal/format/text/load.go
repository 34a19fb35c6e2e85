// Package text is what every file reader shares: it undoes compression, decodes
// to UTF-8, splits lines, reads and writes numbers, and words errors.
package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/klauspost/compress/gzip"

	"github.com/optimd/optimd/solver/model"
)

// DefaultMaxBytes is the largest input, after decompression, unless told otherwise.
const DefaultMaxBytes = 1 << 30

// trustedRatio is the expansion up to which memory is given on the word of a
// gzip trailer. Model files shrink about 10 times, a bomb about 1000 times.
const trustedRatio = 64

// Load reads all of r and decompresses it if it is gzipped. More than maxBytes,
// before or after that, is a *model.LimitError. Zero means DefaultMaxBytes.
func Load(r io.Reader, maxBytes int64) ([]byte, error) {
	maxBytes = limitOf(maxBytes)
	data, err := readAll(r, maxBytes)
	if err != nil || !bytes.HasPrefix(data, []byte(gzipMagic)) {
		return data, err
	}
	return gunzip(data, maxBytes)
}

const gzipMagic = "\x1f\x8b"

func limitOf(maxBytes int64) int64 {
	if maxBytes <= 0 {
		return DefaultMaxBytes
	}
	return min(maxBytes, 1<<60) // leaves room to count past the limit
}

func tooLarge(maxBytes int64) error {
	return &model.LimitError{Limit: "input size", Reason: fmt.Sprintf("the content is longer than %d bytes", maxBytes)}
}

func readAll(r io.Reader, maxBytes int64) ([]byte, error) {
	var size int64
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
	}
	if size > maxBytes {
		return nil, tooLarge(maxBytes)
	}
	buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	if _, err := buffer.ReadFrom(io.LimitReader(r, maxBytes+1)); err != nil {
		return nil, err
	}
	if int64(buffer.Len()) > maxBytes {
		return nil, tooLarge(maxBytes)
	}
	return buffer.Bytes(), nil
}

// gunzip decompresses once if the size in the trailer is believable and right.
// Otherwise the first pass only measures, so a bomb is refused without being held.
func gunzip(packed []byte, maxBytes int64) ([]byte, error) {
	var size int64
	if len(packed) >= 4 {
		size = int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
	}
	if size > min(maxBytes, trustedRatio*int64(len(packed))) {
		size = 0
	}
	for {
		data := make([]byte, size)
		total, err := inflate(data, packed, maxBytes)
		switch {
		case errors.Is(err, io.ErrUnexpectedEOF):
			return nil, errors.New("the gzip data is cut off")
		case err != nil:
			return nil, fmt.Errorf("the gzip data is damaged: %w", err)
		case total > maxBytes:
			return nil, tooLarge(maxBytes)
		case total <= size:
			return data[:total], nil
		}
		size = total
	}
}

// inflate fills data, and counts what else there is until it passes maxBytes.
func inflate(data, packed []byte, maxBytes int64) (int64, error) {
	z, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return 0, err
	}
	filled := 0
	for filled < len(data) {
		n, err := z.Read(data[filled:])
		filled += n
		if errors.Is(err, io.EOF) {
			return int64(filled), nil
		} else if err != nil {
			return 0, err
		}
	}
	rest, err := io.Copy(io.Discard, io.LimitReader(z, maxBytes+1-int64(filled)))
	return int64(filled) + rest, err
}
