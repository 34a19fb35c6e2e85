package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
)

// choice is a flag that takes one of a few words.
type choice struct {
	value *string
	words []string
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return strings.Join(c.words, "|") }

func (c choice) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("expected one of %s", strings.Join(c.words, ", "))
	}
	*c.value = word
	return nil
}

func addChoice(c *cobra.Command, value *string, name, usage string, words ...string) {
	c.Flags().Var(choice{value, words}, name, usage)
	complete(c, name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

func complete(c *cobra.Command, flag string, f cobra.CompletionFunc) {
	_ = c.RegisterFlagCompletionFunc(flag, f) // fails only for a flag that does not exist
}

// addOutput adds --output, whose first form is the default.
func addOutput(c *cobra.Command, value *string, forms ...string) {
	*value = forms[0]
	addChoice(c, value, "output", "the form of standard output", forms...)
	c.Flags().Lookup("output").DefValue = ""
}

// span is a flag that takes a time such as 1m30s, or a number of seconds.
type span time.Duration

func (s *span) Type() string { return "duration" }

func (s *span) String() string {
	if *s == 0 {
		return "0"
	}
	return time.Duration(*s).String()
}

func (s *span) Set(text string) error {
	d, err := time.ParseDuration(text)
	if seconds, notNumber := strconv.ParseFloat(strings.TrimSuffix(text, "s"), 64); err != nil && notNumber == nil && seconds >= 0 {
		const century = 100 * 365 * 24 * 3600
		d, err = time.Duration(math.Ceil(min(seconds, century)*1e9)), nil
	}
	if err != nil || d < 0 {
		return errors.New("expected a time such as 50ms, 10s or 2m")
	}
	*s = span(d)
	return nil
}

// solverFlags are the flags that become the options of a request. One that is not
// given leaves alone what a request file says.
type solverFlags struct {
	set *pflag.FlagSet

	method, detail       string
	parameters           []string
	tolerance            float64
	timeLimit, sample    span
	maxIterations        int64
	threads              int32
	sensitivity, explain bool
}

// add adds the flags that every solving command has.
func (f *solverFlags) add(c *cobra.Command) {
	f.set = c.Flags()
	f.set.StringArrayVar(&f.parameters, "param", nil, "a method's own parameter, as `NAME=VALUE`; may be repeated")
	f.set.Float64Var(&f.tolerance, "tolerance", 0, "the method's stopping tolerance")
	f.set.Var(&f.timeLimit, "time-limit", "end with the best point after this time")
	f.set.Int64Var(&f.maxIterations, "max-iterations", 0, "end with the best point after `N` iterations")
	f.set.Int32Var(&f.threads, "threads", 0, "use at most `N` threads for each solve")
	f.set.Var(&f.sample, "sample", "take at most one iterate in each such time, and never slow the solver")
	addChoice(c, &f.detail, "detail", "full adds x_k, weights or duals, and tableaux to each iterate", "summary", "full")
}

// request returns that of an input with the flags laid over it.
func (f *solverFlags) request(in *input) (*optimv1.SolveStreamRequest, error) {
	if !utf8.ValidString(f.method + " " + strings.Join(f.parameters, " ")) {
		return nil, errors.New("--method and --param must be UTF-8 text")
	}
	r := &optimv1.SolveStreamRequest{
		Problem: in.request.GetProblem(), Options: &optimv1.Options{},
		Delivery: in.request.GetDelivery(), SampleInterval: in.request.GetSampleInterval(),
	}
	o, given := r.Options, f.set.Changed
	proto.Merge(o, in.request.GetOptions())
	if f.method != "" && f.method != o.GetMethod() {
		o.Method, o.Parameters = f.method, nil // those of the file are another method's
	}
	if err := setParameters(o, f.parameters); err != nil {
		return nil, err
	}
	if given("tolerance") {
		o.Tolerance = f.tolerance
	}
	if given("time-limit") {
		o.TimeLimit = optionalDuration(f.timeLimit)
	}
	if given("max-iterations") {
		o.MaxIterations = f.maxIterations
	}
	if given("threads") {
		o.Threads = f.threads
	}
	if given("detail") {
		o.Detail = optimv1.Detail(optimv1.Detail_value["DETAIL_"+strings.ToUpper(f.detail)])
	}
	o.Sensitivity, o.Explain = o.GetSensitivity() || f.sensitivity, o.GetExplain() || f.explain
	if f.sample > 0 {
		r.Delivery, r.SampleInterval = optimv1.Delivery_DELIVERY_SAMPLED, optionalDuration(f.sample)
	}
	return r, nil
}

func optionalDuration(s span) *durationpb.Duration {
	if s == 0 {
		return nil
	}
	return durationpb.New(time.Duration(s))
}

func setParameters(o *optimv1.Options, settings []string) error {
	for _, setting := range settings {
		name, value, found := strings.Cut(setting, "=")
		if !found || name == "" {
			return fmt.Errorf("--param %q: expected NAME=VALUE", setting)
		}
		if o.Parameters == nil {
			o.Parameters = map[string]string{}
		}
		o.Parameters[name] = value
	}
	return nil
}
