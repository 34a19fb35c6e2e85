package run

import (
	"fmt"

	"github.com/optimd/optimd/internal/machine"
	"github.com/optimd/optimd/solver/model"
)

// memory keeps the high-water mark of a solve's large allocations.
type memory struct {
	grant         func(bytes int64) error
	used, granted int64
}

// Reserve must precede each allocation that can outgrow a small multiple of the
// problem's own size: a factor, a dense matrix, a Hessian. The error names what.
func (m *memory) Reserve(what string, bytes int64) error {
	if more := m.used + bytes - m.granted; more > 0 {
		if err := m.ask(more); err != nil {
			return fmt.Errorf("%s needs %s: %w", what, machine.Bytes(bytes), err)
		}
		m.granted += more
	}
	m.used += bytes
	return nil
}

// Release returns reserved bytes for reuse by the same solve. It need not be
// called when the solve ends.
func (m *memory) Release(bytes int64) { m.used -= bytes }

func (m *memory) ask(more int64) error {
	if m.grant != nil {
		return m.grant(more)
	}
	if total := machine.Memory(); m.granted+more > total {
		return &model.LimitError{Limit: "memory", Reason: "this machine has " + machine.Bytes(total).String()}
	}
	return nil
}
