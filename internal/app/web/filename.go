package web

import "xmledge/internal/model/result"

// A fileName is a path that keeps its bytes on the way through JSON, even if they are not UTF-8.
type fileName string

func (f fileName) MarshalText() ([]byte, error) { return []byte(result.FileName(string(f))), nil }

func (f *fileName) UnmarshalText(text []byte) error {
	*f = fileName(result.ParseFileName(string(text)))
	return nil
}
