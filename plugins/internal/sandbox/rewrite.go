package sandbox

import (
	"strconv"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// The guards are locals of the main chunk, under names that no script can write.
const (
	concatGuard = "(concatenate)"
	keyGuard    = "(key)"
	equalGuard  = "(equal)"
	maxNesting  = 500
)

// rewrite turns a..b into a call of concatenate and a==b into one of equal, and passes
// the k of t[k]=v and of {[k]=v} through checkKey. Box.Start supplies all three.
func rewrite(chunk []ast.Stmt) []ast.Stmt {
	new(rewriter).block(chunk)
	guards := &ast.LocalAssignStmt{Names: []string{concatGuard, keyGuard, equalGuard}, Exprs: []ast.Expr{&ast.Comma3Expr{}}}
	return append([]ast.Stmt{guards}, chunk...)
}

type rewriter struct{ depth int }

func (r *rewriter) enter(node ast.PositionHolder) (leave func()) {
	if r.depth++; r.depth > maxNesting {
		panic(&lua.CompileError{Line: node.Line(), Message: "nests deeper than " + strconv.Itoa(maxNesting) + " levels"})
	}
	return func() { r.depth-- }
}

func (r *rewriter) block(statements []ast.Stmt) {
	for i, statement := range statements {
		r.statement(statement)
		switch s := statement.(type) {
		case *ast.AssignStmt:
			if miscompiles(s) {
				statements[i] = throughLocals(s)
			}
		case *ast.WhileStmt:
			s.Stmts = withLanding(s.Stmts, s)
		case *ast.RepeatStmt:
			s.Stmts = withLanding(s.Stmts, s)
		case *ast.GenericForStmt:
			s.Stmts = withLanding(s.Stmts, s)
			statements[i] = iteratorInLocals(s)
		}
	}
}

func (r *rewriter) statement(statement ast.Stmt) {
	defer r.enter(statement)()
	switch s := statement.(type) {
	case *ast.AssignStmt:
		r.assignment(s)
	case *ast.LocalAssignStmt:
		r.list(s.Exprs)
	case *ast.FuncCallStmt:
		r.each(&s.Expr)
	case *ast.DoBlockStmt:
		r.block(s.Stmts)
	case *ast.WhileStmt:
		r.each(&s.Condition)
		r.block(s.Stmts)
	case *ast.RepeatStmt:
		r.each(&s.Condition)
		r.block(s.Stmts)
	case *ast.IfStmt:
		r.each(&s.Condition)
		r.block(s.Then)
		r.block(s.Else)
	case *ast.NumberForStmt:
		r.each(&s.Init, &s.Limit, &s.Step)
		r.block(s.Stmts)
	case *ast.GenericForStmt:
		r.list(s.Exprs)
		r.block(s.Stmts)
	case *ast.FuncDefStmt:
		r.block(s.Func.Stmts)
	case *ast.ReturnStmt:
		r.list(s.Exprs)
	}
}

func (r *rewriter) assignment(s *ast.AssignStmt) {
	r.list(s.Lhs)
	r.list(s.Rhs)
	for _, target := range s.Lhs {
		if field, ok := target.(*ast.AttrGetExpr); ok {
			field.Key = guardKey(field.Key)
		}
	}
}

func (r *rewriter) list(expressions []ast.Expr) {
	for i := range expressions {
		r.each(&expressions[i])
	}
}

func (r *rewriter) each(places ...*ast.Expr) {
	for _, place := range places {
		if *place != nil {
			*place = r.expression(*place)
		}
	}
}

func (r *rewriter) expression(expression ast.Expr) ast.Expr {
	defer r.enter(expression)()
	switch e := expression.(type) {
	case *ast.StringConcatOpExpr:
		return r.concatenation(e)
	case *ast.NumberExpr:
		if n, ok := parseNumber(e.Value); ok { // gopher-lua would read 010 as octal
			e.Value = strconv.FormatFloat(float64(n), 'e', -1, 64)
		}
	case *ast.TableExpr:
		r.table(e)
	case *ast.AttrGetExpr:
		r.each(&e.Object, &e.Key)
	case *ast.FuncCallExpr:
		r.each(&e.Func, &e.Receiver)
		r.list(e.Args)
	case *ast.LogicalOpExpr:
		r.each(&e.Lhs, &e.Rhs)
	case *ast.RelationalOpExpr:
		r.each(&e.Lhs, &e.Rhs)
		return guardEquality(e)
	case *ast.ArithmeticOpExpr:
		r.each(&e.Lhs, &e.Rhs)
	case *ast.UnaryMinusOpExpr:
		r.each(&e.Expr)
	case *ast.UnaryNotOpExpr:
		r.each(&e.Expr)
	case *ast.UnaryLenOpExpr:
		r.each(&e.Expr)
	case *ast.FunctionExpr:
		r.block(e.Stmts)
	}
	return expression
}

func (r *rewriter) concatenation(e *ast.StringConcatOpExpr) ast.Expr {
	operands := []ast.Expr{e.Lhs, e.Rhs}
	for {
		last := len(operands) - 1
		rest, ok := operands[last].(*ast.StringConcatOpExpr)
		if !ok {
			break
		}
		operands = append(operands[:last], rest.Lhs, rest.Rhs)
	}
	r.list(operands)
	return callGuard(concatGuard, e, operands...)
}

func (r *rewriter) table(e *ast.TableExpr) {
	for _, field := range e.Fields {
		r.each(&field.Key, &field.Value)
		if field.Key != nil {
			field.Key = guardKey(field.Key)
			keepOneValue(field.Value) // else gopher-lua adds it to the list in {1, k = f()}
		}
	}
}

func guardKey(key ast.Expr) ast.Expr {
	if _, constant := key.(*ast.StringExpr); constant {
		return key
	}
	return callGuard(keyGuard, key, key)
}

// guardEquality is needed because no metamethod sees operands of different types.
func guardEquality(e *ast.RelationalOpExpr) ast.Expr {
	if e.Operator != "==" && e.Operator != "~=" || isNeverText(e.Lhs) || isNeverText(e.Rhs) {
		return e
	}
	call := callGuard(equalGuard, e, e.Lhs, e.Rhs)
	if e.Operator == "~=" {
		return placed(&ast.UnaryNotOpExpr{Expr: call}, e)
	}
	return call
}

func isNeverText(e ast.Expr) bool {
	switch e.(type) {
	case *ast.NilExpr, *ast.TrueExpr, *ast.FalseExpr:
		return true
	}
	return false
}

func callGuard(name string, at ast.PositionHolder, arguments ...ast.Expr) ast.Expr {
	keepOneValue(arguments[len(arguments)-1])
	call := &ast.FuncCallExpr{Func: placed(&ast.IdentExpr{Value: name}, at), Args: arguments, AdjustRet: true}
	return placed(call, at)
}

func keepOneValue(expression ast.Expr) {
	switch e := expression.(type) {
	case *ast.FuncCallExpr:
		e.AdjustRet = true
	case *ast.Comma3Expr:
		e.AdjustRet = true
	}
}
