package test

import "testing"

func TestTheRootPackageServesAnotherModule(t *testing.T) {
	t.Parallel()
	runInAnotherModule(t, "embedded")
}
