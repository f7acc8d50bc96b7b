// Package segment lays out the bytes of the file store's journal segments and snapshot files, and
// tells a write that was cut short from damage. docs/storage-format.md describes the same layout.
package segment

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// Version is the format that this release writes, and the newest that it reads.
const Version = 1

// HeaderSize is the length of the header that starts every file. Later formats keep its layout, so
// that any release can tell a newer file from a damaged one.
const HeaderSize = 24

// Kind is the type of a file, spelt as its first eight bytes.
type Kind string

// The kinds of file.
const (
	Journal  Kind = "XBOOKJNL"
	Snapshot Kind = "XBOOKSNP"
)

var (
	le         = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

// DamageError says where a file differs from what was written.
type DamageError struct {
	Offset int64
	Cause  string
}

func (e *DamageError) Error() string { return fmt.Sprintf("offset %d: %s", e.Offset, e.Cause) }

// VersionError reports a sound file in a newer format.
type VersionError struct{ Version uint32 }

func (e *VersionError) Error() string {
	return fmt.Sprintf("format %d, but this release reads up to format %d", e.Version, Version)
}

// Header returns the header of a segment whose first event is seq, or of a snapshot taken after it.
func Header(kind Kind, seq uint64) []byte {
	b := le.AppendUint64(le.AppendUint32([]byte(kind), Version), seq)
	return le.AppendUint32(b, checksum(b))
}

// CheckHeader returns a [*DamageError] or a [*VersionError] unless file starts with Header(kind, seq).
func CheckHeader(file io.ReaderAt, kind Kind, seq uint64) error {
	var b [HeaderSize]byte
	if err := readAt(file, b[:], 0); err != nil {
		return err
	}
	version, stored := le.Uint32(b[8:]), le.Uint64(b[12:])
	switch {
	case Kind(b[:8]) != kind || le.Uint32(b[20:]) != checksum(b[:20]) || version == 0:
		return &DamageError{Cause: "the file header fails its checksum"}
	case version > Version:
		return &VersionError{version}
	case stored != seq:
		return &DamageError{Cause: fmt.Sprintf("the file header says event %d, but the name says %d", stored, seq)}
	}
	return nil
}

// readAt fills b, and counts it as damage if the file is too short for that.
func readAt(file io.ReaderAt, b []byte, offset int64) error {
	n, err := file.ReadAt(b, offset)
	switch {
	case n == len(b):
		return nil
	case errors.Is(err, io.EOF):
		return &DamageError{offset + int64(n), "the file ends too soon"}
	}
	return err
}
