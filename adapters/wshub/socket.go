package wshub

import (
	"bufio"
	"context"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/crossbook-go/crossbook/adapters/internal/fair"
)

const (
	writeBytes  = 64 << 10
	bufferBytes = 16 << 10 // which a client that does not read holds on to
)

// writing has one sender's sockets take turns, so that nobody else's goroutine queues behind all of
// them, and within a part of a processor. A socket that has waited writes more at once, which is cheaper.
type writing struct {
	turns fair.Gate
	pace  *rate.Limiter // in microseconds
}

func newWriting(scale float64) *writing {
	const part, burst = 1.0 / 4, 20_000
	return &writing{make(fair.Gate, whole(scale)), rate.NewLimiter(min(rate.Limit(1e6*part*scale), rate.Inf), whole(burst*scale))}
}

// await pays for a write, and for the bytes of the socket's turn before. A socket that has to wait for its
// client soon makes way by itself.
func (w *writing) await(bytesBefore int) (makeWay func()) {
	const byteCost, longest = 8 * time.Nanosecond, time.Millisecond
	w.turns <- struct{}{}
	cost := writeCost + time.Duration(bytesBefore)*byteCost
	_ = w.pace.WaitN(context.Background(), int(cost.Microseconds())) // which is far below the burst
	overdue := time.AfterFunc(longest, w.turns.Leave)
	return func() {
		if overdue.Stop() {
			w.turns.Leave()
		}
	}
}

var writeBuffers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, bufferBytes) }}

// socket sits between the WebSocket library and the network. The library writes each message by
// itself, which in a burst costs a system call for every trade and client; a corked socket gathers
// them.
type socket struct {
	http.ResponseWriter
	out     deadlineWriter
	onInput func(bytes int)
	writing *writing // its sender's

	mu      sync.Mutex
	buffer  *bufio.Writer // while corked, like the next two
	makeWay func()
	inTurn  int // bytes written
}

// Hijack implements http.Hijacker.
func (s *socket) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, rw, err := http.NewResponseController(s.ResponseWriter).Hijack()
	if err != nil {
		return nil, nil, err
	}
	s.out.conn = conn
	rw.Writer.Reset(writerFunc(s.write))
	return watchedConn{conn, s.onInput}, rw, nil
}

type watchedConn struct {
	net.Conn
	onInput func(bytes int)
}

func (c watchedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 0 {
		c.onInput(n)
	}
	return n, err
}

func (s *socket) write(p []byte) (written int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.buffer == nil {
		return s.out.Write(p)
	}
	for part := range slices.Chunk(p, writeBytes) {
		if s.inTurn >= writeBytes {
			s.makeWay()
			s.awaitTurn()
		}
		n, err := s.buffer.Write(part)
		written, s.inTurn = written+n, s.inTurn+n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

func (s *socket) awaitTurn() { s.makeWay, s.inTurn = s.writing.await(s.inTurn), 0 }

func (s *socket) cork() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.awaitTurn()
	s.buffer = writeBuffers.Get().(*bufio.Writer)
	s.buffer.Reset(&s.out)
}

func (s *socket) uncork() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.buffer.Flush()
	s.makeWay()
	s.buffer.Reset(nil)
	writeBuffers.Put(s.buffer)
	s.buffer = nil
	return err
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// deadlineWriter fails when its peer stops reading, however long the message.
type deadlineWriter struct {
	conn    net.Conn
	timeout time.Duration
}

func (w *deadlineWriter) Write(p []byte) (written int, err error) {
	for part := range slices.Chunk(p, writeBytes) {
		if err := w.conn.SetWriteDeadline(time.Now().Add(w.timeout)); err != nil {
			return written, err
		}
		n, err := w.conn.Write(part)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}
