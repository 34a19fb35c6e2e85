package format

import (
	"io"
	"os"

	"github.com/optimd/optimd/internal/format/mps"
	"github.com/optimd/optimd/internal/format/points"
	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/model"
)

// readInPieces reads a large MPS file or table without holding its text. It returns
// nil for any other file and at any doubt or error, and leaves the file where it
// was, so that reading it whole gives the same problem or the reason why not.
func readInPieces(f *os.File, format string, o Options) *program.File {
	if format != MPS && format != Points || o.Encoding != "" {
		return nil
	}
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	if at, err := f.Seek(0, io.SeekCurrent); err != nil || at != 0 {
		return nil
	}
	s := text.NewStream(f, info.Size(), o.MaxBytes)
	if s == nil {
		return nil
	}
	var read *program.File
	if format == MPS {
		read, err = mps.ReadStream(s, o.Relax)
	} else {
		read, err = pose(o, func() (model.Points, []string, error) { return points.ReadStream(s, o.table()) })
	}
	if err != nil || !s.Complete() {
		return nil
	}
	return read
}
