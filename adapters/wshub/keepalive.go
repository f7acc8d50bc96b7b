package wshub

import (
	"context"
	"sync/atomic"
	"time"
)

const (
	// The first byte of an unfragmented control frame, from RFC 6455.
	pingFrame, pongFrame = 0x89, 0x8A
	// maxBufferedBytes is more than the network's buffers hold for one connection.
	maxBufferedBytes = 16 << 20
)

// keepalive is a connection's pings and pongs. The client's writer sends them between messages. The
// library would close the connection when one had waited 5 seconds behind a long message.
type keepalive struct {
	pingDue  atomic.Bool
	pongDue  atomic.Pointer[[]byte] // for the client's latest ping, which is all that RFC 6455 asks
	pinged   chan int               // the bytes that went ahead of a ping, since the one before
	answered chan struct{}
	ahead    int // the writer's own count of those bytes
}

func newKeepalive() *keepalive {
	return &keepalive{pinged: make(chan int, 1), answered: make(chan struct{}, 1)}
}

// onPing returns false, so that the library does not answer too.
func (c *client) onPing(_ context.Context, payload []byte) bool {
	frame := append([]byte{pongFrame, byte(len(payload))}, payload...) // the library has checked that it is short
	c.keepalive.pongDue.Store(&frame)
	signal(c.queue.ready)
	return false
}

func (c *client) onPong(context.Context, []byte) { signal(c.keepalive.answered) }

// writeDue writes a ping or a pong that is waiting.
func (k *keepalive) writeDue(s *socket) error {
	var frames []byte
	if k.pongDue.Load() != nil {
		frames = *k.pongDue.Swap(nil)
	}
	if k.pingDue.CompareAndSwap(true, false) {
		frames = append(frames, pingFrame, 0)
		k.pinged <- k.ahead
		k.ahead = 0
	}
	if frames == nil {
		return nil
	}
	_, err := s.write(frames)
	return err
}

// ping returns when the client has gone, or has not answered in time.
func (c *client) ping() {
	o, k := &c.hub.options, c.keepalive
	for {
		select {
		case <-time.After(o.PingInterval):
		case <-c.alive.Done():
			return
		}
		k.pingDue.Store(true)
		signal(c.queue.ready)

		var toRead time.Duration // what went ahead of the ping, at the slowest pace allowed
		select {
		case ahead := <-k.pinged:
			toRead = min(o.WriteTimeout, time.Hour) * time.Duration(min(ahead, maxBufferedBytes)/writeBytes)
		case <-c.alive.Done():
			return
		}
		if !c.awaitPong(o.PingInterval + toRead) {
			return
		}
	}
}

// awaitPong waits longer while it is the Hub that keeps the client from being read.
func (c *client) awaitPong(patience time.Duration) bool {
	for {
		select {
		case <-c.keepalive.answered:
			return true
		case <-c.alive.Done():
			return false
		case <-time.After(patience):
		}
		if !c.inLine.Load() {
			c.countSlow()
			return false
		}
	}
}
