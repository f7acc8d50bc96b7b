package segment

import (
	"bytes"
	"io"
)

// sectorSize is the unit that a disk writes whole or not at all. Real sectors are multiples of it.
const sectorSize = 512

var blankSector [sectorSize]byte

// Torn reports whether the bytes from offset to end, where a Scanner found no sound record, are
// what an interrupted append leaves: part of a single record, with the rest missing or zero.
// Anything else was written in full, may have been acknowledged, and has been damaged since.
func Torn(file io.ReaderAt, offset, end int64) (bool, error) {
	tail := make([]byte, end-offset)
	if err := readAt(file, tail, offset); err != nil {
		return false, err
	}
	tail = bytes.TrimRight(tail, "\x00")

	if h, ok := decodeHead(tail, offset); ok {
		if written := int64(len(tail)); written != h.size {
			return written < h.size, nil // a later append began only after this one was synced
		}
		return blankSectors(tail, offset) > h.blanks, nil
	}
	if holdsHead(tail, offset) {
		return false, nil
	}
	if len(tail) < headSize || headIsBlank(tail, offset) {
		return true, nil
	}
	wasRecord := bytes.HasPrefix(tail, []byte(startMark)) || bytes.HasSuffix(tail, []byte(endMark))
	return !wasRecord, nil
}

// holdsHead reports whether a record starts anywhere in b, which was found at offset.
func holdsHead(b []byte, offset int64) bool {
	for i := 0; ; i++ {
		skip := bytes.Index(b[i:], []byte(startMark))
		if skip < 0 {
			return false
		}
		i += skip
		if _, ok := decodeHead(b[i:], offset+int64(i)); ok {
			return true
		}
	}
}

// headIsBlank reports whether a sector that should hold some of the record's head is unwritten.
func headIsBlank(record []byte, offset int64) bool {
	through := headSize + toBoundary(offset+headSize)
	return blankSectors(record[:min(through, len(record))], offset) > 0
}

// blankSectors counts the sectors in which b, placed at offset, has nothing but zeros.
func blankSectors(b []byte, offset int64) (count uint32) {
	for size := sectorSize - int(offset%sectorSize); len(b) > 0; size = sectorSize {
		size = min(size, len(b))
		if bytes.Equal(b[:size], blankSector[:size]) {
			count++
		}
		b = b[size:]
	}
	return count
}

// wholeSectors trims b, placed at offset, to the sectors that it fills.
func wholeSectors(b []byte, offset int64) []byte {
	b = b[min(toBoundary(offset), len(b)):]
	return b[:len(b)-len(b)%sectorSize]
}

// toBoundary returns the distance from offset up to a multiple of sectorSize.
func toBoundary(offset int64) int { return int(-offset & (sectorSize - 1)) }
