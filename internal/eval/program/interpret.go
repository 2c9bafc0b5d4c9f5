package program

import (
	"slices"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
	"github.com/google/cel-go/interpreter"

	"github.com/celauthz/celauthz/internal/eval/celvalue"
)

// interpret hands one node to cel-go's interpreter. Its children are planned
// as usual, and take their places in cel-go's plan.
func (p *planner) interpret(e ast.Expr) code {
	p.cost += perCall
	n := nodeCopier{planner: p, ExprFactory: ast.NewExprFactory(), children: map[int64]fn[ref.Val]{}}
	node := ast.NewAST(n.node(e), ast.NewSourceInfo(nil))
	program, err := p.env.PlanProgram(node, cel.CustomDecoratorV2(n.substitute))
	if err != nil {
		p.fault(e, 0, "%v", err)
	}
	return fn[ref.Val](func(f *Frame) (ref.Val, error) {
		v, _, err := program.Eval(f.exec)
		if v == nil { // cel-go has recovered from a panic, and the frame is in doubt
			f.Meter.Stop(err)
		}
		if err != nil {
			f.Meter.Spend(perError)
			return nil, err
		}
		return v, nil
	})
}

// nodeCopier copies a node for cel-go, with a placeholder for each child.
type nodeCopier struct {
	*planner
	ast.ExprFactory
	children map[int64]fn[ref.Val]
}

func (n nodeCopier) node(e ast.Expr) ast.Expr {
	switch e.Kind() {
	case ast.SelectKind:
		s := e.AsSelect()
		if s.IsTestOnly() {
			return n.NewPresenceTest(e.ID(), n.container(s.Operand()), s.FieldName())
		}
		return n.NewSelect(e.ID(), n.container(s.Operand()), s.FieldName())
	case ast.CallKind:
		return n.call(e)
	case ast.ListKind:
		return n.NewList(e.ID(), mapSlice(e.AsList().Elements(), n.item), e.AsList().OptionalIndices())
	case ast.MapKind:
		return n.NewMap(e.ID(), mapSlice(e.AsMap().Entries(), func(entry ast.EntryExpr) ast.EntryExpr {
			m := entry.AsMapEntry()
			return n.NewMapEntry(entry.ID(), n.key(m.Key()), n.item(m.Value()), m.IsOptional())
		}))
	case ast.StructKind:
		n.fault(e, 0, "a policy cannot make a %s", e.AsStruct().TypeName())
		return n.NewLiteral(e.ID(), types.NullValue)
	case ast.ComprehensionKind:
		return n.loop(e.ID(), e.AsComprehension())
	}
	return n.NewIdent(e.ID(), e.AsIdent())
}

func (n nodeCopier) call(e ast.Expr) ast.Expr {
	name, args := e.AsCall().FunctionName(), operands(e)
	switch name {
	case operators.Index, operators.OptIndex:
		return n.NewCall(e.ID(), name, n.container(args[0]), n.key(args[1]))
	case operators.OptSelect:
		return n.NewCall(e.ID(), name, n.container(args[0]), n.child(args[1]))
	}
	return n.NewCall(e.ID(), name, mapSlice(args, n.child)...)
}

// container is a child from which a field or an element is read. A record may have to make it.
func (n nodeCopier) container(e ast.Expr) ast.Expr {
	return n.placeholder(e, unary(plan[ref.Val](n.planner, e), func(f *Frame, v ref.Val) (ref.Val, error) {
		return v, f.Meter.Pay(recordPrice(v))
	}))
}

func (n nodeCopier) child(e ast.Expr) ast.Expr {
	if e.Kind() == ast.LiteralKind {
		return n.CopyExpr(e)
	}
	return n.placeholder(e, plan[ref.Val](n.planner, e))
}

func (n nodeCopier) item(e ast.Expr) ast.Expr {
	n.cost += perStringMade
	return n.child(e)
}

// key charges for hashing a key, which may be as long as a request.
func (n nodeCopier) key(e ast.Expr) ast.Expr {
	return n.placeholder(e, unary(plan[ref.Val](n.planner, e), func(f *Frame, key ref.Val) (ref.Val, error) {
		s, _ := key.(types.String)
		return key, f.Meter.Pay(scanning(string(s)))
	}))
}

// loop makes every turn of one of cel-go's loops pay, and takes a map in order.
func (n nodeCopier) loop(id int64, c ast.ComprehensionExpr) ast.Expr {
	over := n.placeholder(c.IterRange(), unary(plan[ref.Val](n.planner, c.IterRange()), func(f *Frame, v ref.Val) (ref.Val, error) {
		if m, ok := v.(traits.Mapper); ok {
			return celvalue.InOrder(&f.Meter, m), nil
		}
		return v, nil
	}))
	var step ast.Expr
	cost := perCall + n.within(func() { step = n.accumulating(c.LoopStep(), c.AccuVar()) },
		loopVariable(c.IterVar()), loopVariable(c.IterVar2()))
	n.children[-id] = func(f *Frame) (ref.Val, error) { return types.Bool(f.Meter.Spend(cost)), nil }
	paid := n.NewCall(0, operators.LogicalAnd, n.NewLiteral(-id, types.NullValue), n.CopyExpr(c.LoopCondition()))
	return n.NewComprehensionTwoVar(id, over, c.IterVar(), c.IterVar2(), c.AccuVar(),
		n.CopyExpr(c.AccuInit()), paid, step, n.CopyExpr(c.Result()))
}

func loopVariable(name string) binding {
	return binding{name, fn[ref.Val](func(f *Frame) (ref.Val, error) {
		v, _ := f.exec.ResolveName(name)
		return result(v.(ref.Val))
	})}
}

// accumulating leaves to cel-go the calls that touch a loop's accumulator,
// which it grows in place.
func (n nodeCopier) accumulating(e ast.Expr, accumulator string) ast.Expr {
	switch {
	case !touches(e, accumulator):
		return n.child(e)
	case e.Kind() == ast.IdentKind:
		return n.CopyExpr(e)
	}
	n.cost += perCall
	return n.NewCall(e.ID(), e.AsCall().FunctionName(), mapSlice(operands(e), func(arg ast.Expr) ast.Expr {
		return n.accumulating(arg, accumulator)
	})...)
}

func touches(e ast.Expr, name string) bool {
	if e.Kind() == ast.CallKind {
		return slices.ContainsFunc(e.AsCall().Args(), func(arg ast.Expr) bool { return touches(arg, name) })
	}
	return e.Kind() == ast.IdentKind && e.AsIdent() == name
}

func (n nodeCopier) placeholder(e ast.Expr, node fn[ref.Val]) ast.Expr {
	n.children[e.ID()] = node
	return n.NewLiteral(e.ID(), types.NullValue)
}

func (n nodeCopier) substitute(node interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
	if _, isLiteral := node.(interpreter.InterpretableConst); isLiteral && n.children[node.ID()] != nil {
		return planned{node.ID(), n.children[node.ID()]}, nil
	}
	return node, nil
}

// planned is our code as a node of cel-go's plan.
type planned struct {
	id   int64
	code fn[ref.Val]
}

func (node planned) ID() int64 { return node.id }
func (node planned) Eval(vars interpreter.Activation) ref.Val {
	return node.Exec(interpreter.AsFrame(vars))
}

func (node planned) Exec(exec *interpreter.ExecutionFrame) ref.Val {
	found, _ := exec.ResolveName(frameVariable)
	f := found.(*Frame)
	outer := f.exec
	f.exec = exec
	v, err := node.code(f)
	f.exec = outer
	if err != nil {
		return types.WrapErr(err)
	}
	return v
}

// result turns one of cel-go's error values into an error.
func result(v ref.Val) (ref.Val, error) {
	if err, failed := v.(*types.Err); failed {
		return nil, err
	}
	return v, nil
}

func mapSlice[A, B any](items []A, convert func(A) B) []B {
	converted := make([]B, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
