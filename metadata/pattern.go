package metadata

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"sync"
)

const (
	maxPatternBytes = 4096
	maxPatternSteps = 10_000 // once repetitions are written out
)

// pattern is the regular expression of a scope. It is compiled when it is first
// used: a program can be thousands of times as large as its text, and a signed
// document is read to its end before it is known to be genuine.
type pattern struct {
	expr string
	once sync.Once
	re   *regexp.Regexp // nil if expr is broken
}

func (p *pattern) matches(scope string) bool {
	p.once.Do(func() {
		if checkPattern(p.expr) == nil {
			p.re, _ = regexp.Compile(anchored(p.expr))
		}
	})
	return p.re != nil && p.re.MatchString(scope)
}

// anchored makes an expression match all of a text. The group around \A keeps
// package regexp from building its one-pass tables, which for \pL{990} take 8 MB.
func anchored(expr string) string { return `(\A)(?:` + expr + `)\z` }

func checkPattern(expr string) error {
	if len(expr) > maxPatternBytes {
		return fmt.Errorf("too long: the limit is %d bytes", maxPatternBytes)
	}
	// Alone first, so that "a)|(b" cannot step out of the anchors.
	for _, text := range []string{expr, anchored(expr)} {
		parsed, err := syntax.Parse(text, syntax.Perl)
		if cause, ok := errors.AsType[*syntax.Error](err); ok {
			return fmt.Errorf("%s: %.40q", cause.Code, cause.Expr)
		} else if err != nil {
			return err
		}
		if steps(parsed) > maxPatternSteps {
			return errors.New("it repeats too much; write + or * instead of large counts")
		}
	}
	return nil
}

// steps estimates the size of an expression's program without making it. The
// parser bounds nested counts, so it cannot overflow.
func steps(re *syntax.Regexp) int {
	n := 1
	if re.Op == syntax.OpLiteral {
		n = len(re.Rune)
	}
	for _, sub := range re.Sub {
		n += steps(sub)
	}
	if re.Op == syntax.OpRepeat {
		n *= max(re.Min, re.Max, 1)
	}
	return n
}
