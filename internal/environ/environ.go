// Package environ lets OPTIMD_* variables stand in for command-line flags.
package environ

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"
)

// Name returns the variable of a flag: OPTIMD_MAX_MEMORY for --max-memory.
func Name(flag string) string {
	return "OPTIMD_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// Apply sets each flag that the command line left alone from its variable.
func Apply(flags *pflag.FlagSet) error {
	var first error
	flags.VisitAll(func(f *pflag.Flag) {
		value := os.Getenv(Name(f.Name))
		if value == "" || f.Changed || first != nil {
			return
		}
		if err := f.Value.Set(value); err != nil {
			first = fmt.Errorf("%s: %w", Name(f.Name), err)
		}
	})
	return first
}
