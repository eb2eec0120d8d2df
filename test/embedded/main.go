//go:build ignore

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"xmledge"
)

func main() {
	ctx := context.Background()
	db, err := xmledge.Open(filepath.Join(os.Args[1], "harbour.db"))
	if err != nil {
		panic(err)
	}
	report, err := db.Index(ctx, "examples")
	found := []xmledge.Item{}
	for item, failure := range db.Query(ctx, `//line[price > $n]/item`, xmledge.Var("n", 100)) {
		found, err = append(found, item), errors.Join(err, failure)
	}
	for hit, failure := range db.Search(ctx, "pump failed") {
		found, err = append(found, hit.Item), errors.Join(err, failure)
	}
	fmt.Println(len(report.Failures), errors.Join(err, db.Close()))
	for _, item := range found {
		fmt.Println(filepath.Base(item.File), item.Line, item.Value)
	}
}
