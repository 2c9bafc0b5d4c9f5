package metadata

import (
	"fmt"
	"hash/maphash"
	"sync/atomic"
)

// These bound the work that one entity's regular expressions can cause.
const (
	maxPatterns   = 100 // in one entity
	maxScopeBytes = 255 // of a scope held against a pattern; no DNS name is longer
)

var errTooManyPatterns = fmt.Errorf("too many regexp scopes: the limit for an entity is %d", maxPatterns)

// Scope is one shibmd:Scope: a domain, or a regular expression for domains.
type Scope struct {
	Value string
	// Regexp says that Value is a regular expression, in the syntax of package regexp.
	Regexp bool

	compiled *pattern
}

// RegexpScope returns the scope for a regular expression, or says what is
// wrong with the expression.
func RegexpScope(expr string) (Scope, error) {
	if err := checkPattern(expr); err != nil {
		return Scope{}, fmt.Errorf("bad regexp scope %.100q: %w", expr, err)
	}
	return Scope{Value: expr, Regexp: true, compiled: &pattern{expr: expr}}, nil
}

// Matches reports whether s covers the scope of an attribute value. Case
// counts, and a regular expression must match all of it. A broken expression
// matches nothing, and nothing matches the empty scope.
func (s Scope) Matches(scope string) bool {
	if scope == "" {
		return false
	}
	if !s.Regexp {
		return scope == s.Value
	}
	return len(scope) <= maxScopeBytes && s.pattern().matches(scope)
}

// recent serves scopes written as struct literals, which have nowhere to keep
// their compiled form.
var (
	recent     [256]atomic.Pointer[pattern]
	recentSeed = maphash.MakeSeed()
)

func (s Scope) pattern() *pattern {
	if s.compiled != nil && s.compiled.expr == s.Value {
		return s.compiled
	}
	slot := &recent[maphash.String(recentSeed, s.Value)%uint64(len(recent))]
	p := slot.Load()
	if p == nil || p.expr != s.Value {
		p = &pattern{expr: s.Value}
		slot.Store(p)
	}
	return p
}
