package format

import (
	"fmt"
	"io"
)

// Write writes f.Problem as "mps", "qps", "lp" or "opt", so that it reads back the
// same. It appends to f.Notes what it had to rename or leave out.
func Write(w io.Writer, format string, f *File) error {
	return fmt.Errorf("cannot write %s yet", format)
}
