// Package preg is PHP 8.2's preg_match and preg_replace, with their work
// charged to a budget.
package preg

import (
	"strings"
	"unicode/utf8"

	"github.com/celauthz/celauthz/internal/budget"
	"github.com/celauthz/celauthz/internal/preg/pcre2"
)

// Regexp is a compiled pattern. It is safe for concurrent use.
type Regexp struct {
	source string
	utf    bool
	code   *pcre2.Code
}

// Compile compiles a pattern with its delimiters and modifiers. Its error is a *SyntaxError.
func Compile(pattern string) (*Regexp, error) {
	p, err := split(pattern)
	if err != nil {
		return nil, err
	}
	code, err := pcre2.Compile(p.body, p.modifiers)
	if err != nil {
		return nil, p.refusal(err, 0)
	}
	return &Regexp{source: pattern, code: code, utf: strings.Contains(p.modifiers, "u")}, nil
}

// String returns the pattern as it was written.
func (r *Regexp) String() string { return r.source }

// Match reports whether the pattern matches anywhere in subject.
func (r *Regexp) Match(m *budget.Meter, subject string) (bool, error) {
	groups, err := r.Find(m, subject)
	return groups != nil, err
}

func (r *Regexp) search(m *budget.Meter, subject string) (searcher, error) {
	if r.utf && !utf8.ValidString(subject) {
		return nil, ErrInvalidUTF8
	}
	return r.code.Search(m, subject)
}

// Cached compiles a pattern that was made at run time.
func Cached(m *budget.Meter, pattern string) (*Regexp, error) {
	if !m.Spend(pcre2.CompileCost(pattern, "")) {
		return nil, m.Err()
	}
	return Compile(pattern)
}
