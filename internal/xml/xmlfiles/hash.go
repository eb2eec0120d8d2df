package xmlfiles

import (
	"io"

	"github.com/zeebo/xxh3"
)

// Hash returns that of a file's bytes, as the store keeps it.
func Hash(path string) ([16]byte, error) {
	file, err := Open(path)
	if err != nil {
		return [16]byte{}, err
	}
	defer file.Close()
	hasher := xxh3.New()
	_, err = io.Copy(hasher, file)
	return hasher.Sum128().Bytes(), err
}
