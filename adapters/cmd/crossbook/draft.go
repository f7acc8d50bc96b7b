package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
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

// segmentSize is a FileStore's default, so that a restored copy prunes as finely as any store.
const segmentSize = 64 << 20

// copyCommand completes c as a command that copies a STORE to a new directory.
func (a *app) copyCommand(c *cobra.Command, work func(ctx context.Context, at location, to string) error) *cobra.Command {
	var to string
	c.Flags().StringVar(&to, "to", "", "the new `directory`, which may also follow STORE without this flag")
	a.subcommand(c, func(ctx context.Context, at location) error {
		switch second := c.Flags().Arg(1); {
		case to == "" && second == "":
			return badUsage("--to is required: name a new directory for the copy")
		case to != "" && second != "":
			return badUsage("name the new directory once: with --to, or after STORE")
		case to == "":
			to = second
		}
		return work(ctx, at, filepath.Clean(to))
	})
	c.Args = cobra.MaximumNArgs(2)
	return c
}

// draft is a copy of a store that has yet to get its name.
type draft struct {
	to   string
	work string // holds all else, and is removed in the end
	dir  string // lies a level down, so that what a crash leaves cannot be taken for a store

	recorded   uint64 // the last event in the copy of the History
	historyErr error  // why that copy is of no use
}

func newDraft(to string) (*draft, error) {
	if _, err := os.Lstat(to); err == nil {
		return nil, badUsage("%s exists: a copy never replaces anything", to)
	}
	work, err := os.MkdirTemp(filepath.Dir(to), filepath.Base(to)+".partial-")
	if errors.Is(err, fs.ErrNotExist) {
		return nil, badUsage("there is no directory %s to put the copy in", filepath.Dir(to))
	}
	return &draft{to: to, work: work, dir: filepath.Join(work, "unfinished")}, err
}

func (d *draft) discard() { _ = os.RemoveAll(d.work) } // its name says that it is partial

// finish checks the draft's journal, adds the other files of its source, and gives it its name.
// leftOut is why any of those files is missing, which is no reason to withhold the journal.
func (a *app) finish(ctx context.Context, d *draft, from location) (leftOut, err error) {
	var report bytes.Buffer
	if err := a.check(ctx, location{dir: d.dir}, &report); errors.Is(err, crossbook.ErrCorrupt) {
		return nil, fail(crossbook.ErrCorrupt, "the copy failed its check:\n%s", bytes.TrimSpace(report.Bytes()))
	} else if err != nil {
		return nil, err
	}
	if from.dir != "" {
		leftOut = errors.Join(a.addHistory(ctx, d, from), a.addHostFiles(ctx, d, from.dir))
	}
	if err := errors.Join(ctx.Err(), disk.OS{}.SyncDir(d.dir)); err != nil {
		return nil, err
	}
	if err := os.Rename(d.dir, d.to); err != nil {
		return nil, err
	}
	return leftOut, disk.OS{}.SyncDir(filepath.Dir(d.to))
}

// copyTo makes dir a FileStore with the snapshots of x, and with batches, which cover at least the
// events of x. It writes the files itself, since a FileStore would sync every batch, and starts at
// event 1 only.
func (s *source) copyTo(ctx context.Context, dir string, x extent, batches iter.Seq2[crossbook.Batch, error]) (last uint64, err error) {
	if err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o700)); err != nil {
		return 0, err
	}
	covered := x.first == 1
	for _, seq := range slices.Backward(x.snapshots) { // first, since a running Engine discards them
		err := s.copySnapshot(ctx, dir, seq)
		if err != nil && (!covered || !errors.Is(err, crossbook.ErrNotStored)) {
			return 0, err
		}
		covered = true
	}
	if last, err = writeJournal(dir, x.first, batches); err == nil && last < x.last {
		err = fail(crossbook.ErrCorrupt, "the journal ends at event %d, before %d", last, x.last)
	}
	return last, err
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

// writeJournal writes at least one segment, which starts at event next, and returns the last event.
func writeJournal(dir string, next uint64, batches iter.Seq2[crossbook.Batch, error]) (uint64, error) {
	pull, stop := iter.Pull2(batches)
	defer stop()
	b, readErr, more := pull()
	fill := func(w io.Writer) error {
		_, err := w.Write(segment.Header(segment.Journal, next))
		var record []byte
		for offset := int64(segment.HeaderSize); err == nil && more && offset < segmentSize; offset += int64(len(record)) {
			if readErr != nil {
				return readErr
			}
			record, next = segment.Record(b).Encode(record[:0], offset), b.Last+1
			_, err = w.Write(record)
			b, readErr, more = pull()
		}
		return err
	}
	for {
		first := next
		err := writeFile(segmentFile.path(dir, first), fill)
		if err == nil {
			err = writeFile(markFile.path(dir, first), func(io.Writer) error { return nil })
		}
		if err != nil || !more {
			return next - 1, err
		}
	}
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
