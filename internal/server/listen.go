package server

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"strings"
	"time"
)

// Permit refuses an address beyond loopback that s would leave open to anyone.
func (s *Security) Permit(address string) error {
	if strings.HasPrefix(address, "unix:") {
		return nil
	}
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return fmt.Errorf("--listen takes host:port or unix:///path: %w", err)
	}
	if !resolved.IP.IsLoopback() && s.TokenFile == "" && s.ClientCAFile == "" && !s.AllowUnauthenticated {
		return fmt.Errorf("%s is open to other machines: give --token-file or --tls-client-ca, or else --allow-unauthenticated", address)
	}
	return nil
}

// Listen opens host:port, or unix:///path with the given permissions.
func Listen(address string, socketMode fs.FileMode) (net.Listener, error) {
	if path, ok := strings.CutPrefix(address, "unix:"); ok {
		return listenUnix(strings.TrimPrefix(path, "//"), socketMode)
	}
	return net.Listen("tcp", address)
}

func listenUnix(path string, mode fs.FileMode) (net.Listener, error) {
	if path == "" || path[0] == '@' { // an abstract socket has no permissions
		return nil, errors.New("--listen needs a file's path after unix://")
	}
	if err := removeStaleSocket(path); err != nil {
		return nil, err
	}
	listener, err := listenPrivately(path)
	if err != nil {
		return nil, err
	}
	if err := os.Chmod(path, mode); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	return listener, nil
}

// removeStaleSocket removes a socket that a dead server left behind, and nothing else.
func removeStaleSocket(path string) error {
	info, err := os.Lstat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case info.Mode().Type() != fs.ModeSocket:
		return fmt.Errorf("%s exists and is not a socket", path)
	}
	connection, err := net.DialTimeout("unix", path, time.Second)
	if err == nil {
		return errors.Join(fmt.Errorf("another server is listening on %s", path), connection.Close())
	}
	if !errors.Is(err, errRefused) {
		return fmt.Errorf("cannot tell whether %s is in use: %w", path, err)
	}
	return os.Remove(path)
}
