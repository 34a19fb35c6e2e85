package main

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/optimd/optimd/internal/environ"
	"github.com/optimd/optimd/internal/server"
)

const usage = `optimd serves optimisation methods over gRPC.

Usage: optimd [flags]

Each flag can be set by a variable instead: OPTIMD_MAX_MEMORY for --max-memory.

`

type settings struct {
	server.Config
	listen, metricsListen string
	socketMode            fs.FileMode
	drain, grace          time.Duration
	version               bool
	help                  string // to print instead of serving
}

func parseFlags(args []string) (*settings, error) {
	s := &settings{Config: server.Config{Limits: server.DefaultLimits()}}
	flags := pflag.NewFlagSet("optimd", pflag.ContinueOnError)
	flags.SortFlags = false
	flags.StringVar(&s.listen, "listen", "127.0.0.1:50051", "`address` to serve on: host:port or unix:///path")
	socketMode := flags.String("socket-mode", "0600", "`permissions` of a Unix socket")
	s.Security.AddFlags(flags)
	s.Limits.AddFlags(flags)
	flags.DurationVar(&s.ConnectionAge, "max-connection-age", 0, "time after which a client must connect anew, and so finds new replicas; running calls go on")
	flags.DurationVar(&s.drain, "drain-time", time.Second, "time that running solves get to finish at shutdown, up to half the grace period")
	flags.DurationVar(&s.grace, "grace-period", 10*time.Second, "longest time from SIGTERM to exit")
	flags.StringVar(&s.metricsListen, "metrics-listen", "", "`host:port` for Prometheus metrics at /metrics, without authentication")
	logLevel := flags.String("log-level", "info", "`level`: debug, info, warn or error")
	logFormat := flags.String("log-format", "json", "`format`: json or text")

	// The actions have no variables: OPTIMD_VERSION often names an image.
	all := pflag.NewFlagSet("optimd", pflag.ContinueOnError)
	all.SortFlags = false
	all.AddFlagSet(flags)
	all.BoolVar(&s.version, "version", false, "print the version")
	help := all.BoolP("help", "h", false, "print this text")
	if err := all.Parse(args); err != nil {
		return nil, err
	}
	if *help {
		s.help = usage + all.FlagUsagesWrapped(110)
	}
	if *help || s.version {
		return s, nil
	}
	if err := environ.Apply(flags); err != nil {
		return nil, err
	}
	if all.NArg() > 0 {
		return nil, fmt.Errorf("unexpected argument %q; optctl solves files", all.Arg(0))
	}
	if s.drain < 0 || s.ConnectionAge < 0 || s.grace <= 0 {
		return nil, errors.New("--grace-period must be positive, and --drain-time and --max-connection-age not negative")
	}
	mode, err := strconv.ParseUint(*socketMode, 8, 9)
	if err != nil {
		return nil, fmt.Errorf("--socket-mode: %q is not octal permissions such as 0660", *socketMode)
	}
	s.socketMode = fs.FileMode(mode)
	s.Logger, err = newLogger(*logLevel, *logFormat)
	return s, err
}

func newLogger(levelName, format string) (*slog.Logger, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(levelName)) != nil {
		return nil, fmt.Errorf("--log-level: %q is not debug, info, warn or error", levelName)
	}
	switch options := (&slog.HandlerOptions{Level: level}); format {
	case "json":
		return slog.New(slog.NewJSONHandler(os.Stderr, options)), nil
	case "text":
		return slog.New(slog.NewTextHandler(os.Stderr, options)), nil
	default:
		return nil, fmt.Errorf("--log-format: %q is not json or text", format)
	}
}
