package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	_ "embed"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

//go:embed ipopt/driver.c
var ipoptSource []byte

// ipoptStatuses names the values of Ipopt's ApplicationReturnStatus.
var ipoptStatuses = map[int]string{
	0: optimal, 1: "acceptable", 2: "locally infeasible", 3: "stalled", 4: "diverged", 6: optimal,
	-1: "iteration limit", -2: "restoration failed", -4: "time limit", -10: "too few variables",
}

// ipoptDriver compiles the driver into the user's cache, unless it is there, and returns its path.
var ipoptDriver = sync.OnceValues(func() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	path := filepath.Join(cache, "optimd", fmt.Sprintf("ipopt-driver-%.6x", sha256.Sum256(ipoptSource)))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return "", err
	}
	build := exec.Command("cc", "-O2", "-o", path, "-I/usr/include/coin", "-I/usr/include/ampl-netlib-solvers",
		"-x", "c", "-", "-lipopt", "-lamplsolver", "-lm", "-ldl")
	build.Stdin = bytes.NewReader(ipoptSource)
	if log, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the Ipopt driver, which needs a C compiler and Debian's "+
			"coinor-libipopt-dev and libamplsolver-dev: %w\n%s", err, log)
	}
	return path, nil
})

// ipopt runs Ipopt at its defaults.
func ipopt(p *problem, limit time.Duration) (outcome, error) {
	driver, err := ipoptDriver()
	if err != nil {
		return outcome{}, err
	}
	path := p.path
	if strings.HasSuffix(path, ".gz") {
		folder, err := os.MkdirTemp("", "compare")
		if err != nil {
			return outcome{}, err
		}
		defer func() { _ = os.RemoveAll(folder) }() // a leftover in the temporary folder is harmless
		path = filepath.Join(folder, "problem.nl")
		if err := gunzip(p.path, path); err != nil {
			return outcome{}, fmt.Errorf("%s: %w", p.path, err)
		}
	}
	done, err := execute(limit, driver, path, fmt.Sprint(limit.Seconds()))
	o := parseIpopt(done.stdout)
	o.PeakBytes = done.peakBytes
	return o, err
}

func gunzip(from, to string) error {
	packed, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return err
	}
	plain, err := io.ReadAll(reader)
	if err != nil {
		return err
	}
	return os.WriteFile(to, plain, 0o600)
}

func parseIpopt(log []byte) outcome {
	var o outcome
	var status int
	var seconds float64
	_, line, _ := strings.Cut(string(log), "\nresult ")
	if _, err := fmt.Sscan(line, &status, &o.Objective, &o.Iterations, &seconds); err != nil || o.Objective*0 != 0 {
		return outcome{Status: "no result"}
	}
	o.Status = cmp.Or(ipoptStatuses[status], fmt.Sprint("error ", status))
	o.Time = time.Duration(seconds * float64(time.Second))
	return o
}
