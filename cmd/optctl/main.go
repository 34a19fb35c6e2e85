// Command optctl solves optimisation problems and shows every step. It runs the
// optimd service in its own process, or calls one that --server names.
package main

import (
	"os"

	"github.com/optimd/optimd/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
