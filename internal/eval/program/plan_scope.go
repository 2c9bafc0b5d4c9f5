package program

import (
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/types/ref"

	"github.com/celauthz/celauthz/internal/eval/budget"
	"github.com/celauthz/celauthz/internal/eval/celvalue"
	"github.com/celauthz/celauthz/internal/eval/scope"
	"github.com/celauthz/celauthz/metadata"
)

// scopeAllowed plans scopeAllowed(value, idp[, hostFallback[, ignoreCase]]).
func (p *planner) scopeAllowed(args []ast.Expr) fn[bool] {
	value := plan[string](p, args[0])
	fallback, varying := p.fallback(args[2:])
	if len(args) < 4 && varying == nil && p.global(args[1]) == "idp" { // as filterScopes writes it
		return func(f *Frame) (bool, error) {
			v, err := value(f)
			if err != nil {
				return false, err
			}
			return checkScope(f, v, ScopeCheck{IdP: f.IdP, Fallback: fallback}, false)
		}
	}
	if varying == nil {
		varying = fixed(fallback)
	}
	against := binary(p.entity(args[1]), varying, func(_ *Frame, idp *metadata.Entity, fallback scope.Fallback) (ScopeCheck, error) {
		return ScopeCheck{IdP: idp, Fallback: fallback}, nil
	})
	ignoresCase := fixed(false)
	if len(args) == 4 {
		ignoresCase = plan[bool](p, args[3])
	}
	return binary(value, against, func(f *Frame, value string, c ScopeCheck) (bool, error) {
		ignoreCase, err := ignoresCase(f)
		if err != nil {
			return false, err
		}
		return checkScope(f, value, c, ignoreCase)
	})
}

// entity plans an argument that is an entity, or nil for one that the request did not bring.
func (p *planner) entity(e ast.Expr) fn[*metadata.Entity] {
	if p.global(e) == "idp" {
		return func(f *Frame) (*metadata.Entity, error) { return f.IdP, nil }
	}
	return unary(plan[ref.Val](p, e), func(_ *Frame, v ref.Val) (*metadata.Entity, error) {
		return celvalue.EntityOf(v)
	})
}

func checkScope(f *Frame, value string, c ScopeCheck, ignoreCase bool) (allowed bool, err error) {
	if err := f.Meter.Pay(scopePrice(value, c.IdP)); err != nil {
		return false, err
	}
	if ignoreCase {
		if err := f.Meter.Pay(loweringPrice(value, c.IdP)); err != nil {
			return false, err
		}
		allowed, err = f.Scopes.AllowedIgnoringCase(value, c.IdP, c.Fallback)
	} else {
		allowed, err = f.Scopes.Allowed(value, c.IdP, c.Fallback)
	}
	if !allowed && err == nil {
		f.Refused = c
	}
	return allowed, err
}

// fallback plans the optional hostFallback, as a constant if it is one.
func (p *planner) fallback(optional []ast.Expr) (constant scope.Fallback, varying fn[scope.Fallback]) {
	if len(optional) == 0 {
		return scope.Always, nil
	}
	name := p.constant(optional[0])
	if name == nil || name.isList {
		return 0, unary(plan[string](p, optional[0]), func(_ *Frame, name string) (scope.Fallback, error) { return scope.ParseFallback(name) })
	}
	constant, err := scope.ParseFallback(name.values[0])
	if err != nil {
		p.fault(optional[0], 0, "%v", err)
	}
	return constant, nil
}

func scopePrice(value string, idp *metadata.Entity) int64 {
	price := perItem + scanning(value)
	if idp == nil {
		return price
	}
	for i := range idp.Scopes {
		if s := &idp.Scopes[i]; s.Regexp {
			price += perCall + int64(len(value))*int64(10+len(s.Value))
		} else {
			price += perNode + scanning(s.Value)
		}
	}
	return price + int64(len(idp.SSO))
}

// loweringPrice is what ignoreCase adds.
func loweringPrice(value string, idp *metadata.Entity) int64 {
	size := len(value)
	if idp != nil {
		for i := range idp.Scopes {
			size += len(idp.Scopes[i].Value)
		}
	}
	return int64(size) * budget.PerByteMade
}
