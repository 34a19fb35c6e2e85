package cli

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// output is a file that the user asked for. An empty path asks for none.
type output struct{ flag, path string }

// checkOutputs refuses, before any work is done, an output that cannot be written
// or that would replace an input or another output.
func (a *app) checkOutputs(inputs []string, outputs ...output) error {
	for k, out := range outputs {
		if out.path == "" {
			continue
		}
		for _, input := range a.filesRead(inputs) {
			if sameFile(out.path, input) || input == "-" && isOpenAs(out.path, a.stdin) {
				return fmt.Errorf("%s %s would overwrite an input", out.flag, out.path)
			}
		}
		for _, other := range outputs[:k] {
			if other.path != "" && sameFile(out.path, other.path) {
				return fmt.Errorf("%s and %s both name %s", other.flag, out.flag, out.path)
			}
		}
		if err := checkWritable(out.path); err != nil {
			return fmt.Errorf("%s %s: %w", out.flag, out.path, err)
		}
	}
	return nil
}

// filesRead adds to the inputs named the other files that a command reads.
func (a *app) filesRead(inputs []string) []string {
	files := []string{a.connection.TokenFile, a.connection.CAFile, a.connection.CertFile, a.connection.KeyFile}
	for _, input := range inputs {
		files = append(files, input)
		if stub, isNL := strings.CutSuffix(strings.TrimSuffix(input, ".gz"), ".nl"); isNL {
			files = append(files, stub+".col", stub+".row")
		}
	}
	return files
}

// sameFile reports whether two paths lead to one regular file, or would.
func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	if errFirst == nil || errSecond == nil {
		return errFirst == nil && errSecond == nil && first.Mode().IsRegular() && os.SameFile(first, second)
	}
	first, errFirst = os.Stat(filepath.Dir(a))
	second, errSecond = os.Stat(filepath.Dir(b))
	return errFirst == nil && errSecond == nil && os.SameFile(first, second) && filepath.Base(a) == filepath.Base(b)
}

func isOpenAs(path string, f *os.File) bool {
	named, errNamed := os.Stat(path)
	open, errOpen := f.Stat()
	return errNamed == nil && errOpen == nil && named.Mode().IsRegular() && os.SameFile(named, open)
}

func checkWritable(path string) error {
	switch info, err := os.Stat(path); {
	case path == "-":
		return errors.New("name a file")
	case err == nil && info.IsDir():
		return errors.New("is a directory")
	case err == nil && !info.Mode().IsRegular():
		return nil
	case err == nil: // renaming would replace even a file that is read-only
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return withoutPath(err)
		}
		_ = f.Close() // nothing was written
	case !errors.Is(err, fs.ErrNotExist):
		return withoutPath(err)
	}
	probe, err := createBeside(resolved(path))
	if err != nil {
		return withoutPath(err)
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// resolved follows symbolic links, so that the file is replaced and not the link.
func resolved(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

func createBeside(path string) (*os.File, error) {
	return os.OpenFile(filepath.Join(filepath.Dir(path), ".optctl-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func withoutPath(err error) error {
	if inPath, ok := errors.AsType[*fs.PathError](err); ok {
		return inPath.Err
	}
	return err
}

// save writes a file whole or not at all: under another name, which is then changed.
// A device or a pipe is written as it is.
func (a *app) save(path string, content func(io.Writer) error) error {
	if isOpenAs(path, a.stdout.File) {
		return buffered(a.stdout, content)
	}
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return failure(err)
		}
		return errors.Join(buffered(device, content), failure(device.Close()))
	}
	target := resolved(path)
	f, err := createBeside(target)
	if err != nil {
		return failure(fmt.Errorf("%s: %w", path, withoutPath(err)))
	}
	a.interrupts.atExit(func() { discard(f) })
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if err := buffered(f, content); err != nil {
		return err
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return failure(err)
	}
	return failure(os.Rename(f.Name(), target))
}

func buffered(w io.Writer, content func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 64<<10)
	err := content(buffer)
	if flushErr := buffer.Flush(); flushErr != nil { // also tells whether err came from writing
		return failure(flushErr)
	}
	return err
}

// discard closes and removes a file, either of which may have been done before.
func discard(f *os.File) {
	_, _ = f.Close(), os.Remove(f.Name())
}

// scratchFile returns an empty file that lasts until optctl ends.
func (a *app) scratchFile() (*os.File, error) {
	f, err := os.CreateTemp("", "optctl-")
	if err != nil {
		return nil, failure(err)
	}
	_ = os.Remove(f.Name()) // where an open file can be removed, even a crash leaves nothing
	a.interrupts.atExit(func() { discard(f) })
	return f, nil
}

// open opens an input, or standard input for "-". It stays open until optctl ends
// unless the caller closes it.
func (a *app) open(path string) (*os.File, error) {
	if path == "-" {
		return a.stdin, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, withoutPath(err))
	}
	return f, nil
}

// openSeekable is open for an input that is read more than once.
func (a *app) openSeekable(path string) (*os.File, error) {
	f, err := a.open(path)
	if err != nil {
		return nil, err
	}
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		return f, nil
	}
	copied, err := a.scratchFile()
	if err != nil {
		return nil, err
	}
	if _, err := io.Copy(copied, f); err != nil {
		return nil, fmt.Errorf("%s: %w", path, withoutPath(err))
	}
	_, err = copied.Seek(0, io.SeekStart)
	return copied, failure(err)
}
