//go:build unix

package e2e

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/client"
	"github.com/optimd/optimd/internal/sample"
)

func tempFile(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

// selfSigned returns the files of a certificate for a name, which is its own authority.
func selfSigned(t *testing.T, name string) (certFile, keyFile string) {
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	template := &x509.Certificate{DNSNames: []string{name}, NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true}
	template.Subject.CommonName = name
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	return tempFile(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})),
		tempFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
}

func TestMutualTLSWithTokens(t *testing.T) {
	serverCert, serverKey := selfSigned(t, "solver.test")
	clientCert, clientKey := selfSigned(t, "client.test")
	otherCert, otherKey := selfSigned(t, "client.test")
	token := tempFile(t, []byte("s3cret\n"))
	d := launch(t, "--tls-cert="+serverCert, "--tls-key="+serverKey, "--tls-client-ca="+clientCert, "--token-file="+token)
	problem, _ := sample.LP(1, 10, 5)
	for name, c := range map[string]struct {
		change func(*client.Config)
		want   codes.Code
	}{
		"all in order":        {func(*client.Config) {}, codes.OK},
		"no token":            {func(c *client.Config) { c.TokenFile = "" }, codes.Unauthenticated},
		"wrong token":         {func(c *client.Config) { c.TokenFile = tempFile(t, []byte("s3cre")) }, codes.Unauthenticated},
		"no certificate":      {func(c *client.Config) { c.CertFile, c.KeyFile = "", "" }, codes.Unavailable},
		"unknown certificate": {func(c *client.Config) { c.CertFile, c.KeyFile = otherCert, otherKey }, codes.Unavailable},
		"unknown server":      {func(c *client.Config) { c.CAFile = otherCert }, codes.Unavailable},
		"wrong server name":   {func(c *client.Config) { c.ServerName = "" }, codes.Unavailable},
		"no TLS":              {func(c *client.Config) { *c = client.Config{Server: c.Server, TokenFile: token} }, codes.Unavailable},
	} {
		config := client.Config{Server: d.address, ServerName: "solver.test", CAFile: serverCert, CertFile: clientCert, KeyFile: clientKey, TokenFile: token}
		c.change(&config)
		if _, err := dial(t, config).Solve(t.Context(), &pb.SolveStreamRequest{Problem: problem}, client.Watch{}); status.Code(err) != c.want {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
	output, err := optctl(t, "solve", "-e", "minimize x; x >= 7", "--server", d.address, "--tls-server-name", "solver.test",
		"--tls-ca", serverCert, "--tls-cert", clientCert, "--tls-key", clientKey, "--token-file", token).CombinedOutput()
	if err != nil {
		t.Errorf("optctl: %v: %s", err, output)
	}
}

// Dial makes no connection, so nothing is sent to the name.
func TestTokenIsNotSentInTheClear(t *testing.T) {
	_, err := client.Dial(client.Config{Server: "solver.test:50051", TokenFile: tempFile(t, []byte("s3cret"))})
	if err == nil || !strings.Contains(err.Error(), "--plaintext-token") {
		t.Errorf("got %v", err)
	}
}
