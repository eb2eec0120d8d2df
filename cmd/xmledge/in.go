package main

import (
	"context"
	"errors"

	"xmledge/internal/engine"
)

// loadInputs indexes what --in names.
func (c *cli) loadInputs(ctx context.Context, e *engine.Engine) error {
	return errors.New("--in is not supported yet")
}
