package postgres

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

const (
	// electionPoll is how often a candidate looks at the lease, and a leader at the journal.
	electionPoll = 100 * time.Millisecond
	// reconnectGrace is how long a leader whose connection was cut has to make another.
	reconnectGrace = 500 * time.Millisecond
)

// Node is an Engine that stands for election. It serves reads from the start, and refuses commands
// with [crossbook.ErrFollower] until it is elected. Do not call its Promote.
//
// It leads until it is closed, stops, or is replaced. A Node that has been replaced stops, even if
// it is idle: Done is closed, and Err matches [crossbook.ErrFenced]. Close it, and Join again.
type Node struct {
	*crossbook.Engine
	elected chan struct{}
	unfit   atomic.Pointer[error] // why it can never lead
}

// Err is the Engine's, unless the database refused what the Node must do to lead. Then the Node has
// closed itself so that another may lead, and Err matches [crossbook.ErrStopped] and gives the cause.
func (n *Node) Err() error {
	err := n.Engine.Err()
	if cause := n.unfit.Load(); err != nil && cause != nil {
		return *cause
	}
	return err
}

// Elected is closed once the Node takes commands. It stays open if the Node stops before that, so
// wait for Done too.
func (n *Node) Elected() <-chan struct{} { return n.elected }

func (n *Node) leads() bool {
	select {
	case <-n.elected:
		return true
	default:
		return false
	}
}

// Join opens an Engine on a journal, as one of any number of which one at a time leads. It returns
// without waiting for the election. ctx bounds the opening only. Join sets o.Store and o.Follow,
// and returns the errors of [OpenStore] and [crossbook.Open].
//
// The election only decides who tries to write. That a replaced leader acknowledges nothing more
// rests on the order of the journal, and not on any clock.
func Join(ctx context.Context, c Config, o crossbook.Options) (*Node, error) {
	return join(ctx, c, o, crossbook.Open)
}

// JoinWithHistory is [Join] for a Node whose journal f follows, as standby and as leader. It also
// returns the errors of [history.Follower.OpenEngine].
func JoinWithHistory(ctx context.Context, c Config, o crossbook.Options, f *history.Follower) (*Node, error) {
	if f == nil {
		return nil, invalid("Follower", "is required")
	}
	return join(ctx, c, o, f.OpenEngine)
}

func join(ctx context.Context, c Config, o crossbook.Options, open func(context.Context, crossbook.Options) (*crossbook.Engine, error)) (*Node, error) {
	if o.Store != nil {
		return nil, invalid("Store", "must be nil, since Join opens its own")
	}
	c.Logger = cmp.Or(c.Logger, o.Logger)
	store, err := OpenStore(ctx, c)
	if err != nil {
		return nil, err
	}
	store.candidate = 1 + rand.Int64N(math.MaxInt64)
	o.Store, o.Follow = store, true
	engine, err := open(ctx, o)
	if err != nil {
		return nil, err
	}
	node := &Node{Engine: engine, elected: make(chan struct{})}
	store.electing.Go((&election{node: node, db: store.db, candidate: store.candidate}).run)
	return node, nil
}

// standing is what the procedure campaign says of the lease.
type standing string

const (
	won       standing = "won"
	abandoned standing = "abandoned"
)

// election is one Node's part in choosing the leader.
type election struct {
	node      *Node
	db        *database
	candidate int64

	abandonedAt time.Time // since when the lease has been abandoned, or zero
	failing     bool
}

// run campaigns until the Engine ends. The lease is renewed while the Engine catches up.
func (e *election) run() {
	life, end := context.WithCancel(context.Background())
	var tasks sync.WaitGroup
	tasks.Go(func() {
		<-e.node.Done()
		end()
	})
	tasks.Go(func() { e.watchForSuccessor(life) })

	var withdraw func() // nil without the lease
	for alive := true; alive; alive = sleep(life, electionPoll) {
		switch holding, known := e.campaign(life); {
		case holding && withdraw == nil:
			term, cancel := context.WithCancel(life)
			var promoting sync.WaitGroup
			promoting.Go(func() { e.promote(term) })
			withdraw = func() {
				cancel()
				promoting.Wait()
			}
		case known && !holding && withdraw != nil:
			e.db.Logger.Warn("crossbook: another engine has been elected")
			withdraw()
			withdraw = nil
		}
	}
	if withdraw != nil {
		withdraw()
	}
	tasks.Wait()
	// If this fails, the lease passes on when the session ends.
	_ = e.db.attempt(context.Background(), tidyTimeout, statement(`CALL crossbook.resign($1, $2)`, []any{e.db.Journal, e.candidate}))
}

// campaign takes or renews the lease if it can. known is false if the database did not answer.
func (e *election) campaign(ctx context.Context) (holding, known bool) {
	// Whatever cut this candidate off, such as a failover, may have cut the leader off too.
	challenge := !e.abandonedAt.IsZero() && time.Since(e.abandonedAt) >= reconnectGrace && !e.db.troubledWithin(e.db.Lease)

	var lease standing
	err := e.db.attempt(ctx, e.db.Lease, statement(`CALL crossbook.campaign($1, $2, $3, $4, NULL)`,
		[]any{e.db.Journal, e.candidate, e.db.Lease, challenge}, &lease))
	if err != nil {
		if refused(err) && !e.node.leads() { // a leader serves for as long as it can append
			e.giveUp(fmt.Errorf("standing for election: %w", err))
		} else if !e.failing && ctx.Err() == nil {
			e.db.Logger.Warn("crossbook: the election cannot reach the database, and will try again", "error", err)
		}
		e.failing, e.abandonedAt = true, time.Time{}
		return false, false
	}
	e.failing = false
	if lease != abandoned {
		e.abandonedAt = time.Time{}
	} else if e.abandonedAt.IsZero() {
		e.abandonedAt = time.Now()
	}
	return lease == won, true
}

// promote makes the Engine the leader, unless it is or the term ends first.
func (e *election) promote(term context.Context) {
	if e.node.leads() {
		return
	}
	for alive := true; alive; alive = sleep(term, electionPoll) {
		err := e.node.Promote(term)
		if err == nil {
			e.db.Logger.Info("crossbook: this engine has been elected")
			close(e.node.elected)
			return
		}
		if refused(err) {
			e.giveUp(err)
			return
		}
		if term.Err() == nil {
			e.db.Logger.Warn("crossbook: the elected engine could not be promoted", "error", err)
		}
	}
}

// giveUp stops a Node that would fail in the same way for ever, perhaps while it holds the lease.
func (e *election) giveUp(cause error) {
	if e.node.unfit.CompareAndSwap(nil, new(fmt.Errorf("%w: %w", crossbook.ErrStopped, cause))) {
		e.db.Logger.Error("crossbook: this engine cannot lead, and has stopped", "error", cause)
		go e.node.Close() // which waits for the election to end
	}
}

// watchForSuccessor keeps a leader reading, since a read stops an Engine that has been replaced.
func (e *election) watchForSuccessor(ctx context.Context) {
	select {
	case <-e.node.elected:
	case <-ctx.Done():
	}
	for sleep(ctx, electionPoll) {
		_, _ = e.node.Assets(ctx) // Done reports the error that matters
	}
}
