package xmlfiles

import "fmt"

// A GrowthError reports data that, unpacked, is more than this many times its packed size.
type GrowthError int

func (e GrowthError) Error() string {
	return fmt.Sprintf("unpacked, the file is over the limit of %d times its size (the setting limits.gzip_growth)", int(e))
}

// FreeGrowth is how large any file may be unpacked, whatever the limit.
const FreeGrowth = 8 << 20

// CheckGrowth returns a GrowthError if so many packed bytes may not give so many unpacked.
func CheckGrowth(packed, unpacked int64, limit int) error {
	if unpacked > FreeGrowth && unpacked/int64(limit) > packed {
		return GrowthError(limit)
	}
	return nil
}
