package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/store/disk"
	"github.com/crossbook-go/crossbook/internal/store/segment"
)

// segmentSize is a FileStore's default, so that a restored backup prunes as finely as any store.
const segmentSize = 64 << 20

func (a *app) backupCommand() *cobra.Command {
	var to string
	c := a.subcommand(&cobra.Command{
		Use:   "backup [STORE] --to DIRECTORY",
		Short: "Copy a journal and its snapshots to a new directory",
		Long: `Copy a journal and its snapshots, as they are at one moment, to a directory that does not exist yet.
The copy holds every command that was acknowledged before the backup began. It gets its name only
once it is whole, is on disk, and has passed the same check as "crossbook check".

The copy is a FileStore, also when the journal is in PostgreSQL. It holds a directory's ` + historyFile + `,
but not PostgreSQL's history tables. To restore it, open an Engine on it.`,
		Example: "  crossbook backup /var/lib/exchange --to /backup/exchange-2026-03-31",
	}, func(ctx context.Context, at location) error {
		if to == "" {
			return badUsage("--to is required: name a new directory for the backup")
		}
		return a.backup(ctx, at, filepath.Clean(to))
	})
	c.Flags().StringVar(&to, "to", "", "the new `directory`")
	return c
}

func (a *app) backup(ctx context.Context, at location, to string) error {
	if _, err := os.Lstat(to); err == nil {
		return badUsage("%s exists: a backup never replaces anything", to)
	}
	s, err := a.openToRead(ctx, at)
	if err != nil {
		return err
	}
	defer s.close()
	parent := filepath.Dir(to)
	work, err := os.MkdirTemp(parent, filepath.Base(to)+".partial-")
	if errors.Is(err, fs.ErrNotExist) {
		return badUsage("there is no directory %s to put the backup in", parent)
	} else if err != nil {
		return err
	}
	defer os.RemoveAll(work)

	// The copy lies a level down, so that what a crash leaves cannot be taken for a store.
	draft := filepath.Join(work, "unfinished")
	// The History goes first, so that it is not ahead of the journal.
	past := filepath.Join(work, historyFile)
	recorded, err := s.copyHistory(ctx, past)
	if err != nil {
		return fmt.Errorf("no backup was made: %w", err)
	}
	var copied extent
	err = s.steadily(ctx, func(x extent) error {
		copied = x
		return s.copyTo(ctx, draft, x)
	})
	if err != nil {
		return fmt.Errorf("no backup was made: %w", err)
	}
	if recorded > 0 && recorded+1 < copied.first {
		s.logger.Warn("the journal was pruned past the end of its History, which cannot go on from this backup", "history", recorded, "journal", copied.first)
	}
	var report bytes.Buffer
	if err := a.check(ctx, location{dir: draft}, &report); err != nil {
		return fmt.Errorf("no backup was made, since the copy failed its check:\n%s%w", &report, err)
	}
	if err := os.Rename(past, filepath.Join(draft, historyFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := (disk.OS{}).SyncDir(draft); err != nil {
		return err
	}
	if err := os.Rename(draft, to); err != nil {
		return err
	}
	if err := (disk.OS{}).SyncDir(parent); err != nil {
		return err
	}
	_, err = fmt.Fprintf(a.out, "Backed up to %s, through event %d.\n", printable(to), copied.last)
	return err
}

// copyTo makes dir a FileStore that holds x. It writes the files itself, since a FileStore would
// sync every batch, and starts at event 1 only.
func (s *source) copyTo(ctx context.Context, dir string, x extent) error {
	if err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o700)); err != nil {
		return err
	}
	covered := x.first == 1
	for _, seq := range slices.Backward(x.snapshots) { // first, since a running Engine discards them
		err := s.copySnapshot(ctx, dir, seq)
		if err != nil && (!covered || !errors.Is(err, crossbook.ErrNotStored)) {
			return err
		}
		covered = true
	}

	batches, stop := iter.Pull2(s.view(x).Read(ctx, x.first))
	defer stop()
	for next := x.first; ; {
		first := next
		err := writeFile(segmentFile.path(dir, first), func(w io.Writer) (err error) {
			next, err = writeSegment(w, first, x.last, batches)
			return err
		})
		if err == nil {
			err = writeFile(markFile.path(dir, first), func(io.Writer) error { return nil })
		}
		if err != nil {
			return err
		}
		if next > x.last {
			return disk.OS{}.SyncDir(dir)
		}
	}
}

func (s *source) copySnapshot(ctx context.Context, dir string, seq uint64) error {
	return writeFile(snapshotFile.path(dir, seq), func(w io.Writer) error {
		encoder := segment.NewSnapshotWriter(w, seq)
		return s.store.ReadSnapshot(ctx, seq, func(r io.Reader) error {
			if _, err := io.Copy(encoder, s.progress.snapshot(seq, r)); err != nil {
				return err
			}
			return encoder.Finish()
		})
	})
}

// writeSegment writes batches from event next until the segment is full or holds event last, and
// returns the event after them.
func writeSegment(w io.Writer, next, last uint64, batches func() (crossbook.Batch, error, bool)) (uint64, error) {
	_, err := w.Write(segment.Header(segment.Journal, next))
	var record []byte
	for offset := int64(segment.HeaderSize); err == nil && next <= last && offset < segmentSize; offset += int64(len(record)) {
		b, readErr, more := batches()
		switch {
		case readErr != nil:
			return next, readErr
		case !more:
			return next, fail(crossbook.ErrCorrupt, "the journal ends at event %d, before %d", next-1, last)
		}
		record, next = segment.Record(b).Encode(record[:0], offset), b.Last+1
		_, err = w.Write(record)
	}
	return next, err
}

// writeFile leaves a new file that is synced, or none.
func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, 1<<20)
	if err = write(buffered); err == nil {
		err = errors.Join(buffered.Flush(), file.Sync())
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
