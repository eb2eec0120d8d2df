package tree

import "github.com/zeebo/xxh3"

// A block's tags are one byte of a hash of each record's value. They are so small beside
// the records and the text that a value is found many times faster. They are never stored.

// TagOf returns the tag of a value.
func TagOf(value string) byte {
	const hashed = 16
	return byte(xxh3.HashString(value[max(len(value)-hashed, 0):])) + byte(len(value))
}

// Tags returns the tags of a block, given its text.
func (b *Block) Tags(text string) []byte {
	tags := make([]byte, len(b.Records))
	for i := range b.Records {
		if r := &b.Records[i]; r.HasValue() {
			tags[i] = TagOf(text[r.Start:r.End])
		}
	}
	return tags
}

// Tags returns the tags of a stored document's block of that number.
func (d *Document) Tags(number int32) []byte {
	return Must(d.reader.loader.LoadTags(d.Outline.Blocks[number].ID))
}
