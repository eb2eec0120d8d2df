package main

import (
	"fmt"
	"math"
	"strings"
	"time"
)

// heading begins a Markdown table.
func heading(columns ...string) {
	fmt.Printf("\n| %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}

// row prints cells, with durations and floats to three figures.
func row(cells ...any) {
	for _, cell := range cells {
		switch value := cell.(type) {
		case time.Duration:
			if cell = figures(value.Seconds()) + " s"; value < time.Second {
				cell = figures(value.Seconds()*1e3) + " ms"
			}
		case float64:
			cell = figures(value)
		}
		fmt.Printf("| %v ", cell)
	}
	fmt.Println("|")
}

func figures(value float64) string {
	if value >= 100 {
		return fmt.Sprintf("%.0f", value)
	}
	return fmt.Sprintf("%.3g", value)
}

type byteCount int64

func (n byteCount) String() string { return figures(float64(n)/1e6) + " MB" }

func ratio[N ~int | ~int64](a, b N) float64 { return float64(a) / float64(b) }

func geometricMean(values []float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += math.Log(value)
	}
	return math.Exp(sum / float64(len(values)))
}
