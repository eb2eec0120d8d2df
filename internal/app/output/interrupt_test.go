package output

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestWritingToAPipeThatNobodyReadsIsInterrupted(t *testing.T) {
	t.Parallel()
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	defer writer.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		reader.Read(make([]byte, 1))
		cancel()
	}()
	out, _ := New(ctx, nil, writer, Options{})
	if err := out.End(out.Write(text(strings.Repeat("x", 4<<20)))); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestManyNamespacesAreEachDeclaredOnce(t *testing.T) {
	var declarations strings.Builder
	for n := range 500 {
		fmt.Fprintf(&declarations, ` xmlns:p%d="urn:%[1]d"`, n)
	}
	content := strings.Repeat(`<p7:a p8:k="1"><p7:b xmlns:p7="urn:other"><p7:c/></p7:b><q:d xmlns:q="urn:q"/></p7:a>`, 50)
	root := stored(t, 4096, "<r"+declarations.String()+"><s>"+content+"</s></r>")
	if got, want := written(t, Options{Format: "xml"}, named(root, "s")), "<results>\n<s"+declarations.String()+">"+content+"</s>\n</results>\n"; got != want {
		t.Errorf("got ...%s", got[len(got)-200:])
	}
	if got := named(root, "c").XML(); strings.Count(got, "xmlns:") != 500 || !strings.HasPrefix(got, `<p7:c xmlns:p7="urn:other" xmlns:p0=`) {
		t.Errorf("got %.80s...", got)
	}
}
