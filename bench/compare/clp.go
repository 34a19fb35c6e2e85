package main

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	// Clp prints hundredths of a second, and then a stray 2.
	clpSummary   = regexp.MustCompile(`(?m)^(\w+) objective (\S+) - (\d+) iterations time (\d+\.\d\d)`)
	clpImport    = regexp.MustCompile(`Model was imported from .* in (\S+) seconds`)
	maximumSense = regexp.MustCompile(`(?im)^OBJSENSE\s+MAX`)
	clpClaims    = map[string]string{"Optimal": optimal, "PrimalInfeasible": infeasible, "DualInfeasible": unbounded}
)

// clpResolution is the step of the times that Clp prints.
const clpResolution = 10 * time.Millisecond

// clp returns the way to run Debian's coinor-clp with one of its algorithms.
func clp(algorithm string) solveFunc {
	return func(p *problem, limit time.Duration) (outcome, error) {
		args := []string{p.path, "-seconds", fmt.Sprint(limit.Seconds())}
		if declaresMaximum(p.path) {
			args = append(args, "-max")
		}
		done, err := execute(limit, "clp", append(args, algorithm)...)
		if err != nil {
			return outcome{}, err
		}
		o := parseClp(done.stdout)
		o.PeakBytes = done.peakBytes
		if !o.claims() || o.Time > 10*clpResolution {
			return o, nil
		}
		// A short solve takes what a run that only reads does not, within the interval
		// that rounds to the printed time.
		reading, err := execute(limit, "clp", p.path, "-quit")
		o.Time = min(max(done.cpu-reading.cpu, o.Time-clpResolution/2, 0), o.Time+clpResolution/2)
		return o, err
	}
}

// declaresMaximum reports whether the head of a file has an OBJSENSE of MAX, which Clp
// ignores. Reading the whole problem would raise this process's peak memory, which the
// system passes on to its children.
func declaresMaximum(path string) bool {
	const headBytes = 1 << 16
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // it was only read
	var text io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		if text, err = gzip.NewReader(file); err != nil {
			return false
		}
	}
	head, _ := io.ReadAll(io.LimitReader(text, headBytes)) // Clp will report a broken file
	return maximumSense.Match(head)
}

func parseClp(log []byte) outcome {
	summary := clpSummary.FindSubmatch(log)
	if summary == nil {
		return outcome{Status: "no result"}
	}
	o := outcome{Status: string(summary[1])}
	var err error
	if o.Objective, err = strconv.ParseFloat(string(summary[2]), 64); err != nil || o.Objective-o.Objective != 0 {
		return outcome{Status: "no result"}
	}
	if claim, ok := clpClaims[o.Status]; ok {
		o.Status = claim
	}
	// The pattern admits only numbers here.
	o.Iterations, _ = strconv.ParseInt(string(summary[3]), 10, 64)
	o.Time, _ = time.ParseDuration(string(summary[4]) + "s")
	return o
}

// clpReadingTime returns the time that Clp says it took to read a file.
func clpReadingTime(p *problem, limit time.Duration) (outcome, error) {
	done, err := execute(limit, "clp", p.path, "-quit")
	if err != nil {
		return outcome{}, err
	}
	line := clpImport.FindSubmatch(done.stdout)
	if line == nil {
		return outcome{Status: "not read"}, nil
	}
	seconds, err := strconv.ParseFloat(string(line[1]), 64)
	return outcome{Status: optimal, Time: time.Duration(seconds * float64(time.Second))}, err
}
