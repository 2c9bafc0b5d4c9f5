package preg

import (
	"github.com/celauthz/celauthz/internal/eval/budget"
	"github.com/celauthz/celauthz/internal/eval/preg/linear"
)

// Set is a list of patterns, of which any may match. It is safe for concurrent use.
type Set struct {
	bytes, utf *linear.DFA // the ordinary patterns without and with u
	rest       []*Regexp
}

// NewSet returns the set of the patterns. The empty set matches nothing.
func NewSet(patterns ...*Regexp) *Set {
	var s Set
	var bytes, utf []*Regexp
	for _, r := range patterns {
		switch {
		case r.code != nil:
			s.rest = append(s.rest, r)
		case r.utf:
			utf = append(utf, r)
		default:
			bytes = append(bytes, r)
		}
	}
	s.bytes = joinDFAs(bytes)
	s.utf = joinDFAs(utf)
	return &s
}

func joinDFAs(members []*Regexp) *linear.DFA {
	switch len(members) {
	case 0:
		return nil
	case 1:
		return members[0].dfa
	}
	patterns := make([]*linear.Pattern, len(members))
	for i, r := range members {
		patterns[i] = &r.pattern
	}
	return linear.NewDFA(patterns...)
}

// Match reports whether any pattern matches any subject. It fails only if none
// matched and one could not tell.
func (s *Set) Match(m *budget.Meter, subjects ...string) (bool, error) {
	if s.bytes != nil {
		if ok, err := s.bytes.Match(m, subjects...); ok || err != nil {
			return ok, err
		}
	}
	if s.utf == nil && s.rest == nil {
		return false, nil
	}
	var failure error
	for _, subject := range subjects {
		ok, err := s.matchOthers(m, subject)
		if ok || m.Err() != nil {
			return ok, err
		}
		if failure == nil {
			failure = err
		}
	}
	return false, failure
}

func (s *Set) matchOthers(m *budget.Meter, subject string) (bool, error) {
	var failure error
	if s.utf != nil {
		failure = checkUTF8(m, subject)
	}
	if s.utf != nil && failure == nil {
		if ok, err := s.utf.Match(m, subject); ok || err != nil {
			return ok, err
		}
	}
	for _, r := range s.rest {
		ok, err := r.Match(m, subject)
		if ok || m.Err() != nil {
			return ok, err
		}
		if failure == nil {
			failure = err
		}
	}
	return false, failure
}
