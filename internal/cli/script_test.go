package cli

import (
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/optimd/optimd/internal/server"
)

func TestMain(m *testing.M) {
	// The race detector otherwise holds each optctl for a second as it exits.
	if err := os.Setenv("GORACE", "atexit_sleep_ms=0"); err != nil {
		panic(err)
	}
	testscript.Main(m, map[string]func(){"optctl": func() { os.Exit(Main(os.Args[1:])) }})
}

// TestScripts runs the scenarios in testdata against the real commands.
func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "cut": cut, "await": await, "serve": serve},
	})
}

// exits STATUS COMMAND... runs a command that must end with that status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		exit, ok := errors.AsType[*exec.ExitError](err)
		if !ok {
			ts.Fatalf("%v", err)
		}
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// cut FROM BYTES TO copies a file without its last bytes.
func cut(ts *testscript.TestScript, _ bool, args []string) {
	data := ts.ReadFile(args[0])
	lost, err := strconv.Atoi(args[1])
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), []byte(data[:len(data)-lost]), 0o600))
}

// await PATTERN FILE waits until a file matches.
func await(ts *testscript.TestScript, _ bool, args []string) {
	if !eventually(func() bool {
		data, _ := os.ReadFile(ts.MkAbs(args[1]))
		return regexp.MustCompile(args[0]).Match(data)
	}) {
		ts.Fatalf("%s never matched %s", args[1], args[0])
	}
}

func eventually(holds func() bool) bool {
	for began := time.Now(); time.Since(began) < time.Minute; time.Sleep(10 * time.Millisecond) {
		if holds() {
			return true
		}
	}
	return false
}

// serve VARIABLE starts a server on loopback and puts its address in a variable.
func serve(ts *testscript.TestScript, _ bool, args []string) {
	service, err := server.New(server.Config{Limits: server.PrivateLimits()})
	ts.Check(err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	ts.Check(err)
	go func() { _ = service.Serve(listener) }()
	ts.Defer(service.Close)
	ts.Setenv(args[0], listener.Addr().String())
}
