package program

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/functions"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"

	"github.com/celauthz/celauthz/internal/eval/celvalue"
	"github.com/celauthz/celauthz/internal/policy/celtext"
	"github.com/celauthz/celauthz/metadata"
)

// Function is a Go func that an app offers to its policies.
type Function struct {
	Name string
	Func any
}

var goTypes = map[reflect.Type]*types.Type{
	reflect.TypeFor[bool]():             types.BoolType,
	reflect.TypeFor[int]():              types.IntType,
	reflect.TypeFor[int64]():            types.IntType,
	reflect.TypeFor[float64]():          types.DoubleType,
	reflect.TypeFor[string]():           types.StringType,
	reflect.TypeFor[[]string]():         celvalue.StringsType,
	reflect.TypeFor[time.Time]():        types.TimestampType,
	reflect.TypeFor[time.Duration]():    types.DurationType,
	reflect.TypeFor[*metadata.Entity](): celvalue.Entity.Type,
}

// language is CEL with the builtins and an app's functions.
type language struct {
	base         *cel.Env
	overloads    map[string]*functions.Overload
	functions    map[string]*appFunction
	appFunctions []Function
}

func newLanguage(appFunctions []Function) (*language, error) {
	env, err := envFor(mapSlice(appFunctions, func(f Function) string { return f.Name }))
	if err != nil {
		return nil, err
	}
	l := &language{base: env, overloads: map[string]*functions.Overload{}, functions: map[string]*appFunction{}, appFunctions: appFunctions}
	for _, function := range env.Functions() {
		bindings, err := function.Bindings()
		if err != nil {
			return nil, err
		}
		for _, overload := range bindings {
			l.overloads[overload.Operator] = overload
		}
	}
	for _, f := range appFunctions {
		if err := l.add(f); err != nil {
			return nil, fmt.Errorf("function %q: %w", f.Name, err)
		}
	}
	return l, nil
}

func (l *language) add(f Function) error {
	function, declaration, err := newAppFunction(l.base, f)
	if err != nil {
		return err
	}
	l.functions[f.Name] = function
	l.base, err = l.base.Extend(declaration)
	return err
}

// IsAppFunction reports whether a call of the name goes to the app.
func (l *language) IsAppFunction(name string) bool { return l.functions[name] != nil }

// appFunction is a Function whose signature has been checked.
type appFunction struct {
	name         string
	fn           reflect.Value
	takesContext bool
	params       []reflect.Type
	adapter      types.Adapter
}

func newAppFunction(env *cel.Env, f Function) (*appFunction, cel.EnvOption, error) {
	a := &appFunction{name: f.Name, fn: reflect.ValueOf(f.Func), adapter: env.CELTypeAdapter()}
	if slices.ContainsFunc(strings.Split(f.Name, "."), func(part string) bool { return !celtext.IsIdentifier(part) }) {
		return nil, nil, errors.New("that is no name in CEL; use letters, digits and _")
	}
	if env.HasFunction(f.Name) || f.Name == "has" {
		return nil, nil, errors.New("CEL already has a function of that name")
	}
	if a.fn.Kind() != reflect.Func || a.fn.IsNil() || a.fn.Type().IsVariadic() {
		return nil, nil, fmt.Errorf("want a func with fixed parameters, got %T", f.Func)
	}
	t := a.fn.Type()
	if t.NumOut() != 1 && (t.NumOut() != 2 || t.Out(1) != reflect.TypeFor[error]()) {
		return nil, nil, errors.New("it must return one value, or a value and an error")
	}
	a.params = slices.Collect(t.Ins())
	a.takesContext = len(a.params) > 0 && a.params[0] == reflect.TypeFor[context.Context]()
	if a.takesContext {
		a.params = a.params[1:]
	}
	for _, used := range append(slices.Clone(a.params), t.Out(0)) {
		if goTypes[used] == nil {
			return nil, nil, fmt.Errorf("CEL has no type for %v; use bool, int, int64, float64, string, []string, "+
				"time.Time, time.Duration or *metadata.Entity", used)
		}
	}
	params := mapSlice(a.params, func(t reflect.Type) *types.Type { return goTypes[t] })
	return a, cel.Function(f.Name, cel.Overload("app_"+f.Name, params, goTypes[t.Out(0)])), nil
}

func (a *appFunction) call(f *Frame, args []ref.Val) (ref.Val, error) {
	// What the func costs is unknown, so the context is looked at before each call.
	f.Meter.Poll()
	if err := f.Meter.Pay(10*perCall + copying(&f.Meter, args)); err != nil {
		return nil, err
	}
	var in []reflect.Value
	if a.takesContext {
		in = append(in, reflect.ValueOf(f.Meter.Context()))
	}
	for i, arg := range args {
		if arg == types.NullValue {
			return nil, fmt.Errorf("%s, argument %d: it is null, as what the request did not bring is", a.name, i+1)
		}
		native, err := arg.ConvertToNative(a.params[i])
		if err != nil {
			return nil, fmt.Errorf("%s, argument %d: %w", a.name, i+1, err)
		}
		if values, ok := native.([]string); ok {
			native = slices.Clone(values) // they belong to the request
		}
		in = append(in, reflect.ValueOf(native))
	}
	out := a.fn.Call(in)
	f.Meter.Poll()
	if len(out) == 2 && !out[1].IsNil() {
		return nil, fmt.Errorf("%s: %w", a.name, out[1].Interface().(error))
	}
	return result(a.adapter.NativeToValue(out[0].Interface()))
}
