// Package report writes one self-contained HTML page about one or more solves.
package report

import (
	"errors"
	"io"

	"github.com/optimd/optimd/internal/recording"
	"github.com/optimd/optimd/internal/render"
)

// Run is one solve of the report.
type Run struct {
	Name  string
	Trace *recording.Recording
}

// Write writes the page.
func Write(w io.Writer, subject *render.Subject, runs []Run) error {
	return errors.New("the report is not written yet")
}
