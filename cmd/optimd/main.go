// Command optimd serves the solver over gRPC.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/optimd/optimd/internal/version"
)

func main() {
	settings, err := parseFlags(os.Args[1:])
	switch {
	case err != nil:
		err = usageError{err}
	case settings.help != "":
		fmt.Print(settings.help)
	case settings.version:
		fmt.Println("optimd", version.String())
	default:
		err = serve(settings)
	}
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "optimd:", err)
	if errors.As(err, &usageError{}) {
		os.Exit(2)
	}
	os.Exit(1)
}

// usageError is a fault in the flags, or in the files that they name.
type usageError struct{ error }
