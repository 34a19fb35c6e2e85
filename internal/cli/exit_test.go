package cli

import (
	"testing"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

func TestBusyServerIsNotBadInput(t *testing.T) {
	pastLimit := status.New(codes.ResourceExhausted, "")
	busy, err := pastLimit.WithDetails(&errdetails.RetryInfo{})
	if err != nil {
		t.Fatal(err)
	}
	if a, b := exitOfError(pastLimit.Err()), exitOfError(busy.Err()); a != exitBadInput || b != exitFailure {
		t.Errorf("past a limit: %d, busy: %d", a, b)
	}
}
