package server

import (
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestOpenAddressesNeedAuthentication(t *testing.T) {
	for _, c := range []struct {
		address  string
		security Security
		allowed  bool
	}{
		{"127.0.0.1:1", Security{}, true}, {"[::1]:1", Security{}, true}, {"unix:///run/optimd.sock", Security{}, true},
		{":1", Security{}, false}, {"0.0.0.0:1", Security{}, false}, {"[::]:1", Security{}, false},
		{":1", Security{CertFile: "c", KeyFile: "k"}, false},
		{":1", Security{TokenFile: "t"}, true}, {":1", Security{ClientCAFile: "ca"}, true}, {":1", Security{AllowUnauthenticated: true}, true},
	} {
		if err := c.security.Permit(c.address); (err == nil) != c.allowed {
			t.Errorf("%s with %+v: %v", c.address, c.security, err)
		}
	}
}

func TestUnixSocketIsPrivateAndReplacesOnlyAStaleOne(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("sockets have no mode bits here")
	}
	t.Chdir(t.TempDir()) // a socket's path must be short
	path := filepath.Join(".", "s")
	live, err := Listen("unix:"+path, 0o600)
	must(t, err)
	info, err := os.Stat(path)
	must(t, err)
	if info.Mode().Perm() != 0o600 {
		t.Errorf("the mode is %v", info.Mode())
	}
	if _, err := Listen("unix:"+path, 0o600); err == nil || !strings.Contains(err.Error(), "another server") {
		t.Errorf("over a live socket: %v", err)
	}
	live.(*net.UnixListener).SetUnlinkOnClose(false)
	must(t, live.Close())
	fresh, err := Listen("unix:"+path, 0o600)
	must(t, err)
	must(t, fresh.Close())

	must(t, os.WriteFile(path, []byte("data"), 0o600))
	if _, err := Listen("unix:"+path, 0o600); err == nil || !strings.Contains(err.Error(), "not a socket") {
		t.Errorf("over a file: %v", err)
	}
}
