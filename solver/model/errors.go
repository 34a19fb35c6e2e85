package model

import "fmt"

// InputError reports a problem or an option that the solver cannot take.
type InputError struct {
	// Field is the place, spelt as in the request message and relative to the
	// problem unless it starts with "options.": "variables.lower[3]".
	Field  string
	Reason string
}

func (e *InputError) Error() string {
	if e.Field == "" {
		return e.Reason
	}
	return e.Field + ": " + e.Reason
}

// Invalid returns an *InputError with a formatted reason.
func Invalid(field, format string, args ...any) error {
	return &InputError{Field: field, Reason: fmt.Sprintf(format, args...)}
}

// LimitError reports a problem that is well formed but too large.
type LimitError struct {
	// Limit names what ran out, such as "memory".
	Limit  string
	Reason string
}

func (e *LimitError) Error() string { return e.Limit + " limit: " + e.Reason }
