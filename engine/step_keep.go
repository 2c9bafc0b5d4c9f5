package engine

import (
	"slices"

	"github.com/celauthz/celauthz/internal/program"
	"github.com/celauthz/celauthz/internal/scope"
)

// sieve decides which values of an attribute stay.
type sieve struct {
	attribute string
	keeps     *program.Program
	reason    string
}

// keepListed is keep with a map, and so filterScopes.
type keepListed []sieve

func (k keepListed) apply(r *run) (bool, error) {
	for i := range k {
		if err := k[i].sift(r, k[i].attribute); err != nil {
			return false, err
		}
	}
	return true, nil
}

// keepAll is keep with one expression for all attributes.
type keepAll struct{ sieve }

func (k *keepAll) apply(r *run) (bool, error) {
	if err := r.payForAttributes(); err != nil {
		return false, err
	}
	r.names = r.names[:0]
	for name := range r.Attributes {
		r.names = append(r.names, name)
	}
	slices.Sort(r.names)
	for _, name := range r.names {
		if err := k.sift(r, name); err != nil {
			return false, err
		}
	}
	return true, nil
}

func (s *sieve) sift(r *run, name string) error {
	values := r.Attributes[name]
	var kept []string // nil while nothing is dropped
	var refused program.ScopeCheck
	var refusal string
	for i, value := range values {
		r.Name, r.Value, r.Refused = name, value, program.ScopeCheck{}
		keep, err := s.keeps.Test(&r.Frame)
		switch {
		case err != nil:
			return err
		case keep && kept != nil:
			kept = append(kept, value)
		case !keep && kept == nil:
			kept = values[:i:i]
		}
		switch {
		case keep:
		case r.Refused.IdP == nil:
			r.remove(name, value, s.reason)
		default:
			if refused != r.Refused {
				refused, refusal = r.Refused, scope.Refusal(r.Refused.IdP, r.Refused.Fallback)
			}
			r.remove(name, value, refusal)
		}
	}
	if kept != nil {
		r.store(name, kept)
	}
	return nil
}

// limit drops whole attributes.
type limit struct {
	listed map[string]bool
	keeps  *program.Program // instead of listed
	reason string
}

func (l *limit) apply(r *run) (bool, error) {
	if err := r.payForAttributes(); err != nil {
		return false, err
	}
	dropped := r.names[:0]
	for name := range r.Attributes {
		keep, err := l.listed[name], error(nil)
		if l.keeps != nil {
			r.Name = name
			if keep, err = l.keeps.Test(&r.Frame); err != nil {
				return false, err
			}
		}
		if !keep {
			dropped = append(dropped, name)
		}
	}
	slices.Sort(dropped)
	for _, name := range dropped {
		for _, value := range r.Attributes[name] {
			r.remove(name, value, l.reason)
		}
		r.store(name, nil)
	}
	r.names = dropped
	return true, nil
}
