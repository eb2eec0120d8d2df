package sandbox

import (
	"strconv"

	"github.com/yuin/gopher-lua/ast"
)

// miscompiles reports whether gopher-lua may store to a local before it has read all
// that the assignment needs, as it does in "a, b = b, a" and "s = (f(s))".
func miscompiles(s *ast.AssignStmt) bool {
	if len(s.Lhs) > 1 || len(s.Rhs) > 1 {
		return true
	}
	_, toName := s.Lhs[0].(*ast.IdentExpr)
	switch value := s.Rhs[0].(type) {
	case *ast.LogicalOpExpr:
		return toName
	case *ast.FuncCallExpr:
		return toName && value.AdjustRet
	case *ast.Comma3Expr:
		return toName && value.AdjustRet
	}
	return false
}

// throughLocals returns a block that evaluates an assignment's tables, keys and
// values into new locals, and then makes the stores one by one.
func throughLocals(s *ast.AssignStmt) ast.Stmt {
	places := placed(&ast.LocalAssignStmt{}, s)
	values := placed(&ast.LocalAssignStmt{Exprs: s.Rhs}, s)
	declare := func(in *ast.LocalAssignStmt) ast.Expr {
		name := "(local " + strconv.Itoa(len(places.Names)+len(values.Names)) + ")"
		in.Names = append(in.Names, name)
		return placed(&ast.IdentExpr{Value: name}, s)
	}
	var stores []ast.Stmt
	for _, target := range s.Lhs {
		if field, ok := target.(*ast.AttrGetExpr); ok {
			places.Exprs = append(places.Exprs, field.Object, field.Key)
			field.Object, field.Key = declare(places), declare(places)
		}
		stores = append(stores, placed(&ast.AssignStmt{Lhs: []ast.Expr{target}, Rhs: []ast.Expr{declare(values)}}, s))
	}
	return placed(&ast.DoBlockStmt{Stmts: append([]ast.Stmt{places, values}, stores...)}, s)
}

// iteratorInLocals evaluates a loop's expressions into locals before it. In the loop's own head,
// gopher-lua overwrites what a call returned, as in f()[1], and leaves a missing third value unset.
func iteratorInLocals(loop *ast.GenericForStmt) ast.Stmt {
	values := placed(&ast.LocalAssignStmt{Names: []string{"(iterator)", "(state)", "(control)"}, Exprs: loop.Exprs}, loop)
	loop.Exprs = nil
	for _, name := range values.Names {
		loop.Exprs = append(loop.Exprs, placed(&ast.IdentExpr{Value: name}, loop))
	}
	return placed(&ast.DoBlockStmt{Stmts: []ast.Stmt{values, loop}}, loop)
}

// withLanding returns a loop's body after a statement that does nothing. gopher-lua goes astray
// where a jump leads back to another jump, as when a body begins with "if false then".
func withLanding(body []ast.Stmt, loop ast.Stmt) []ast.Stmt {
	landing := placed(&ast.LocalAssignStmt{Names: []string{"(landing)"}}, loop)
	return append([]ast.Stmt{placed(&ast.DoBlockStmt{Stmts: []ast.Stmt{landing}}, loop)}, body...)
}

// placed gives a new node the lines of the one that it stands for.
func placed[T ast.PositionHolder](node T, at ast.PositionHolder) T {
	node.SetLine(at.Line())
	node.SetLastLine(at.LastLine())
	return node
}
