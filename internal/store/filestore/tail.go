package filestore

import (
	"bytes"
	"errors"
	"io"

	"github.com/crossbook-go/crossbook/internal/store/disk"
	"github.com/crossbook-go/crossbook/internal/store/segment"
)

// tail is the newest segment: the only one that grows, and the only one that may end in a torn batch.
type tail struct {
	path  string
	file  disk.File
	index *index
	end   segment.Position // after the last sound record

	// The last record that scan found: where it starts, and its head, which holds its checksums.
	lastAt   segment.Position
	lastHead []byte
}

func openTail(d directory, x *index) (*tail, error) {
	path := d.path(x.first, segmentFile)
	file, err := d.fs.Open(path, disk.ReadWrite)
	if err != nil {
		return nil, err
	}
	if err := segment.CheckHeader(file, segment.Journal, x.first); err != nil {
		file.Close()
		return nil, inFile(path, err)
	}
	return &tail{path: path, file: file, index: x, end: segment.Start(x.first)}, nil
}

// append writes and syncs an encoded record. The file grows by just that much, so that a copy made
// at any moment is a prefix of the journal; space filled in advance would sync faster, but a copy
// could then hold a gap that is no different from damage.
//
// It can be repeated after an error. A second sync alone would prove nothing, since the system may
// count what it failed to store as clean; but the whole record is written again, and every earlier
// one is durable already.
func (t *tail) append(record []byte, last uint64) error {
	if _, err := t.file.WriteAt(record, t.end.Offset); err != nil {
		return err
	}
	if err := t.file.Sync(); err != nil {
		return err
	}
	t.end = segment.Position{Offset: t.end.Offset + int64(len(record)), Next: last + 1}
	t.index.note(t.end)
	return nil
}

// scan moves end past the records that someone else has written, as far as a torn one.
func (t *tail) scan() error {
	size, err := t.file.Size()
	if err != nil {
		return err
	}
	if err := t.checkUnchanged(size); err != nil {
		return err
	}
	for scanner := segment.NewScanner(t.file, t.end, size); ; {
		_, err := scanner.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return t.unlessTorn(err, size)
		}
		t.lastAt, t.lastHead = t.end, append(t.lastHead[:0], scanner.Head()...)
		t.end = scanner.Position()
		t.index.note(t.end)
	}
}

func (t *tail) unlessTorn(cause error, size int64) error {
	if !isDamage(cause) {
		return cause
	}
	torn, err := segment.Torn(t.file, t.end.Offset, size)
	if torn || err != nil {
		return inFile(t.path, err)
	}
	return inFile(t.path, cause)
}

// checkUnchanged stops a standby from building on a batch that has since vanished, as one whose
// sync failed in the leader can.
func (t *tail) checkUnchanged(size int64) error {
	if size >= t.end.Offset {
		head := make([]byte, len(t.lastHead))
		if _, err := t.file.ReadAt(head, t.lastAt.Offset); err != nil || bytes.Equal(head, t.lastHead) {
			return err
		}
	}
	return fail(Corrupt, "%s: offset %d: a batch has changed since this standby read it", t.path, t.lastAt.Offset)
}

// repair cuts off a torn batch, and makes the last sound one durable unless it is known to be. It
// writes that batch again: after a failed sync the system may hold it in memory alone, yet count
// it as clean, so that another sync would succeed and do nothing.
func (t *tail) repair(knownDurable uint64) error {
	size, err := t.file.Size()
	if err != nil {
		return err
	}
	if size > t.end.Offset {
		if err := t.file.Truncate(t.end.Offset); err != nil {
			return err
		}
	}
	if t.lastHead != nil && t.end.Next-1 > knownDurable {
		if err := t.rewriteLast(); err != nil {
			return err
		}
	}
	return t.file.Sync()
}

// rewriteLast checks the batch as it reads it back, in case memory has let go of it since the scan.
func (t *tail) rewriteLast() error {
	record, err := segment.NewScanner(t.file, t.lastAt, t.end.Offset).Next()
	if err != nil {
		return inFile(t.path, err)
	}
	_, err = t.file.WriteAt(record.Encode(nil, t.lastAt.Offset), t.lastAt.Offset)
	return err
}
