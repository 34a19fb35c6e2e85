package opt

import (
	"slices"

	"github.com/optimd/optimd/internal/lexer"
)

// part is a stretch of a statement between its commas and comparisons.
type part struct {
	head  [2]lexer.Token // its first tokens
	count int            // of tokens
	next  lexer.Token    // what ends it
}

func (p *part) isName() bool { return p.count == 1 && p.head[0].IsName() }

// maxParts bounds the memory that one statement can take.
const maxParts = 1 << 20

// readParts splits the rest of a statement. A line end inside brackets, or after
// an operator or a comma, does not end it.
func (r *reader) readParts() ([]part, error) {
	parts := append(r.parts[:0], part{})
	depth, complete := 0, false
	for len(parts) <= maxParts {
		before := r.Lexer
		t, last := r.Next(), &parts[len(parts)-1]
		switch {
		case t.Kind == lexer.Newline && (depth > 0 || !complete):
			continue
		case t.Kind == lexer.Newline || t.Kind == lexer.Semicolon || t.Kind == lexer.End:
			last.next, r.parts = t, parts
			return parts, nil
		case depth == 0 && complete && t.Kind == lexer.Name && startsConstraints(t, &r.Lexer):
			last.next, r.parts, r.Lexer = t, parts, before
			return parts, nil
		case depth == 0 && (t.Kind == lexer.Comma || t.Kind.IsComparison()):
			last.next, complete = t, false
			parts = append(parts, part{})
			continue
		case t.Kind == lexer.Open:
			depth++
		case t.Kind == lexer.Close:
			depth = max(0, depth-1)
		}
		if last.count < len(last.head) {
			last.head[last.count] = t
		}
		if last.count++; t.Kind == lexer.Invalid { // the formula will be refused here
			last.next = lexer.Token{Offset: r.Offset}
			return parts, nil
		}
		complete = t.Kind < lexer.Plus || t.Kind == lexer.Close
	}
	return nil, r.Errorf(r.Peek(), "the statement has more than %d parts", maxParts)
}

// startsConstraints reports whether t starts "subject to" or one of its like. If
// so it moves l past the rest of it.
func startsConstraints(t lexer.Token, l *lexer.Lexer) bool {
	if t.Is("subject") && l.Peek().Is("to") || t.Is("such") && l.Peek().Is("that") {
		l.Next()
		return true
	}
	return t.Is("s.t.") || t.Is("s.t")
}

func isAny(t lexer.Token, words ...string) bool { return slices.ContainsFunc(words, t.Is) }

func (r *reader) skip(kind lexer.Kind) {
	if r.Peek().Kind == kind {
		r.Next()
	}
}

// readLabel reads "name:" if that comes next.
func (r *reader) readLabel() (label lexer.Token, found bool) {
	ahead := r.Lexer
	if label = ahead.Next(); !label.IsName() || ahead.Next().Kind != lexer.Colon {
		return lexer.Token{}, false
	}
	r.Lexer = ahead
	return label, true
}
