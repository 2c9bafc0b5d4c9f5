package builtins

import (
	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"

	"github.com/celauthz/celauthz/internal/eval/celvalue"
	"github.com/celauthz/celauthz/internal/eval/scope"
)

var entityOrNull = cel.NullableType(EntityType())

func scopeFunctions() []cel.EnvOption {
	return []cel.EnvOption{
		cel.Function("scopeAllowed",
			cel.Overload("scopeAllowed_string_entity",
				[]*cel.Type{cel.StringType, entityOrNull}, cel.BoolType, cel.FunctionBinding(scopeAllowed)),
			cel.Overload("scopeAllowed_string_entity_string",
				[]*cel.Type{cel.StringType, entityOrNull, cel.StringType}, cel.BoolType, cel.FunctionBinding(scopeAllowed))),
		stringFunction("scopeOf", scope.Of),
		stringFunction("localPart", scope.LocalPart),
	}
}

func scopeIgnoringCase() cel.EnvOption {
	return cel.Function("scopeAllowed", cel.Overload("scopeAllowed_string_entity_string_bool",
		[]*cel.Type{cel.StringType, entityOrNull, cel.StringType, cel.BoolType}, cel.BoolType, cel.FunctionBinding(scopeAllowed)))
}

// scopeAllowed may assert its arguments' types: cel-go has checked them.
func scopeAllowed(args ...ref.Val) ref.Val {
	fallback := scope.Always
	if len(args) > 2 {
		var err error
		fallback, err = scope.ParseFallback(string(args[2].(types.String)))
		if err != nil {
			return types.WrapErr(err)
		}
	}
	var checker scope.Checker
	check := checker.Allowed
	if len(args) > 3 && args[3] == types.True {
		check = checker.AllowedIgnoringCase
	}
	idp, err := celvalue.EntityOf(args[1])
	if err != nil {
		return types.WrapErr(err)
	}
	allowed, err := check(string(args[0].(types.String)), idp, fallback)
	return orError(types.Bool(allowed), err)
}

func stringFunction(name string, f func(string) string) cel.EnvOption {
	return cel.Function(name, cel.Overload(name+"_string", []*cel.Type{cel.StringType}, cel.StringType,
		cel.UnaryBinding(func(value ref.Val) ref.Val { return types.String(f(string(value.(types.String)))) })))
}
