package wshub

import (
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// What a client's sender is charged.
const (
	inputCost     = 50 * time.Microsecond // of a read from the network, and of a write in answer
	inputByteCost = 300 * time.Nanosecond // as if they were all empty frames, which is the dearest
	requestCost   = 30 * time.Microsecond // for each channel
)

// client is one connection.
type client struct {
	hub       *Hub
	who       access.Identity
	limits    access.Limits
	sender    *sender
	conn      *websocket.Conn
	socket    *socket
	queue     queue
	keepalive *keepalive
	topics    map[stream.Channel]*topic // guarded by hub.mu

	requests, upkeep *fair.Share // its sender's
	inLine           atomic.Bool // its reader is waiting for a turn

	alive, served           context.Context // served ends first, when the Hub says goodbye
	disconnect, stopServing context.CancelFunc
	countSlow               func()
}

func newClient(h *Hub, who access.Identity, remoteAddr string) *client {
	c := &client{hub: h, who: who, limits: h.limitsOf(who), topics: map[stream.Channel]*topic{}}
	who.Limits = c.limits
	c.requests, c.upkeep = h.requests.Of(who, remoteAddr), h.upkeep.Of(who, remoteAddr)
	c.queue.ready, c.queue.answered = make(chan struct{}, 1), make(chan struct{}, 1)
	c.keepalive = newKeepalive()
	c.alive, c.disconnect = context.WithCancel(context.Background())
	c.served, c.stopServing = context.WithCancel(c.alive)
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
	c.conn.SetReadLimit(int64(c.hub.options.MaxMessageBytes))
	for c.queue.awaitAnswers(c.alive) == nil {
		_, text, err := c.conn.Read(context.Background())
		if err != nil {
			return
		}
		r, err := parseRequest(text)
		if err != nil {
			c.sendError(problem{Code: badRequest, Message: err.Error(), forBook: r.forBook}, r.id)
			charge(c.requests, requestCost, 0)
			continue
		}
		for _, name := range r.channels {
			if c.queue.awaitAnswers(c.alive) != nil || c.handle(r, name) != nil {
				<-c.alive.Done() // a closing handshake does its own reading
				return
			}
		}
	}
}

func (c *client) awaitTurn(k fair.Kind) (turn, error) {
	c.inLine.Store(true)
	defer c.inLine.Store(false)
	return c.sender.requests.await(c.served, c.requests, k)
}

// payForInput holds back bytes from the network until their sender can afford them. So pings, pongs and
// empty frames are paid for too, which the library reads without returning.
func (c *client) payForInput(bytes int) {
	if turn, err := c.awaitTurn(fair.Read); err == nil {
		turn.end(inputCost + time.Duration(bytes)*inputByteCost)
	}
}

// handle does what r asks with one of its channels, in its turn. It fails only once c is no longer served.
func (c *client) handle(r request, name string) error {
	channel, p := resolve(name, c.who)
	kind := fair.Read
	if p == nil && r.subscribe {
		kind = kindOf(channel)
	}
	turn, err := c.awaitTurn(kind)
	if err != nil {
		return err
	}
	charge(c.requests, requestCost, 0)
	switch {
	case p != nil:
	case r.subscribe:
		if p = c.hub.subscribe(c, channel, r.id, turn); p == nil {
			return nil
		}
	default:
		c.hub.unsubscribe(c, channel)
		c.confirm(channel, "unsubscribed", r.id)
	}
	if p != nil {
		p.Channel = name
		c.sendError(*p, r.id)
	}
	turn.leave()
	return nil
}

// confirm answers a request that has an ID. Opinix's clients send none, and expect no answer.
func (c *client) confirm(channel stream.Channel, event string, id requestID) {
	if id != nil {
		c.answer(stream.Envelope(channel.String(), event, struct {
			ID requestID `json:"id"`
		}{id}))
	}
}

func (c *client) sendError(p problem, id requestID) {
	p.ID = id
	message := stream.Envelope("error", "error", p)
	if p.forBook || stream.ParseChannel(p.Channel).Kind == kindOrderbook {
		message = withEmptyBook(message)
	}
	c.answer(message)
}

func (c *client) answer(message []byte) {
	b := newBatch(message)
	b.answer = true
	c.send(b)
	charge(c.requests, 0, b.bytes)
}

func (c *client) send(b *batch) {
	if !c.queue.add(b, c.hub.options.MaxBacklogBytes) {
		c.countSlow()
		time.AfterFunc(c.hub.options.WriteTimeout, c.disconnect) // in case it is too slow even to be told
	}
	if c.hub.overfull(c.sender) {
		c.hub.evictSoon()
	}
}

func (c *client) write() {
	for {
		select {
		case <-c.queue.ready:
		case <-c.alive.Done():
			return
		}
		closeFrame, err := c.writeAll()
		if err != nil {
			if errors.Is(err, os.ErrDeadlineExceeded) {
				c.countSlow()
			}
			return
		}
		if closeFrame != nil {
			c.stopServing()
			_ = c.conn.Close(closeFrame.Code, closeFrame.Reason)
			return
		}
	}
}

// writeAll empties the queue, and returns what to close the connection with, if anything.
func (c *client) writeAll() (closeFrame *websocket.CloseError, err error) {
	c.socket.cork()
	defer func() { err = errors.Join(err, c.socket.uncork()) }()
	for {
		b, closeFrame := c.queue.first()
		if b == nil {
			return closeFrame, c.keepalive.writeDue(c.socket)
		}
		for _, m := range b.messages {
			if err := c.keepalive.writeDue(c.socket); err != nil {
				return nil, err
			}
			c.keepalive.ahead += len(m)
			// The socket has the deadline: a context that can end would cost a timer a message.
			if err := c.conn.Write(context.Background(), websocket.MessageText, m); err != nil {
				return nil, err
			}
		}
		c.queue.written()
		c.hub.count.messages.Add(uint64(len(b.messages)))
	}
}
