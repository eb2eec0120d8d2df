package presence

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestOneDaemonClaimsAStoreAndIsSeen(t *testing.T) {
	store := filepath.Join(t.TempDir(), "new", "x.db")
	if _, running := Read(store); running {
		t.Fatal("a daemon is seen before there is one")
	}
	claim, err := Take(store, State{PID: 77, Error: strings.Repeat("long ", page)})
	if err != nil {
		t.Fatal(err)
	}
	if err := claim.Publish(State{PID: 77, Pending: 3}); err != nil {
		t.Fatal(err)
	}
	if state, running := Read(store); !running || state.Pending != 3 || state.Error != "" {
		t.Errorf("got %+v, %v", state, running)
	}
	if _, err := Take(store, State{}); err == nil || !strings.Contains(err.Error(), "process 77") {
		t.Errorf("a second claim: got %v", err)
	}
	claim.Release()
	if _, running := Read(store); running {
		t.Error("a daemon is seen after it has gone")
	}
}
