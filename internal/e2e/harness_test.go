//go:build unix

package e2e

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/optimd/optimd/internal/client"
)

var (
	raceServer = flag.Bool("race-server", false, "build optimd with the race detector")
	binaries   string
)

func TestMain(m *testing.M) {
	flag.Parse()
	var err error
	if binaries, err = os.MkdirTemp("", "optimd"); err != nil {
		panic(err)
	}
	build := exec.Command("go", "build", "-race="+strconv.FormatBool(*raceServer), "-o", binaries, "../../cmd/optimd")
	if *raceServer {
		build.Env = append(os.Environ(), "CGO_ENABLED=1")
	}
	output, err := build.CombinedOutput()
	code := 1
	if err == nil {
		code = m.Run()
	} else {
		fmt.Printf("%v: %s", err, output)
	}
	_ = os.RemoveAll(binaries)
	os.Exit(code)
}

var buildOptctl = sync.OnceValue(func() error {
	return exec.Command("go", "build", "-o", binaries, "../../cmd/optctl").Run()
})

func optctl(t *testing.T, args ...string) *exec.Cmd {
	must(t, buildOptctl())
	return exec.CommandContext(t.Context(), filepath.Join(binaries, "optctl"), args...)
}

// daemon is a running optimd.
type daemon struct {
	*exec.Cmd
	address, metrics string
	ended            chan struct{}
	complaints       strings.Builder // lines that are not log records; read after ended
}

// launch starts optimd with flags, and with variables given as NAME=value.
func launch(t *testing.T, args ...string) *daemon {
	t.Helper()
	d := &daemon{ended: make(chan struct{})}
	d.Cmd = exec.Command(filepath.Join(binaries, "optimd"), "--listen=127.0.0.1:0", "--metrics-listen=127.0.0.1:0")
	d.Env = []string{}
	for _, arg := range args {
		if strings.HasPrefix(arg, "--") {
			d.Args = append(d.Args, arg)
		} else {
			d.Env = append(d.Env, arg)
		}
	}
	log, err := d.StderrPipe()
	must(t, err)
	must(t, d.Start())
	listening := make(chan struct{})
	go d.follow(log, listening)
	t.Cleanup(func() {
		_ = d.Process.Kill()
		<-d.ended
	})
	select {
	case <-listening:
	case <-d.ended:
		t.Fatalf("optimd did not start: %s", &d.complaints)
	}
	return d
}

func (d *daemon) follow(log io.Reader, listening chan struct{}) {
	defer close(d.ended)
	for lines := bufio.NewScanner(log); lines.Scan(); {
		var record struct{ Msg, Address string }
		switch err := json.Unmarshal(lines.Bytes(), &record); {
		case err != nil || record.Msg == "panic":
			fmt.Fprintln(&d.complaints, lines.Text())
		case record.Msg == "serving metrics":
			d.metrics = record.Address
		case record.Msg == "listening":
			d.address = record.Address
			close(listening)
		}
	}
	_ = d.Wait()
}

// terminate sends SIGTERM and requires a clean exit.
func (d *daemon) terminate(t *testing.T) {
	t.Helper()
	must(t, d.Process.Signal(syscall.SIGTERM))
	<-d.ended
	if !d.ProcessState.Success() || d.complaints.Len() > 0 {
		t.Errorf("optimd ended with %v: %s", d.ProcessState, &d.complaints)
	}
}

// metric returns the sum of the samples whose lines start with prefix.
func (d *daemon) metric(t *testing.T, prefix string) float64 {
	t.Helper()
	response, err := http.Get("http://" + d.metrics + "/metrics")
	must(t, err)
	defer func() { _ = response.Body.Close() }()
	sum := 0.0
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		if line := lines.Text(); strings.HasPrefix(line, prefix) {
			value, err := strconv.ParseFloat(line[strings.LastIndex(line, " ")+1:], 64)
			must(t, err)
			sum += value
		}
	}
	return sum
}

func dial(t *testing.T, config client.Config) *client.Client {
	t.Helper()
	c, err := client.Dial(config)
	must(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
