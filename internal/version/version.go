// Package version tells which build of optimd is running.
package version

import "runtime/debug"

// release is set by the linker in release archives.
var release string

// String returns the version, such as "v0.1.0".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "v0.1.0-dev"
}
