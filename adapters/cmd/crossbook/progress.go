package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// progress says how far long work has got: on a terminal in one line that it rewrites, and
// elsewhere in a line now and then. Work that takes less than the interval shows nothing.
type progress struct {
	out      io.Writer
	terminal bool
	interval time.Duration

	mu      sync.Mutex
	shownAt time.Time
	width   int // of the line on the terminal
}

func newProgress(out io.Writer) *progress {
	p := &progress{out: out, terminal: isTerminal(out), interval: 10 * time.Second, shownAt: time.Now()}
	if p.terminal {
		p.interval = 500 * time.Millisecond
	}
	return p
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// events reports work that has reached event seq on its way from first to last.
func (p *progress) events(doing string, first, seq, last uint64) {
	p.show(func() string {
		return fmt.Sprintf("%s: event %d of %d (%d%%)", doing, seq, last, 100*(seq-first+1)/(max(last, seq)-first+1))
	})
}

func (p *progress) show(describe func() string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.interval <= 0 || time.Since(p.shownAt) < p.interval {
		return
	}
	p.shownAt = time.Now()
	if line := describe(); p.terminal {
		p.width = max(p.width, len(line))
		fmt.Fprintf(p.out, "\r%-*s", p.width, line)
	} else {
		fmt.Fprintln(p.out, line)
	}
}

// during calls report every second until work, which cannot tell its own progress, has a result.
func during(work func() error, report func()) error {
	result := make(chan error, 1)
	go func() { result <- work() }()
	for {
		select {
		case err := <-result:
			return err
		case <-time.After(time.Second):
			report()
		}
	}
}

// clear makes room on the terminal for other output.
func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.width > 0 {
		fmt.Fprintf(p.out, "\r%*s\r", p.width, "")
		p.width = 0
	}
}

// above returns a writer that clears the progress line before it writes to w.
func (p *progress) above(w io.Writer) io.Writer { return clearingWriter{p, w} }

type clearingWriter struct {
	progress *progress
	out      io.Writer
}

func (w clearingWriter) Write(b []byte) (int, error) {
	w.progress.clear()
	return w.out.Write(b)
}

// snapshot returns a reader that reports how much of a snapshot has passed through it.
func (p *progress) snapshot(seq uint64, r io.Reader) io.Reader {
	return &snapshotMeter{Reader: r, progress: p, seq: seq}
}

type snapshotMeter struct {
	io.Reader
	progress *progress
	seq      uint64
	bytes    int64
}

func (m *snapshotMeter) Read(b []byte) (int, error) {
	n, err := m.Reader.Read(b)
	m.bytes += int64(n)
	m.progress.show(func() string { return fmt.Sprintf("reading snapshot %d: %d MiB", m.seq, m.bytes>>20) })
	return n, err
}
