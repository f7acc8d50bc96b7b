package segment

import (
	"hash/crc32"
	"math"
)

// A record is a head, a batch's data and endMark. Every byte of the marks has several bits set, so
// that no flipped bit can make the edge of a record look unwritten.
const (
	headSize  = 36
	startMark = "\xb7\x5b"
	dataMark  = "\xd3\x6d"
	endMark   = "\xe5\x9e\x7a\xcb"

	overhead = headSize + len(endMark)
)

// MaxData is the most data that one record holds.
const MaxData = math.MaxInt32 - overhead

// Record is a batch of the events numbered First to Last.
type Record struct {
	First, Last uint64
	Data        []byte
}

// Position is a boundary between records.
type Position struct {
	Offset int64  // in the file
	Next   uint64 // the first event of the record that belongs there
}

// Start returns the position of the first record in the segment that begins with event first.
func Start(first uint64) Position { return Position{HeaderSize, first} }

// Encode appends r to dst, as it is to be written at offset.
func (r Record) Encode(dst []byte, offset int64) []byte {
	start := len(dst)
	dst = append(dst, startMark...)
	dst = le.AppendUint32(dst, uint32(len(r.Data)))
	dst = le.AppendUint64(dst, r.First)
	dst = le.AppendUint64(dst, r.Last)
	dst = le.AppendUint32(dst, blankSectors(wholeSectors(r.Data, offset+headSize), 0))
	dst = le.AppendUint32(dst, checksum(r.Data))
	dst = le.AppendUint32(dst, headChecksum(dst[start:], offset))
	dst = append(dst, dataMark...)
	dst = append(dst, r.Data...)
	return append(dst, endMark...)
}

// head is what a record says of itself.
type head struct {
	size        int64 // of the whole record
	first, last uint64
	blanks      uint32 // sectors that held only zeros as written
	checksum    uint32 // of the data
}

// headChecksum starts from the offset, so that a copy of a record is not taken for a record.
func headChecksum(fields []byte, offset int64) uint32 {
	return crc32.Update(uint32(offset), castagnoli, fields)
}

// decodeHead reports whether b, found at offset, starts with a sound head.
func decodeHead(b []byte, offset int64) (head, bool) {
	if len(b) < headSize || string(b[:2]) != startMark || string(b[34:headSize]) != dataMark ||
		le.Uint32(b[30:]) != headChecksum(b[:30], offset) {
		return head{}, false
	}
	length := int64(le.Uint32(b[2:]))
	h := head{length + int64(overhead), le.Uint64(b[6:]), le.Uint64(b[14:]), le.Uint32(b[22:]), le.Uint32(b[26:])}
	return h, length > 0 && length <= int64(MaxData) && h.first <= h.last
}

// data returns the data of the whole record that h starts, and whether it is sound.
func (h head) data(record []byte) ([]byte, bool) {
	end := len(record) - len(endMark)
	data := record[headSize:end:end]
	return data, string(record[end:]) == endMark && checksum(data) == h.checksum
}
