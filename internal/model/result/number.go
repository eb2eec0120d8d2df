package result

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"
)

// IsNumber reports whether text is a plain decimal number, with or without an exponent.
func IsNumber(text string) bool {
	if strings.Trim(text, "+-.0123456789eE") != "" {
		return false
	}
	_, err := strconv.ParseFloat(text, 64)
	return err == nil || errors.Is(err, strconv.ErrRange)
}

func isJSONNumber(text string) bool { return IsNumber(text) && json.Valid([]byte(text)) }
