package xmlfiles

import "os"

// Twin returns the unpacked file that a .bz2, .xz or .zst file lies beside, if the rules
// would read that too. A .gz file has no twin: it is always read.
func (r Rules) Twin(path string) (twin string, found bool) {
	twin, compression := CutCompression(path)
	if compression == "" || compression == Gzip || r.Judge(twin) == Skip {
		return "", false
	}
	info, err := os.Stat(twin)
	return twin, err == nil && !info.IsDir()
}

// PackedTwins returns the files that are there, and whose Twin the path would be.
func PackedTwins(path string) (found []string) {
	for _, extension := range [...]string{".bz2", ".xz", ".zst"} {
		if _, err := os.Lstat(path + extension); err == nil {
			found = append(found, path+extension)
		}
	}
	return found
}
