// Package eval runs a resolved query by a plain walk over the nodes.
//
// An expression compiles to closures that push items to a Sink. The Sink is
// fixed at compile time, and whatever an operator must remember while it runs
// (a variable, the focus, a counter) lives in a Cell of the Frame. So a running
// query allocates only for new values, and a Program can run on many
// goroutines at once. Each expression is compiled exactly once, in the form its
// consumer needs: Source, Single, Test, and so on.
//
// An operator sets up its cells each time it starts, and is never active twice
// in one frame. Errors unwind as panics, which Program.Run recovers.
//
// A Planner may put its own operator in place of any expression or run of
// FLWOR clauses, and builds it from the same exported parts.
//
// A resolved module comes in, and items go out. Start with program.go.
package eval
