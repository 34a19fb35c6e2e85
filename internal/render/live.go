package render

import (
	"io"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"
)

const framesPerSecond = 20

// Screen is what Live shows. Its methods are called on one goroutine.
type Screen interface {
	// Frame draws the present state in at most width × height cells.
	Frame(width, height int) []string
	// Key takes a key by its name, such as "q", "left" or "ctrl+c".
	Key(name string)
}

// Live fills a terminal with a screen, redrawn at a fixed rate, until done is
// closed. It then puts back what the terminal showed before. Keys may be nil.
func Live(s Screen, keys io.Reader, terminal io.Writer, done <-chan struct{}) error {
	_, err := tea.NewProgram(&program{screen: s, done: done},
		tea.WithInput(keys), tea.WithOutput(terminal), tea.WithFPS(2*framesPerSecond), tea.WithoutSignalHandler()).Run()
	return err
}

// program adapts a Screen to Bubble Tea.
type program struct {
	screen        Screen
	done          <-chan struct{}
	width, height int
}

type tick struct{}

func nextTick() tea.Cmd {
	return tea.Tick(time.Second/framesPerSecond, func(time.Time) tea.Msg { return tick{} })
}

func (p *program) Init() tea.Cmd {
	return tea.Batch(nextTick(), func() tea.Msg {
		<-p.done
		return tea.Quit()
	})
}

func (p *program) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tick:
		return p, nextTick()
	case tea.WindowSizeMsg:
		p.width, p.height = msg.Width, msg.Height
	case tea.KeyPressMsg:
		if msg.String() == "ctrl+z" {
			return p, tea.Suspend
		}
		p.screen.Key(msg.String())
	}
	return p, nil
}

func (p *program) View() tea.View {
	view := tea.NewView(strings.Join(p.screen.Frame(p.width, p.height), "\n"))
	view.AltScreen, view.DisableBracketedPasteMode = true, true
	return view
}

// WithFooter draws a frame above a last line, if the window has room for both.
func WithFooter(frame func(height int) []string, footer string, width, height int) []string {
	const leastHeight = 5
	if height < leastHeight {
		return frame(height)
	}
	lines := append(frame(height-1), make([]string, height)...)[:height-1]
	return append(lines, clip(footer, width))
}

// Hint is a footer that tells of keys.
func Hint(text string, p Palette) string { return p.paint(faint, text) }

// Transport is the footer of a replay: where it stands, and as much of the help as
// there is room for.
func Transport(playing bool, position, total int, help string, p Palette, width int) string {
	state := "paused "
	if playing {
		state = "playing"
	}
	place := padLeft(grouped(position), len(grouped(total))) + "/" + grouped(total)
	barWidth := min(max(width-len(state)-len(place)-widthOf(help)-4, 6), 60)
	return p.paint(bold, state) + " " + bar(float64(position)/float64(max(total, 1)), barWidth, p) + " " + place + "  " + Hint(help, p)
}
