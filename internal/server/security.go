package server

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"fmt"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/auth"
	"github.com/spf13/pflag"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	"github.com/optimd/optimd/internal/secret"
)

// Security names the files that protect a server. The zero value has no protection.
type Security struct {
	CertFile, KeyFile, ClientCAFile, TokenFile string
	AllowUnauthenticated                       bool
}

// AddFlags registers a flag for each field.
func (s *Security) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&s.CertFile, "tls-cert", "", "PEM `file` of the server's certificate; turns on TLS")
	flags.StringVar(&s.KeyFile, "tls-key", "", "PEM `file` of the key of --tls-cert")
	flags.StringVar(&s.ClientCAFile, "tls-client-ca", "", "PEM `file` of the authorities that must have signed a client's certificate")
	flags.StringVar(&s.TokenFile, "token-file", "", "`file` of accepted bearer tokens, one a line")
	flags.BoolVar(&s.AllowUnauthenticated, "allow-unauthenticated", false, "listen beyond loopback with neither --token-file nor --tls-client-ca")
}

func (s *Security) transport() (credentials.TransportCredentials, error) {
	if s.CertFile == "" && s.KeyFile == "" {
		if s.ClientCAFile != "" {
			return nil, errors.New("--tls-client-ca needs --tls-cert and --tls-key")
		}
		return insecure.NewCredentials(), nil
	}
	certificate, err := secret.KeyPair(s.CertFile, s.KeyFile)
	if err != nil {
		return nil, err
	}
	config := &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	if s.ClientCAFile != "" {
		if config.ClientCAs, err = secret.Authorities(s.ClientCAFile); err != nil {
			return nil, fmt.Errorf("--tls-client-ca: %w", err)
		}
		config.ClientAuth = tls.RequireAndVerifyClientCert
	}
	return credentials.NewTLS(config), nil
}

// authenticator returns nil if there are no tokens to check.
func (s *Security) authenticator() (auth.AuthFunc, error) {
	if s.TokenFile == "" {
		return nil, nil
	}
	tokens, err := secret.Tokens(s.TokenFile)
	if err != nil {
		return nil, fmt.Errorf("--token-file: %w", err)
	}
	// Digests have one length, so comparing them tells nothing of a token's.
	digests := make([][sha256.Size]byte, len(tokens))
	for k, token := range tokens {
		digests[k] = sha256.Sum256([]byte(token))
	}
	return func(ctx context.Context) (context.Context, error) {
		token, err := auth.AuthFromMD(ctx, "bearer")
		if err != nil {
			return nil, status.Error(codes.Unauthenticated, "the call has no bearer token (optctl --token-file)")
		}
		offered, matches := sha256.Sum256([]byte(token)), 0
		for _, digest := range digests {
			matches |= subtle.ConstantTimeCompare(offered[:], digest[:])
		}
		if matches == 0 {
			return nil, status.Error(codes.Unauthenticated, "the bearer token is not accepted")
		}
		return ctx, nil
	}, nil
}
