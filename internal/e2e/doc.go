// Package e2e tests the real optimd and optctl binaries together, on loopback.
package e2e
