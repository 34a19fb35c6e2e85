// Package cli is optctl: its commands, flags, files and exit statuses.
//
// A command reads its input into a request, and passes the events of the solve to
// sinks: rows, JSON Lines, a trace file, the live view. A replay passes the events
// of a trace to the same sinks. What is printed, and how, is package render's.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/optimd/optimd/internal/client"
	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/internal/version"
)

// app is one run of optctl.
type app struct {
	stdin          *os.File
	stdout, stderr *terminal
	connection     client.Config
	interrupts     *interrupts
	// exit is the status that a command chose, if it returns no error.
	exit int
}

// Main runs optctl and returns its exit status.
func Main(args []string) int {
	a := &app{stdin: os.Stdin, stdout: newTerminal(os.Stdout), stderr: newTerminal(os.Stderr), interrupts: newInterrupts()}
	return a.interrupts.run(func(ctx context.Context) int {
		root := a.rootCommand()
		if slices.Contains(args, "-AMPL") || slices.Equal(args, []string{"-="}) {
			root = a.amplCommand()
		}
		root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
		root.SilenceErrors, root.SilenceUsage = true, true
		if err := root.ExecuteContext(ctx); err != nil {
			a.note("%s", describe(err))
			return exitOfError(err)
		}
		return a.exit
	})
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "optctl",
		Short: "Solve optimisation problems and watch every step",
		Long: `optctl solves linear, quadratic and nonlinear programs, and finds nearest points
and enclosing balls. Every answer is checked, and every step can be watched.

It needs no server: without --server it runs the service in its own process.
As a solver for AMPL, Pyomo and JuMP it is called as: optctl STUB -AMPL

Exit status: 0 optimal, 1 failure, 2 bad usage or input, 3 infeasible,
4 unbounded, 5 ended without a proof.`,
		Example: `  optctl solve -e 'maximize 3x + 2.5y; 2x + 0.5y <= 3; x + y <= 2; x >= 0; y >= 0'
  optctl solve points.csv --problem enclosing-ball --method mdm --stream --pace 100ms`,
		Version: version.String(),
	}
	root.SetVersionTemplate("optctl {{.Version}}\n")
	width, _ := a.stdout.size()
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages", fmt.Sprint(".FlagUsagesWrapped ", width)))
	root.SetFlagErrorFunc(func(c *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, c.CommandPath())
	})
	root.AddCommand(a.solveCommand(), a.methodsCommand(), a.replayCommand(), a.compareCommand(),
		a.verifyCommand(), a.convertCommand(), &cobra.Command{
			Use: "version", Short: "Print the version", Args: cobra.NoArgs,
			RunE: func(*cobra.Command, []string) error { return a.print("optctl " + version.String() + "\n") },
		})
	// Left to itself, cobra answers a misspelt shell with its help and success.
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.RunE = func(*cobra.Command, []string) error { return errors.New("name a shell: bash, zsh, fish or powershell") }
	}
	return root
}

// note tells the user something on standard error.
func (a *app) note(format string, args ...any) {
	fmt.Fprintln(a.stderr, "optctl: "+render.CleanLines(fmt.Sprintf(format, args...)))
}

func (a *app) print(text string) error {
	_, err := a.stdout.WriteString(text)
	return failure(err)
}

func (a *app) write(data []byte) error {
	_, err := a.stdout.Write(data)
	return failure(err)
}

// dial connects to the service. The caller calls hangUp.
func (a *app) dial() (c *client.Client, hangUp func(), err error) {
	if c, err = client.Dial(a.connection); err != nil {
		return nil, nil, err
	}
	return c, func() { _ = c.Close() }, nil // every answer has arrived by then
}
