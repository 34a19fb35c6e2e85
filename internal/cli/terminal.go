package cli

import (
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/optimd/optimd/internal/render"
)

// terminal is standard output or standard error, which may or may not be a terminal.
type terminal struct {
	*os.File
	// interactive says that it is one, and that it can redraw.
	interactive bool
	palette     render.Palette
}

func newTerminal(f *os.File) *terminal {
	interactive := term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
	return &terminal{f, interactive, render.Palette(interactive && os.Getenv("NO_COLOR") == "")}
}

func (t *terminal) size() (width, height int) {
	if width, height, err := term.GetSize(int(t.Fd())); err == nil && width > 0 && height > 0 {
		return width, height
	}
	return 80, 24
}

// tableRows returns where the tables of a result are cut, or 0 for nowhere.
func (t *terminal) tableRows() int {
	if t.interactive {
		return render.TerminalRows
	}
	return 0
}

// keyboard returns standard input if it is a terminal, or else nil.
func (a *app) keyboard() io.Reader {
	if term.IsTerminal(int(a.stdin.Fd())) {
		return a.stdin
	}
	return nil
}

// blink is a time too short to show anything in: what ends sooner leaves only its
// last frame, and the terminal does not flash.
const blink = 80 * time.Millisecond

// show puts a screen on the terminal after a delay. The function that it returns
// takes it off again, and may be called more than once.
func (a *app) show(screen render.Screen, delay time.Duration) (hide func()) {
	done, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		select {
		case <-done:
		case <-time.After(delay):
			if err := render.Live(screen, a.keyboard(), a.stdout.File, done); err != nil {
				a.note("the live view failed: %v", err)
				a.interrupts.raise()
			}
		}
	}()
	hide = sync.OnceFunc(func() {
		close(done)
		<-ended
	})
	a.interrupts.atExit(hide)
	return hide
}

// watching is the screen of solves that are under way.
type watching struct {
	app   *app
	began time.Time
	mutex sync.Mutex // over the runs that frame draws
	frame func(width, height int) []string
}

func (w *watching) Frame(width, height int) []string {
	hint := "Ctrl-C stops with the best point so far"
	if isClosed(w.app.interrupts.stopper()) {
		hint = "Stopping; Ctrl-C again quits at once"
	}
	// The clock shows life through a long step, in which no iterate comes.
	hint = time.Since(w.began).Truncate(time.Second).String() + "  " + hint
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return render.WithFooter(func(height int) []string { return w.frame(width, height) },
		render.Hint(hint, w.app.stdout.palette), width, height)
}

func (w *watching) Key(name string) {
	if name == "ctrl+c" || name == "q" {
		w.app.interrupts.raise()
	}
}

// follow returns a sink that keeps a run of this screen up to date.
func (w *watching) follow(run *render.Run) sink {
	return func(e event) error {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		apply(run, e)
		return nil
	}
}

func apply(run *render.Run, e event) {
	switch {
	case e.Started != nil:
		run.Started = e.Started
	case e.Iterate != nil:
		run.Add(e.Iterate)
	default:
		run.Result = e.Result
	}
}
