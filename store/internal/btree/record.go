package btree

import "math"

// varint returns a number in SQLite's form, and what follows it. It returns -1 if data ends too soon.
func varint(data []byte) (value int64, rest []byte) {
	for i, b := range data {
		if i == 8 {
			return value<<8 | int64(b), data[i+1:]
		}
		if value = value<<7 | int64(b&0x7f); b < 0x80 {
			return value, data[i+1:]
		}
	}
	return -1, nil
}

// decodeRecord reads a header of types, and then a value of each.
func decodeRecord(record []byte) (values []any, err error) {
	headerBytes, rest := varint(record)
	start := len(record) - len(rest)
	if headerBytes < int64(start) || headerBytes > int64(len(record)) {
		return nil, errMalformed
	}
	types, body := record[start:headerBytes], record[headerBytes:]
	for len(types) > 0 {
		var kind int64
		kind, types = varint(types)
		size := sizeOf(kind)
		if size < 0 || size > int64(len(body)) {
			return nil, errMalformed
		}
		values, body = append(values, decodeValue(kind, body[:size])), body[size:]
	}
	if len(body) > 0 || len(values) == 0 {
		return nil, errMalformed
	}
	return values, nil
}

// sizeOf returns -1 for a type that there is not.
func sizeOf(kind int64) int64 {
	switch {
	case kind < 0:
		return -1
	case kind >= 12:
		return (kind - 12) / 2
	}
	return [...]int64{0, 1, 2, 3, 4, 6, 8, 8, 0, 0, -1, -1}[kind]
}

func decodeValue(kind int64, data []byte) any {
	switch {
	case kind == 0:
		return nil
	case kind == 7:
		return math.Float64frombits(be.Uint64(data))
	case kind == 8, kind == 9:
		return kind - 8
	case kind >= 12 && kind%2 == 0:
		return data
	case kind >= 12:
		return string(data)
	}
	value := int64(int8(data[0]))
	for _, b := range data[1:] {
		value = value<<8 | int64(b)
	}
	return value
}
