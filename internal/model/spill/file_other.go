//go:build unix && !linux

package spill

const unnamedFlag = 0
