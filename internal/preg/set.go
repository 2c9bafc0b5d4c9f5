package preg

import "github.com/celauthz/celauthz/internal/budget"

// Set is a list of patterns, of which any may match.
type Set struct{ patterns []*Regexp }

// NewSet returns the set of the patterns.
func NewSet(patterns ...*Regexp) *Set { return &Set{patterns: patterns} }

// Match reports whether any pattern matches subject.
func (s *Set) Match(m *budget.Meter, subject string) (bool, error) {
	return s.MatchAny(m, []string{subject})
}

// MatchAny reports whether any pattern matches any subject.
func (s *Set) MatchAny(m *budget.Meter, subjects []string) (bool, error) {
	var failure error
	for _, subject := range subjects {
		for _, r := range s.patterns {
			ok, err := r.Match(m, subject)
			if ok {
				return true, nil
			}
			if failure == nil {
				failure = err
			}
		}
	}
	return false, failure
}
