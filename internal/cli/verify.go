package cli

import (
	"errors"

	"github.com/spf13/cobra"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/render"
)

type verifyFlags struct {
	reader    readerFlags
	tolerance float64
	output    string
}

func (a *app) verifyCommand() *cobra.Command {
	f := new(verifyFlags)
	c := &cobra.Command{
		Use:   "verify MODEL RESULT",
		Short: "Check an answer without solving",
		Long: `Check that a result proves what it claims about a model: an optimum by its
duals, and infeasibility or unboundedness by its ray. RESULT is what
--output json printed, with or without --stream, or a trace.

Exit status: 0 the claim is proved, 1 it is not, 2 bad usage or input,
5 the result makes no claim.`,
		Example: `  optctl solve model.mps --output json > result.json
  optctl verify model.mps result.json`,
		RunE: func(c *cobra.Command, args []string) error { return a.verify(c, args, f) },
	}
	c.Flags().SortFlags = false
	c.Flags().Float64Var(&f.tolerance, "tolerance", 0, "loosen the check to this")
	addOutput(c, &f.output, "text", "json")
	f.reader.add(c)
	a.connection.AddFlags(c.Flags())
	return c
}

func (a *app) verify(c *cobra.Command, args []string, f *verifyFlags) error {
	sources, err := f.reader.sources(c, args[:max(len(args)-1, 0)])
	if err != nil || len(sources) != 1 || len(args) == 0 {
		return errors.New("give a model and a result; see optctl verify --help")
	}
	if !(0 <= f.tolerance && f.tolerance < 1) {
		return errors.New("--tolerance must be from 0 to below 1")
	}
	in, err := a.load(sources[0], &f.reader)
	if err != nil {
		return err
	}
	result, err := a.readResult(args[len(args)-1])
	if err != nil {
		return err
	}
	service, hangUp, err := a.dial()
	if err != nil {
		return err
	}
	defer hangUp()
	verdict, err := service.Verify(c.Context(), &optimv1.VerifyRequest{Problem: in.request.GetProblem(), Result: result, Tolerance: f.tolerance})
	switch {
	case err != nil:
		return err
	case exitOfResult(result) == exitNoProof:
		a.exit = exitNoProof
	case !verdict.GetVerified():
		a.exit = exitFailure
	}
	if f.output == "json" {
		return a.write(append(render.AppendJSON(nil, verdict), '\n'))
	}
	return a.print(in.subject().VerdictText(result, verdict, a.stdout.palette))
}
