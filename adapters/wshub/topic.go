package wshub

import (
	"context"
	"errors"
	"maps"
	"sync"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

const (
	mergeInterval = 40 * time.Millisecond // leaves 10 of the promised 50 for timers and writing
	writeCost     = 22 * time.Microsecond // of waking one client's writer, and its system call
	gatherLimit   = 25 * time.Millisecond // longest that a trade waits for others to be written with
	readTimeout   = 5 * time.Second
	longestPause  = 2 * time.Second // between reads that fail
	auditInterval = 5 * time.Second // of silence from a Feed, before the Source is asked
	inboxLimit    = 1 << 18         // messages; past it, a snapshot takes their place
)

// view is the state of one stream, as its subscribers know it. Only its topic's goroutine uses it.
type view interface {
	// load catches up with the Source, and changes nothing if it fails.
	load(ctx context.Context, s Source) error
	// apply takes in a message from the topic's input, or reports that it does not follow on.
	apply(m stream.Message) bool
	// changes returns what subscribers have yet to be told of the loads and messages so far.
	changes() [][]byte
	// snapshot returns what a new subscriber needs before the next changes, or nil.
	snapshot() []byte
}

// checker is a view that has a cheaper way than load to catch up, for when no message has been lost.
type checker interface {
	check(ctx context.Context, s Source) error
}

// topic is one stream and its subscribers. Its goroutine does all the reading, encoding and
// fanning out, so that whoever posts to it never waits.
type topic struct {
	hub         *Hub
	name, input stream.Channel
	inputs      []stream.Channel // input, and any others that it is among the readers of; under hub.mu
	wake        chan struct{}
	live        chan struct{} // closed by the first load

	stopped, reading  context.Context // reading ends first in a shutdown
	stop, stopReading context.CancelFunc

	// The goroutine's own.
	view      view
	refresh   time.Duration // longest without news before the Source is read, if set
	loaded    bool
	forgotten bool     // the Engine has said so of its market, so a refusal is final
	watched   []string // the markets of its question
	unwatch   []func()
	snapshot  []byte // of the view as last flushed, once somebody has needed it

	inboxMu sync.Mutex
	inbox   []stream.Message // nil stands where messages may be missing

	mu          sync.Mutex
	joining     map[*client]requestID
	subscribers map[*client]struct{}
}

func newTopic(h *Hub, name stream.Channel) *topic {
	t := &topic{
		hub: h, name: name, input: name, wake: make(chan struct{}, 1), live: make(chan struct{}),
		joining: map[*client]requestID{}, subscribers: map[*client]struct{}{},
	}
	t.stopped, t.stop = context.WithCancel(context.Background())
	t.reading, t.stopReading = context.WithCancel(t.stopped)
	var audit time.Duration
	if h.options.Feed != nil {
		audit = auditInterval
	}
	switch name.Kind {
	case stream.KindDepth:
		t.view, t.refresh = &depthView{channel: name}, audit
	case kindImplied:
		t.view, t.refresh = &impliedView{depthView: depthView{channel: name}}, audit
		t.input.Kind = stream.KindDepth
	case kindOrderbook:
		t.view, t.refresh = &orderbookView{depthView: depthView{channel: name}}, audit
		t.input.Kind = stream.KindDepth
	case stream.KindTrade:
		t.view = &tradeView{channel: name}
		if name != stream.AllTrades {
			t.refresh = audit
		}
	case stream.KindTicker:
		t.view, t.refresh = &tickerView{market: name.Key}, audit
		if audit == 0 {
			t.refresh = h.options.TickerInterval
		}
	case stream.KindStatus:
		t.view, t.refresh = &statusView{market: name.Key}, audit
		if name == stream.AllStatuses {
			t.view, t.refresh = &newsView{}, 0
		}
	case stream.KindAccount:
		t.view = &accountView{user: name.Key}
	}
	if h.options.Feed == nil {
		t.post(nil)
	}
	return t
}

func (t *topic) post(messages ...stream.Message) {
	t.inboxMu.Lock()
	if len(t.inbox) > inboxLimit {
		t.inbox = []stream.Message{nil}
	}
	t.inbox = append(t.inbox, messages...)
	t.inboxMu.Unlock()
	signal(t.wake)
}

// receive posts what a Feed delivers.
func (t *topic) receive(text []byte) {
	if text == nil {
		t.post(nil)
		return
	}
	m, err := stream.Decode(text)
	if err == nil && m.Channel() != t.input && (stream.Channel{Kind: m.Channel().Kind}) != t.input {
		err = errors.New("it belongs to another channel")
	}
	if err != nil {
		t.hub.options.Logger.Warn("wshub: a message from the feed is malformed", "channel", t.input.String(), "error", err)
		m = nil
	}
	t.post(m)
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (t *topic) run() {
	if feed := t.hub.options.Feed; feed != nil {
		defer feed.Subscribe(t.input.String(), t.receive)()
	}
	defer func() {
		for _, cancel := range t.unwatch {
			cancel()
		}
	}()
	var paused, stale <-chan time.Time
	for {
		news := false
		select {
		case <-t.stopped.Done():
			return
		case <-t.hub.closing:
			t.drain()
			t.flush()
			return
		case <-t.wake:
			news = t.drain()
		case <-paused:
			paused = nil
		case <-stale:
			t.check()
			news = true
		}
		if news && t.refresh > 0 {
			stale = time.After(t.refresh)
		}
		if paused == nil && (t.reread() || t.flush()) {
			paused = t.pause()
		}
		t.admit()
	}
}

// pause returns when the next changes may go out, or nil for at once.
func (t *topic) pause() <-chan time.Time {
	var d time.Duration
	switch t.input.Kind {
	case stream.KindDepth:
		d = max(mergeInterval, t.rereadPause())
	case stream.KindTrade:
		// Writing to everybody takes about this long anyway. Starting again sooner would fill the
		// cores with short writes, and deliver every trade later.
		t.mu.Lock()
		d = min(time.Duration(len(t.subscribers))*writeCost, gatherLimit)
		t.mu.Unlock()
	}
	if d < time.Millisecond {
		return nil
	}
	return time.After(d)
}

// drain gives the view what is in the inbox, and reports whether there was anything.
func (t *topic) drain() bool {
	t.inboxMu.Lock()
	messages := t.inbox
	t.inbox = nil
	t.inboxMu.Unlock()

	t.admit() // whoever joined before a message was posted must get it

	fresh := false // the Source has been read since these messages were posted
	for i, m := range messages {
		if n, ok := m.(*stream.Notice); ok && n.Of == stream.Forgotten && t.name != stream.AllStatuses {
			t.forgotten = true // unless its ID has been given to another market since, the load ends the topic
			if fresh = t.load(); !fresh {
				break
			}
			continue
		}
		lost := m == nil && (i == 0 || messages[i-1] != nil)
		// An old status may have been applied over a fresh one.
		gap := m != nil && t.loaded && !t.view.apply(m) && (!fresh || t.name.Kind == stream.KindStatus)
		if !lost && !gap {
			continue
		}
		if t.loaded {
			t.hub.count.resyncs.Add(1)
		}
		if fresh = t.load(); !fresh {
			break
		}
	}
	return len(messages) > 0
}

func (t *topic) load() bool { return t.read(t.view.load) }

func (t *topic) check() bool {
	if v, ok := t.view.(checker); ok {
		return t.read(v.check)
	}
	return t.load()
}

// read reads the Source until it succeeds, the topic ends, or it is clear that it never will.
func (t *topic) read(catchUp func(context.Context, Source) error) bool {
	for pause := 20 * time.Millisecond; t.reading.Err() == nil; pause = min(2*pause, longestPause) {
		t.flush() // what came before is not held up by a Source that is away
		ctx, cancel := context.WithTimeout(t.reading, readTimeout)
		err := catchUp(ctx, t.hub.currentSource())
		cancel()
		switch {
		case err == nil:
			if !t.loaded {
				close(t.live)
			}
			t.loaded, t.forgotten, t.snapshot = true, false, nil
			t.watchQuestion()
			t.flush()
			t.admit()
			return true
		case wire.IsRefusal(err) && (!t.loaded || t.forgotten || pause == longestPause):
			// A stream that has worked is given a few seconds: a new Source may still be setting up.
			t.hub.endWithError(t, problemOf(err))
		case errors.Is(err, crossbook.ErrMarketNotFound): // with a Feed, this is how a market is seen to be forgotten
		case t.reading.Err() == nil:
			t.hub.options.Logger.Warn("wshub: reading a snapshot failed and will be retried", "stream", t.name.String(), "error", err)
		}
		select {
		case <-time.After(pause):
		case <-t.reading.Done():
		}
	}
	return false
}

// flush sends the subscribers the view's changes, and reports whether there were any.
func (t *topic) flush() bool {
	messages := t.view.changes()
	if len(messages) == 0 {
		return false
	}
	t.snapshot = nil
	b := newBatch(messages...)
	t.mu.Lock()
	defer t.mu.Unlock()
	for c := range t.subscribers {
		c.send(b)
	}
	return true
}

// admit gives those who are joining their snapshot, after which they get every change.
func (t *topic) admit() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.loaded || len(t.joining) == 0 {
		return
	}
	if t.snapshot == nil {
		t.snapshot = t.view.snapshot()
	}
	for c, id := range t.joining {
		c.confirm(t.name, "subscribed", id)
		if t.snapshot != nil {
			c.send(newBatch(t.snapshot))
		}
		t.subscribers[c] = struct{}{}
	}
	clear(t.joining)
}

func (t *topic) join(c *client, id requestID) {
	t.mu.Lock()
	t.joining[c] = id
	t.mu.Unlock()
	signal(t.wake)
}

// leave removes c, and returns how many others have subscribed or are joining.
func (t *topic) leave(c *client) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.joining, c)
	delete(t.subscribers, c)
	return len(t.joining) + len(t.subscribers)
}

// clients returns the subscribers, and those who are joining with their requests' IDs.
func (t *topic) clients() map[*client]requestID {
	t.mu.Lock()
	defer t.mu.Unlock()
	all := maps.Clone(t.joining)
	for c := range t.subscribers {
		all[c] = t.joining[c]
	}
	return all
}
