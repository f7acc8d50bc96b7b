package wshub

import (
	"context"
	"errors"
	"os"
	"sync"
	"time"

	"github.com/coder/websocket"
	"golang.org/x/time/rate"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// requestsPerSecond bounds the reads of the Source that one client can cause.
const requestsPerSecond = 50

// client is one connection.
type client struct {
	hub       *Hub
	who       access.Identity
	conn      *websocket.Conn
	socket    *socket
	queue     queue
	keepalive *keepalive
	topics    map[stream.Channel]*topic // guarded by hub.mu

	alive      context.Context
	disconnect context.CancelFunc
	countSlow  func()
}

func newClient(h *Hub, who access.Identity) *client {
	c := &client{hub: h, who: who, queue: queue{ready: make(chan struct{}, 1)}, topics: map[stream.Channel]*topic{}}
	c.keepalive = newKeepalive()
	c.alive, c.disconnect = context.WithCancel(context.Background())
	c.countSlow = sync.OnceFunc(func() { h.count.slow.Add(1) })
	return c
}

// run serves the connection until reading, writing or pinging ends, and then ends the other two.
func (c *client) run() {
	if !c.who.ExpiresAt.IsZero() {
		expiry := time.AfterFunc(time.Until(c.who.ExpiresAt), func() {
			c.queue.finish(websocket.StatusPolicyViolation, "the credentials have expired")
		})
		defer expiry.Stop()
	}
	var tasks sync.WaitGroup
	for _, task := range [...]func(){c.read, c.write, c.ping} {
		tasks.Go(func() {
			defer c.disconnect()
			task()
		})
	}
	<-c.alive.Done()
	_ = c.socket.out.conn.Close() // unlike CloseNow, interrupts a closing handshake
	tasks.Wait()
	_ = c.conn.CloseNow()
}

func (c *client) read() {
	o := &c.hub.options
	c.conn.SetReadLimit(int64(o.MaxMessageBytes))
	limiter := rate.NewLimiter(requestsPerSecond, 2*o.MaxSubscriptions)
	for limiter.Wait(c.alive) == nil {
		_, text, err := c.conn.Read(context.Background())
		if err != nil {
			return
		}
		r, err := parseRequest(text)
		if err != nil {
			c.sendError(problem{Code: badRequest, Message: err.Error(), forBook: r.forBook}, r.id)
			continue
		}
		for i, name := range r.channels {
			if i > 0 && limiter.Wait(c.alive) != nil {
				return
			}
			if p := c.handle(r, name); p != nil {
				p.Channel = name
				c.sendError(*p, r.id)
			}
		}
	}
}

// handle does what r asks with one of its channels.
func (c *client) handle(r request, name string) *problem {
	channel, p := resolve(name, c.who)
	switch {
	case p != nil:
		return p
	case r.subscribe:
		return c.hub.subscribe(c, channel, r.id)
	}
	c.hub.unsubscribe(c, channel)
	c.confirm(channel, "unsubscribed", r.id)
	return nil
}

// confirm answers a request that has an ID. Opinix's clients send none, and expect no answer.
func (c *client) confirm(channel stream.Channel, event string, id requestID) {
	if id != nil {
		c.send(newBatch(stream.Envelope(channel.String(), event, struct {
			ID requestID `json:"id"`
		}{id})))
	}
}

func (c *client) sendError(p problem, id requestID) {
	p.ID = id
	message := stream.Envelope("error", "error", p)
	if p.forBook || stream.ParseChannel(p.Channel).Kind == kindOrderbook {
		message = withEmptyBook(message)
	}
	c.send(newBatch(message))
}

func (c *client) send(b *batch) {
	if !c.queue.add(b, c.hub.options.MaxBacklogBytes) {
		c.countSlow()
		time.AfterFunc(c.hub.options.WriteTimeout, c.disconnect) // in case it is too slow even to be told
	}
}

func (c *client) write() {
	var batches []*batch
	for {
		select {
		case <-c.queue.ready:
		case <-c.alive.Done():
			return
		}
		var closeFrame *websocket.CloseError
		batches, closeFrame = c.queue.take(batches)
		if err := c.writeAll(batches); err != nil {
			if errors.Is(err, os.ErrDeadlineExceeded) {
				c.countSlow()
			}
			return
		}
		if closeFrame != nil {
			_ = c.conn.Close(closeFrame.Code, closeFrame.Reason)
			return
		}
	}
}

func (c *client) writeAll(batches []*batch) (err error) {
	c.socket.cork()
	defer func() { err = errors.Join(err, c.socket.uncork()) }()
	for _, b := range batches {
		for _, m := range b.messages {
			if err := c.keepalive.writeDue(c.socket); err != nil {
				return err
			}
			c.keepalive.ahead += len(m)
			// The socket has the deadline: a context that can end would cost a timer a message.
			if err := c.conn.Write(context.Background(), websocket.MessageText, m); err != nil {
				return err
			}
		}
		c.hub.count.messages.Add(uint64(len(b.messages)))
	}
	return c.keepalive.writeDue(c.socket)
}
