package program

import (
	"cmp"
	"errors"

	"github.com/google/cel-go/common/ast"

	"github.com/celauthz/celauthz/internal/eval/builtin"
	"github.com/celauthz/celauthz/internal/eval/preg"
	"github.com/celauthz/celauthz/internal/eval/scope"
)

// builtin plans the functions of package builtins. They run the same code as
// there, but unboxed and on the budget.
func (p *planner) builtin(name string, args []ast.Expr) code {
	if p.IsAppFunction(name) {
		return nil
	}
	switch name {
	case "scopeAllowed":
		return p.scopeAllowed(args)
	case "scopeOf":
		return p.side(args[0], scope.Of)
	case "localPart":
		return p.side(args[0], scope.LocalPart)
	case "pregMatch":
		return p.pregMatch(args[0], args[1])
	case "pregFind":
		return binary(p.pattern(args[0]), plan[string](p, args[1]), func(f *Frame, re *preg.Regexp, subject string) ([]string, error) {
			return re.Find(&f.Meter, subject)
		})
	case "pregReplace":
		pattern, replacement := p.pattern(args[0]), plan[string](p, args[1])
		return binary(pattern, plan[string](p, args[2]), func(f *Frame, re *preg.Regexp, subject string) (string, error) {
			with, err := replacement(f)
			if err != nil {
				return "", err
			}
			return re.Replace(&f.Meter, with, subject)
		})
	}
	if function := builtin.Find(name, len(args)); function != nil {
		return p.tableCall(function, args)
	}
	return nil
}

func (p *planner) side(value ast.Expr, of func(string) string) fn[string] {
	return unary(plan[string](p, value), func(f *Frame, value string) (string, error) {
		return of(value), f.Meter.Pay(scanning(value))
	})
}

func (p *planner) pregMatch(patternExpr, subjectExpr ast.Expr) fn[bool] {
	patterns := p.constant(patternExpr)
	if patterns == nil {
		return binary(oneOrMore(p.plan(patternExpr)), oneOrMore(p.plan(subjectExpr)), matchAny)
	}
	if patterns.matcher == nil {
		patterns.matcher = preg.NewSet(p.compilePatterns(patternExpr, patterns)...)
	}
	set := patterns.matcher
	if p.is(subjectExpr, text) {
		return unary(plan[string](p, subjectExpr), func(f *Frame, subject string) (bool, error) {
			return set.Match(&f.Meter, subject)
		})
	}
	subjects := oneOrMore(p.plan(subjectExpr))
	return func(f *Frame) (bool, error) { // as authorize writes it
		values, err := subjects(f)
		if err != nil {
			return false, err
		}
		return set.Match(&f.Meter, values...)
	}
}

// matchAny matches patterns that are known only at run time.
func matchAny(f *Frame, patterns, subjects []string) (bool, error) {
	var failure error
	for _, pattern := range patterns {
		matched, err := matchOne(f, pattern, subjects)
		if matched {
			return true, nil
		}
		failure = cmp.Or(failure, err)
		if err := f.Meter.Pay(perNode); err != nil {
			return false, err
		}
	}
	return false, failure
}

func matchOne(f *Frame, pattern string, subjects []string) (bool, error) {
	re, failure := preg.Cached(&f.Meter, pattern)
	if failure != nil {
		return false, failure
	}
	for _, subject := range subjects {
		if err := f.Meter.Pay(perNode); err != nil {
			return false, err
		}
		matched, err := re.Match(&f.Meter, subject)
		if matched {
			return true, nil
		}
		failure = cmp.Or(failure, err)
	}
	return false, failure
}

func (p *planner) pattern(e ast.Expr) fn[*preg.Regexp] {
	if c := p.constant(e); c != nil && !c.isList {
		if compiled := p.compilePatterns(e, c); len(compiled) == 1 {
			return fixed(compiled[0])
		}
	}
	return unary(plan[string](p, e), func(f *Frame, pattern string) (*preg.Regexp, error) {
		return preg.Cached(&f.Meter, pattern)
	})
}

// compilePatterns notes a fault for each bad pattern, and leaves it out.
func (p *planner) compilePatterns(e ast.Expr, c *constant) (compiled []*preg.Regexp) {
	for i, pattern := range c.values {
		re, err := p.compilePattern(pattern)
		var syntax *preg.SyntaxError
		if !errors.As(err, &syntax) {
			compiled = append(compiled, re)
			continue
		}
		p.fault(elementOf(e, i), syntax.Offset, "invalid pattern: %s", syntax.Message)
	}
	return compiled
}

// elementOf returns the node to blame for one value of a constant.
func elementOf(constant ast.Expr, i int) ast.Expr {
	if constant.Kind() == ast.ListKind {
		return constant.AsList().Elements()[i]
	}
	return constant
}

// compilePattern shares one compiled pattern among all its uses in a policy.
func (c *Compiler) compilePattern(pattern string) (*preg.Regexp, error) {
	if re := c.patterns[pattern]; re != nil {
		return re, nil
	}
	re, err := preg.Compile(pattern)
	c.patterns[pattern] = re
	return re, err
}
