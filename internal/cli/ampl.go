package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/format"
	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/internal/version"
	"github.com/optimd/optimd/solver/model"
)

const amplKeywords = `method          a name from optctl methods
tolerance       the method's stopping tolerance (also tol)
time_limit      in seconds, or as 2m (also timelim, timelimit)
max_iterations  (also maxiter, max_iter)
threads         the most threads to use
relax           1 treats integer variables as continuous (also relax_integrality)
outlev          1 prints every iterate
server          the address of a running optimd; the other connection flags too
Any other keyword is a parameter of the method.
`

// amplAliases are the keywords that other solvers have made familiar.
var amplAliases = map[string]string{
	"tol": "tolerance", "timelim": "time-limit", "timelimit": "time-limit",
	"maxiter": "max-iterations", "max-iter": "max-iterations", "relax-integrality": "relax",
}

// amplFlags are the keywords of the AMPL protocol, which are kept as flags.
type amplFlags struct {
	reader readerFlags
	solver solverFlags
	outlev int
}

// amplCommand is optctl STUB -AMPL [KEY=VALUE...]: it reads STUB.nl and writes STUB.sol.
func (a *app) amplCommand() *cobra.Command {
	f, keywords := new(amplFlags), new(cobra.Command)
	f.solver.add(keywords)
	flags := keywords.Flags()
	flags.StringVar(&f.solver.method, "method", "", "")
	flags.BoolVar(&f.reader.options.Relax, "relax", false, "")
	flags.IntVar(&f.outlev, "outlev", 0, "")
	flags.Int("wantsol", 0, "") // -AMPL always asks for the file
	a.connection.AddFlags(flags)
	return &cobra.Command{
		DisableFlagParsing: true,
		RunE: func(c *cobra.Command, args []string) error {
			if args[0] == "-=" {
				return a.print(amplKeywords)
			}
			args = slices.DeleteFunc(args, func(arg string) bool { return arg == "-AMPL" || arg == "-s" || arg == "-e" })
			if len(args) == 0 {
				return errors.New("usage: optctl STUB -AMPL [KEY=VALUE...]")
			}
			if err := f.set(append(amplWords(os.Getenv("optctl_options")), args[1:]...)); err != nil {
				return err
			}
			return a.solveStub(c.Context(), strings.TrimSuffix(args[0], ".nl"), f)
		},
	}
}

// amplWords splits at white space outside quotes.
func amplWords(text string) []string {
	var quote rune
	return strings.FieldsFunc(text, func(r rune) bool {
		if r == quote {
			quote = 0
		} else if quote == 0 && (r == '"' || r == '\'') {
			quote = r
		}
		return quote == 0 && strings.ContainsRune(" \t\r\n", r)
	})
}

// set takes settings written as "key=value", "key value" or "key = value".
func (f *amplFlags) set(words []string) error {
	var parts []string
	for _, word := range words {
		key, value, _ := strings.Cut(word, "=")
		parts = append(parts, key, value)
	}
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	for setting := range slices.Chunk(parts, 2) {
		if len(setting) < 2 {
			return fmt.Errorf("the option %q has no value; optctl -= lists the options", setting[0])
		}
		name, value := strings.ReplaceAll(strings.ToLower(setting[0]), "_", "-"), strings.Trim(setting[1], `"'`)
		if name = cmp.Or(amplAliases[name], name); f.solver.set.Lookup(name) == nil {
			name, value = "param", setting[0]+"="+value
		}
		if err := f.solver.set.Set(name, value); err != nil {
			return fmt.Errorf("the option %s cannot be %q; optctl -= lists the options", setting[0], value)
		}
	}
	return nil
}

// solveStub succeeds whenever it has written the .sol file, which tells the outcome:
// modelling systems take any other exit status for a crash.
func (a *app) solveStub(ctx context.Context, stub string, f *amplFlags) error {
	in, err := a.load(source{path: stub + ".nl"}, &f.reader)
	if err != nil {
		return err
	}
	if in.AMPL == nil {
		return fmt.Errorf("%s.nl is not an .nl file", stub)
	}
	solution := format.Solution{Message: "optctl " + version.String() + ": "}
	if result, err := a.solveForAMPL(ctx, in, f); err != nil {
		solution.Message += render.CleanLines(describe(err))
	} else {
		solution.Status, solution.X, solution.RowDuals = model.Status(result.GetStatus()), result.GetX(), result.GetRowDuals()
		for k, fact := range in.subject().Facts(result) {
			if k > 0 {
				solution.Message += "\n" + fact.Name + " "
			}
			solution.Message += fact.Text
		}
	}
	if err := a.save(stub+".sol", func(w io.Writer) error { return in.AMPL.WriteSolution(w, solution) }); err != nil {
		return err
	}
	return a.print(solution.Message + "\n")
}

func (a *app) solveForAMPL(ctx context.Context, in *input, f *amplFlags) (*optimv1.Result, error) {
	request, err := f.solver.request(in)
	if err != nil {
		return nil, err
	}
	c, hangUp, err := a.dial()
	if err != nil {
		return nil, err
	}
	defer hangUp()
	if f.outlev <= 0 {
		return a.solveInto(ctx, c, request, nil)
	}
	printer, flush := a.printer(false, in.subject())
	result, err := a.solveInto(ctx, c, request, printer)
	return result, cmp.Or(err, flush())
}
