package metadata

import (
	"errors"
	"fmt"
	"hash/maphash"
	"regexp"
	"regexp/syntax"
	"sync/atomic"
)

// These bound the work that one entity's regular expressions can cause.
const (
	maxPatterns     = 100 // in one entity
	maxPatternBytes = 4096
	maxPatternSteps = 10_000 // once repetitions are written out
	maxScopeBytes   = 255    // of a scope held against a pattern; no DNS name is longer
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
	re, err := compileWhole(expr)
	if err != nil {
		return Scope{}, fmt.Errorf("bad regexp scope %.100q: %w", expr, err)
	}
	return Scope{Value: expr, Regexp: true, compiled: &pattern{expr, re}}, nil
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
	re := s.pattern().re
	return re != nil && len(scope) <= maxScopeBytes && re.MatchString(scope)
}

type pattern struct {
	expr string
	re   *regexp.Regexp // nil if expr is broken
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
		re, _ := compileWhole(s.Value)
		p = &pattern{s.Value, re}
		slot.Store(p)
	}
	return p
}

// compileWhole anchors an expression at both ends. It is parsed alone first,
// so that "a)|(b" cannot step out of the anchors.
func compileWhole(expr string) (*regexp.Regexp, error) {
	if len(expr) > maxPatternBytes {
		return nil, fmt.Errorf("too long: the limit is %d bytes", maxPatternBytes)
	}
	parsed, err := syntax.Parse(expr, syntax.Perl)
	if err != nil {
		var cause *syntax.Error
		if errors.As(err, &cause) {
			err = fmt.Errorf("%s: %.40q", cause.Code, cause.Expr)
		}
		return nil, err
	}
	if program, err := syntax.Compile(parsed.Simplify()); err != nil || len(program.Inst) > maxPatternSteps {
		return nil, errors.New("it repeats too much; write + or * instead of large counts")
	}
	return regexp.Compile(`\A(?:` + expr + `)\z`)
}
