//go:build unix && !linux

package disk

const unnamedFlag = 0
