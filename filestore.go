package crossbook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/store/disk"
	"github.com/crossbook-go/crossbook/internal/store/filestore"
	"github.com/crossbook-go/crossbook/internal/store/segment"
)

// FileStore is a [Store] in a directory on a local disk. Each Append is one write and one sync.
// One FileStore at a time can write to a directory, and any number can follow it: see [FollowOnly].
// docs/storage-format.md describes the files, and how to back them up.
//
// After Close, its methods return [ErrClosed].
type FileStore struct{ files *filestore.Store }

var _ Store = (*FileStore)(nil)

// FileOption changes how [OpenFileStore] opens a directory.
type FileOption filestore.Option

// SegmentSize sets the length in bytes at which the journal moves on to a new file. The default is
// 64 MiB. Pruning removes whole files, and opening reads the newest. A batch is never split.
func SegmentSize(bytes int64) FileOption {
	return FileOption(filestore.SegmentSize(bytes))
}

// FollowOnly opens the directory without its lock, for a follower on the leader's machine. Read
// and Last then see what the leader has since made durable. The first Append takes over: it returns
// [ErrLocked] while the leader lives, and leaves the lock free if it fails for any other reason.
// Until one succeeds, WriteSnapshot and Prune return ErrLocked too.
func FollowOnly() FileOption {
	return FileOption(filestore.Standby())
}

// OpenFileStore opens the store in dir, which it creates if need be, and locks it until Close or
// the death of the process. It drops a last batch that a crash left half written, and leaves files
// that are not its own alone.
//
// It returns [ErrLocked] if the store is open elsewhere, [ErrNewerFormat] if a newer release has
// written to it, and [ErrCorrupt], naming the file and offset, if a file is missing or the newest
// segment is damaged. Damage to another file is reported when that file is read.
func OpenFileStore(dir string, options ...FileOption) (*FileStore, error) {
	if dir == "" {
		return nil, invalid("dir", "is empty")
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	config := filestore.Config{FS: disk.OS{}, Dir: dir, SegmentSize: 64 << 20}
	for _, option := range options {
		config.Apply(filestore.Option(option))
	}
	if config.SegmentSize <= 0 {
		return nil, invalid("segment size", "%d is not positive", config.SegmentSize)
	}
	files, err := filestore.Open(config)
	if err != nil {
		return nil, fault.WithRemedy(fileStoreError(err))
	}
	return &FileStore{files}, nil
}

// Append implements [Store]. A batch holds less than 2 GiB. On a full disk, Append makes any
// snapshot that is being written fail, and tries once more in the space that this frees. After any
// other failed write or sync, every Append fails until the store is reopened.
func (s *FileStore) Append(ctx context.Context, b Batch) error {
	if err := checkAppend(ctx, b); err != nil {
		return err
	}
	if len(b.Data) > segment.MaxData {
		return invalid("data", "has %d bytes, and a batch holds at most %d", len(b.Data), segment.MaxData)
	}
	return fileStoreError(s.files.Append(segment.Record(b)))
}

// Last implements [Store]. It touches the disk only under FollowOnly.
func (s *FileStore) Last(ctx context.Context) (uint64, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	last, err := s.files.Last()
	return last, fileStoreError(err)
}

// Read implements [Store]. It yields [ErrCorrupt], naming the file and offset, on reaching damage.
func (s *FileStore) Read(ctx context.Context, from uint64) iter.Seq2[Batch, error] {
	return func(yield func(Batch, error) bool) {
		err := s.files.Read(ctx, max(from, 1), func(r segment.Record) bool { return yield(Batch(r), nil) })
		if err != nil {
			yield(Batch{}, fileStoreError(err))
		}
	}
}

// WriteSnapshot implements [Store]. It keeps the two newest snapshots that pass their checksums.
func (s *FileStore) WriteSnapshot(ctx context.Context, seq uint64, write func(io.Writer) error) error {
	if err := checkSnapshotSeq(ctx, s, seq); err != nil {
		return err
	}
	return fileStoreError(s.files.WriteSnapshot(ctx, seq, write))
}

// Snapshots implements [Store].
func (s *FileStore) Snapshots(ctx context.Context) ([]uint64, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	seqs, err := s.files.Snapshots()
	return seqs, fileStoreError(err)
}

// ReadSnapshot implements [Store]. It gives read only bytes that have passed their checksum. If
// read comes to any that have not, ReadSnapshot returns [ErrCorrupt], naming the file and offset.
func (s *FileStore) ReadSnapshot(ctx context.Context, seq uint64, read func(io.Reader) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return fileStoreError(s.files.ReadSnapshot(seq, read))
}

// Prune implements [Store]. It removes whole segments, and never the newest. If that one holds much
// of what is kept, the next Append starts another, so that a later Prune can remove it. If the snapshot that
// it would rely on is damaged, it removes nothing and returns [ErrCorrupt].
func (s *FileStore) Prune(ctx context.Context, through uint64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return fileStoreError(s.files.Prune(through))
}

// Close implements [Store]. It releases the lock.
func (s *FileStore) Close() error { return s.files.Close() }

var fileStoreErrors = [...]error{
	filestore.Closed:      ErrClosed,
	filestore.Fenced:      ErrFenced,
	filestore.Locked:      ErrLocked,
	filestore.NotStored:   ErrNotStored,
	filestore.Corrupt:     ErrCorrupt,
	filestore.NewerFormat: ErrNewerFormat,
}

// fileStoreError makes err match the exported error of its kind.
func fileStoreError(err error) error {
	if err == nil {
		return nil
	}
	var known *filestore.Error
	if !errors.As(err, &known) || errors.Is(err, fileStoreErrors[known.Kind]) {
		return err
	}
	return fmt.Errorf("%w: %w", fileStoreErrors[known.Kind], err)
}
