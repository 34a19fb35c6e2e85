package cli

import (
	"slices"
	"sync"
	"time"

	"github.com/optimd/optimd/internal/recording"
	"github.com/optimd/optimd/internal/render"
)

const (
	// checkpoints bounds the places that a player can jump to without reading.
	checkpoints = 128
	// A replay takes about playTime, but shows at least slowestRate iterates a second.
	playTime    = 12.0
	slowestRate = 3.0
)

// player is the screen of a replay. A run cannot go backward, so to step back it
// returns to a copy made earlier and reads on from there.
type player struct {
	trace   *recording.Recording
	view    *render.View
	palette render.Palette

	run     *render.Run
	total   int          // iterates
	final   *render.Run  // after the last event
	saved   []checkpoint // one for each spacing iterates, from the first on
	spacing int

	playing, quitsAtEnd bool
	rate                float64 // iterates a second
	owed                float64 // iterates that are due
	clock               time.Time
	quit                chan struct{}
	end                 func()
}

type checkpoint struct {
	run  *render.Run
	mark recording.Mark
}

func newPlayer(trace *recording.Recording, view *render.View, palette render.Palette) *player {
	p := &player{trace: trace, view: view, palette: palette, spacing: 64, quit: make(chan struct{})}
	p.end = sync.OnceFunc(func() { close(p.quit) })
	return p
}

// index reads the whole trace once. The error tells how it ends if not with a result.
func (p *player) index(also sink) error {
	p.final = new(render.Run)
	err := p.trace.Play(all(also, func(e event) error {
		if apply(p.final, e); e.Iterate == nil {
			return nil
		}
		p.view.Horizon = max(p.view.Horizon, e.Iterate.GetIteration())
		if (p.final.Len()-1)%p.spacing == 0 {
			p.saved = append(p.saved, checkpoint{p.final.Clone(), p.trace.Mark()})
		}
		if len(p.saved) > checkpoints {
			p.spacing *= 2
			p.saved = slices.DeleteFunc(p.saved, func(c checkpoint) bool { return (c.run.Len()-1)%p.spacing != 0 })
		}
		return nil
	}))
	if err != nil {
		p.final.Failure = err.Error()
	}
	p.run, p.total = p.final, p.final.Len()
	return err
}

func (p *player) start(pace time.Duration, quitsAtEnd bool) {
	if p.rate = max(float64(p.total)/playTime, slowestRate); pace > 0 {
		p.rate = 1 / pace.Seconds()
	}
	p.playing, p.quitsAtEnd, p.clock = true, quitsAtEnd, time.Now()
	p.seek(1)
}

// seek shows the first count iterates.
func (p *player) seek(count int) {
	if count = max(count, 1); count >= p.total {
		p.run = p.final
		return
	}
	if from := p.saved[(count-1)/p.spacing]; p.run.Len() > count || p.run.Len() < from.run.Len() {
		p.run = from.run.Clone()
		p.trace.Seek(from.mark)
	}
	for p.run.Len() < count {
		e, err := p.trace.Next()
		if err != nil { // the file has changed since it was indexed
			p.run = p.final
			return
		}
		apply(p.run, e)
	}
}

// advance plays the iterates that have come due.
func (p *player) advance(now time.Time) {
	if p.playing {
		p.owed = min(p.owed+p.rate*now.Sub(p.clock).Seconds(), float64(p.total))
		due := int(p.owed)
		p.owed -= float64(due)
		p.seek(p.run.Len() + due)
		p.playing = p.run != p.final
	}
	if p.clock = now; !p.playing && p.quitsAtEnd {
		p.end()
	}
}

func (p *player) Frame(width, height int) []string {
	p.advance(time.Now())
	help := "space ←→ step ↑↓ speed 0-9 seek q quit"
	footer := render.Transport(p.playing, p.run.Len(), p.total, help, p.palette, width)
	return render.WithFooter(func(height int) []string { return p.view.Frame(p.run, width, height) }, footer, width, height)
}

func (p *player) Key(name string) {
	at, tenth := p.run.Len(), max(p.total/10, 1)
	switch name {
	case "q", "esc", "ctrl+c":
		p.end()
	case "space", "p":
		if p.playing = !p.playing; p.playing && p.run == p.final {
			p.seek(1)
		}
	case "left", "h":
		p.playing = false
		p.seek(at - 1)
	case "right", "l":
		p.playing = false
		p.seek(at + 1)
	case "up", "+", "=":
		p.rate = min(2*p.rate, float64(p.total)*slowestRate)
	case "down", "-":
		p.rate = max(p.rate/2, 0.1)
	case "pgup":
		p.seek(at - tenth)
	case "pgdown":
		p.seek(at + tenth)
	case "home", "g":
		p.seek(1)
	case "end", "G":
		p.seek(p.total)
	case "0", "1", "2", "3", "4", "5", "6", "7", "8", "9":
		p.seek(int(name[0]-'0') * p.total / 10)
	}
}
