package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// session is optctl on a pseudo-terminal of 80×24.
type session struct {
	t        *testing.T
	command  *exec.Cmd
	keyboard *os.File
	tty      *os.File
	drained  chan struct{}

	mutex  sync.Mutex
	screen bytes.Buffer
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openSession(t *testing.T, environment string, args ...string) *session {
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip("no pseudo-terminals:", err)
	}
	must(t, unix.IoctlSetPointerInt(int(master.Fd()), unix.TIOCSPTLCK, 0))
	must(t, unix.IoctlSetWinsize(int(master.Fd()), unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: 80}))
	number, err := unix.IoctlGetInt(int(master.Fd()), unix.TIOCGPTN)
	must(t, err)
	tty, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)

	s := &session{t: t, command: exec.CommandContext(t.Context(), "optctl", args...), keyboard: master, tty: tty, drained: make(chan struct{})}
	s.command.Env = []string{"TERM=xterm-256color", "GORACE=" + os.Getenv("GORACE"), environment}
	s.command.Stdin, s.command.Stdout, s.command.Stderr = tty, tty, tty
	s.command.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	must(t, s.command.Start())
	go func() {
		defer close(s.drained)
		_, _ = io.Copy(s, master) // which ends with an error when the terminal closes
	}()
	return s
}

func (s *session) Write(p []byte) (int, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.screen.Write(p)
}

func (s *session) output() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.screen.String()
}

// press waits for some text, then types.
func (s *session) press(after, keys string) {
	s.t.Helper()
	if !eventually(func() bool { return strings.Contains(s.output(), after) }) {
		s.t.Fatalf("%q never appeared in %q", after, s.output())
	}
	_, err := s.keyboard.WriteString(keys)
	must(s.t, err)
}

// end checks the exit status and that the terminal is as it was, and returns what
// was left on the screen.
func (s *session) end(status int) string {
	s.t.Helper()
	_ = s.command.Wait() // the status is checked below
	modes, err := unix.IoctlGetTermios(int(s.keyboard.Fd()), unix.TCGETS)
	must(s.t, err)
	must(s.t, s.tty.Close())
	<-s.drained
	must(s.t, s.keyboard.Close())
	const enter, leave = "\x1b[?1049h", "\x1b[?1049l"
	out := s.output()
	if got := s.command.ProcessState.ExitCode(); got != status || modes.Lflag&unix.ECHO == 0 || strings.LastIndex(out, enter) > strings.LastIndex(out, leave) {
		s.t.Fatalf("exit status %d, want %d, or the terminal was not restored: %q", got, status, out)
	}
	return out[max(strings.LastIndex(out, leave), 0):]
}

func endless(t *testing.T, more ...string) []string {
	path := filepath.Join(t.TempDir(), "endless.csv")
	must(t, os.WriteFile(path, []byte("x,y\n-1,0\n1,0\n0,0.000001\n"), 0o600))
	return append([]string{"solve", path, "--target=0.3,5e-7", "--method=mdm", "--tolerance=1e-300", "--max-iterations=1000000000000"}, more...)
}

var colours = regexp.MustCompile("\x1b\\[[0-9;]*[1-9][0-9;]*m")

func TestLiveViewStopsAtCtrlCAndLeavesItsLastFrame(t *testing.T) {
	s := openSession(t, "NO_COLOR=1", endless(t, "--stream", "--sample=10ms")...)
	s.press("basis set", "\x03")
	left := s.end(exitNoProof)
	for _, want := range []string{"Δ(u_k)", "‖x_k‖", "θ", "basis set (3)", "stopped  distance "} {
		if !strings.Contains(left, want) {
			t.Errorf("no %q in %s", want, left)
		}
	}
	if found := colours.FindString(s.output()); found != "" || strings.Count(left, "\n") >= 24 {
		t.Errorf("colour %q despite NO_COLOR, or %d lines", found, strings.Count(left, "\n"))
	}
}

func TestSecondCtrlCQuitsAtOnce(t *testing.T) {
	// Nobody reads the pipe that the solution goes to, so only quitting can end the command.
	pipe := filepath.Join(t.TempDir(), "pipe")
	must(t, unix.Mkfifo(pipe, 0o600))
	s := openSession(t, "NO_COLOR=", endless(t, "--stream", "--sample=10ms", "--solution", pipe)...)
	s.press("basis set", "\x03\x03")
	if s.end(exitInterrupted); !colours.MatchString(s.output()) {
		t.Error("the live view has no colour")
	}
}

func TestReplayStepsAndSeeks(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "run.trace")
	must(t, exec.Command("optctl", "solve", "../../examples/trees.csv", "--problem=enclosing-ball", "--method=mdm", "--record", trace).Run())
	s := openSession(t, "NO_COLOR=1", "replay", trace, "--pace=1h")
	const right, left = "\x1b[C", "\x1b[D"
	s.press("playing", "5"+"0"+right+right+right+left+"q")
	if frame := s.end(exitOptimal); !regexp.MustCompile(`\n  2 +3.66415658 .*rowan +gum\r\nbasis set \(3\)  alder`).MatchString(frame) {
		t.Errorf("it did not end at iterate 2:\n%s", frame)
	}
}

func TestRowsAppearAsTheyArrive(t *testing.T) {
	s := openSession(t, "TERM=dumb", "solve", "../../examples/trees.csv", "--problem=enclosing-ball", "--method=mdm", "--pace=1h")
	s.press("basis={alder}", "\x03") // the first row, an hour before the second
	if out := s.end(exitOptimal); strings.Contains(out, "\x1b") {
		t.Errorf("a dumb terminal was sent escapes: %q", out)
	}
}
