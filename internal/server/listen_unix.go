//go:build unix

package server

import (
	"net"
	"syscall"
)

const errRefused = syscall.ECONNREFUSED

// listenPrivately creates a socket that at no moment is open to other users.
func listenPrivately(path string) (net.Listener, error) {
	defer syscall.Umask(syscall.Umask(0o077))
	return net.Listen("unix", path)
}
