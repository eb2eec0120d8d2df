package xquerylite_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"xmledge/langs"
	"xmledge/langs/xquerylite"
)

func TestCancellingStopsAWalkThroughOneLargeNode(t *testing.T) {
	env := envOf(storeOf(t, 200, map[string]string{"a.xml": "<r>" + strings.Repeat("<a>x</a>", 20_000) + "</r>"}))
	query, err := xquerylite.Language{}.Compile("/r", langs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	value := ""
	read := func(item langs.Item) error {
		cancel()
		value = item.String()
		return nil
	}
	if err := langs.Run(ctx, query, env, 0, read); !errors.Is(err, context.Canceled) || value != "" {
		t.Errorf("got %d bytes, %v", len(value), err)
	}
	if err := langs.Run(t.Context(), query, env, 0, read); err != nil || len(value) != 20_000 {
		t.Errorf("the snapshot's next query got %d bytes, %v", len(value), err)
	}
}
