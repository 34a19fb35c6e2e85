package client

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/optimd/optimd/internal/environ"
	"github.com/optimd/optimd/internal/secret"
)

// Config says where the service is and how to prove who calls.
type Config struct {
	// Server is empty for a service inside this process.
	Server                                string
	TLS                                   bool
	CAFile, CertFile, KeyFile, ServerName string
	TokenFile                             string
	PlaintextToken                        bool
}

// AddFlags registers the connection flags, with defaults from their OPTIMD_* variables.
func (c *Config) AddFlags(flags *pflag.FlagSet) {
	text := func(value *string, name, usage string) {
		flags.StringVar(value, name, os.Getenv(environ.Name(name)), usage)
	}
	truth := func(value *bool, name, usage string) {
		set, _ := strconv.ParseBool(os.Getenv(environ.Name(name)))
		flags.BoolVar(value, name, set, usage)
	}
	text(&c.Server, "server", "`address` of a running optimd: host:port, unix:///path, a comma-separated list, or dns:///name:port (OPTIMD_SERVER)")
	truth(&c.TLS, "tls", "use TLS, trusting the system's authorities; implied by the other --tls flags")
	text(&c.CAFile, "tls-ca", "PEM `file` of the authorities that must have signed the server's certificate")
	text(&c.CertFile, "tls-cert", "PEM `file` of the client's certificate, for mutual TLS")
	text(&c.KeyFile, "tls-key", "PEM `file` of the key of --tls-cert")
	text(&c.ServerName, "tls-server-name", "`name` to expect in the server's certificate, if not that of --server")
	text(&c.TokenFile, "token-file", "`file` whose first line is the bearer token")
	truth(&c.PlaintextToken, "plaintext-token", "send the token to another machine without TLS")
}

func (c *Config) credentials(hosts []string) ([]grpc.DialOption, error) {
	transport := insecure.NewCredentials()
	encrypted := c.TLS || c.CAFile != "" || c.CertFile != "" || c.KeyFile != "" || c.ServerName != ""
	if name := environ.Name("tls"); !encrypted && os.Getenv(name) != "" {
		if _, err := strconv.ParseBool(os.Getenv(name)); err != nil { // "yes" must not mean plain text
			return nil, fmt.Errorf("%s must be true or false", name)
		}
	}
	if encrypted {
		config, err := c.tlsConfig()
		if err != nil {
			return nil, err
		}
		transport = credentials.NewTLS(config)
	}
	options := []grpc.DialOption{grpc.WithTransportCredentials(transport)}
	if c.ServerName != "" {
		options = append(options, grpc.WithAuthority(c.ServerName))
	}
	if c.TokenFile == "" {
		return options, nil
	}
	if !encrypted && !c.PlaintextToken && slices.ContainsFunc(hosts, isRemote) {
		return nil, errors.New("the token would cross the network in the clear: give --tls or --tls-ca, or else --plaintext-token")
	}
	tokens, err := secret.Tokens(c.TokenFile)
	if err != nil {
		return nil, fmt.Errorf("--token-file: %w", err)
	}
	return append(options, grpc.WithPerRPCCredentials(bearer(tokens[0]))), nil
}

func (c *Config) tlsConfig() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.CAFile != "" {
		var err error
		if config.RootCAs, err = secret.Authorities(c.CAFile); err != nil {
			return nil, fmt.Errorf("--tls-ca: %w", err)
		}
	}
	if c.CertFile != "" || c.KeyFile != "" {
		certificate, err := secret.KeyPair(c.CertFile, c.KeyFile)
		if err != nil {
			return nil, err
		}
		config.Certificates = []tls.Certificate{certificate}
	}
	return config, nil
}

func isRemote(host string) bool {
	address, err := netip.ParseAddr(host)
	return host != "localhost" && (err != nil || !address.IsLoopback())
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

// RequireTransportSecurity is false because Config has made that decision.
func (bearer) RequireTransportSecurity() bool { return false }
