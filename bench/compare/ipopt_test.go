package main

import (
	"testing"
	"time"
)

func TestParseIpopt(t *testing.T) {
	for log, want := range map[string]outcome{
		"a banner\n\nresult 0 -1.5 12 0.250000000\n": {Status: optimal, Objective: -1.5, Iterations: 12, Time: time.Second / 4},
		"\nresult -13 0 0 0\n":                       {Status: "error -13"},
		"\nresult 0 inf 3 1\n":                       {Status: "no result"},
		"":                                           {Status: "no result"},
	} {
		if got := parseIpopt([]byte(log)); got != want {
			t.Errorf("%q gives %+v, want %+v", log, got, want)
		}
	}
}
