package cli

import (
	"errors"
	"regexp"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/client"
)

// The exit statuses.
const (
	exitOptimal     = 0
	exitFailure     = 1
	exitBadInput    = 2
	exitInfeasible  = 3
	exitUnbounded   = 4
	exitNoProof     = 5
	exitInterrupted = 130
)

func exitOfResult(r *optimv1.Result) int {
	switch r.GetStatus() {
	case optimv1.Status_STATUS_OPTIMAL:
		return exitOptimal
	case optimv1.Status_STATUS_INFEASIBLE:
		return exitInfeasible
	case optimv1.Status_STATUS_UNBOUNDED:
		return exitUnbounded
	default:
		return exitNoProof
	}
}

// graver returns the status of two solves together: the lower of those that are not 0.
func graver(a, b int) int {
	if a == exitOptimal || b == exitOptimal {
		return a + b
	}
	return min(a, b)
}

// failedError is an error that is not the fault of the command line or the input.
type failedError struct{ error }

func (e failedError) Unwrap() error { return e.error }

// failure marks err, which may be nil, as a failure. An error that is neither so
// marked nor the service's is taken to be one of usage or input.
func failure(err error) error {
	if err == nil {
		return nil
	}
	return failedError{err}
}

func exitOfError(err error) int {
	if _, failed := errors.AsType[failedError](err); failed || client.Busy(err) {
		return exitFailure
	}
	if s, fromService := status.FromError(err); fromService && s.Code() != codes.InvalidArgument && s.Code() != codes.ResourceExhausted {
		return exitFailure
	}
	return exitBadInput
}

// describe words an error for the user. The service names fields of the request,
// where the user wrote flags.
func describe(err error) string {
	s, fromService := status.FromError(err)
	switch {
	case !fromService:
		return err.Error()
	case s.Code() == codes.InvalidArgument:
		text := regexp.MustCompile(`^options\.parameters(?:\.|\["?)([^\]":]*)"?\]?`).ReplaceAllString(s.Message(), "--param $1")
		return strings.NewReplacer(
			"options.parameters:", "--param:", "options.method:", "--method:", "options.tolerance:", "--tolerance:",
			"options.time_limit:", "--time-limit:", "options.max_iterations:", "--max-iterations:", "options.threads:", "--threads:",
			"options.sensitivity:", "--sensitivity:", "options.explain:", "--explain:",
		).Replace(text)
	case s.Code() == codes.Unavailable:
		return "the server is unavailable: " + s.Message()
	case s.Code() == codes.Unauthenticated:
		return "the server refused the credentials: " + s.Message()
	case s.Code() == codes.ResourceExhausted:
		return s.Message()
	default:
		return s.Code().String() + ": " + s.Message()
	}
}
