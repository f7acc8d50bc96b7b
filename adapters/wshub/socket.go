package wshub

import (
	"bufio"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"
)

const writeBytes = 64 << 10

var writeBuffers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, writeBytes) }}

// socket sits between the WebSocket library and the network. The library writes each message by
// itself, which in a burst costs a system call for every trade and client; a corked socket gathers
// them.
type socket struct {
	http.ResponseWriter
	out deadlineWriter

	mu     sync.Mutex
	buffer *bufio.Writer // while corked
}

// Hijack implements http.Hijacker.
func (s *socket) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, rw, err := http.NewResponseController(s.ResponseWriter).Hijack()
	if err != nil {
		return nil, nil, err
	}
	s.out.conn = conn
	rw.Writer.Reset(writerFunc(s.write))
	return conn, rw, nil
}

func (s *socket) write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.buffer != nil {
		return s.buffer.Write(p)
	}
	return s.out.Write(p)
}

func (s *socket) cork() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.buffer = writeBuffers.Get().(*bufio.Writer)
	s.buffer.Reset(&s.out)
}

func (s *socket) uncork() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.buffer.Flush()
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
