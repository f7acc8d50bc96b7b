//go:build unix

package postgres_test

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
)

type action int

const (
	deposit action = iota
	withdraw
	readBalance
	placeOrder
	actions // how many there are
)

// Request is a client's call. Key makes it safe to repeat.
type Request struct {
	Action    action
	Key, User string
	Number    int // of points, or of an order in the series
}

// Answer is a definite reply to a Request.
type Answer struct {
	Refused bool
	Number  int // the balance, or the order's ID
}

// Do returns an error if the request has to be sent again, here or elsewhere.
func (s *Service) Do(r Request, answer *Answer) (err error) {
	if s.engine.Stats().Follower {
		return crossbook.ErrFollower // its reads run behind
	}
	ctx := context.Background()
	points := crossbook.Transfer{ID: r.Key, User: r.User, Asset: "points", Amount: decimal.NewFromInt(int64(r.Number))}
	switch r.Action {
	case deposit:
		return s.engine.Deposit(ctx, points)
	case withdraw:
		if err = s.engine.Withdraw(ctx, points); errors.Is(err, crossbook.ErrInsufficientFunds) {
			answer.Refused, err = true, nil
		}
		return err
	case readBalance:
		balance, err := s.engine.Balance(ctx, r.User, "points")
		answer.Number = int(balance.Available.IntPart())
		return err
	}
	order := nthOrder(r.Number)
	order.ClientID = r.Key
	result, err := s.engine.Place(ctx, order)
	answer.Number = int(result.Order.ID)
	return err
}

// model is one counter for each user's points, and one for the IDs of orders.
var model = porcupine.Model{
	Partition: func(operations []porcupine.Operation) [][]porcupine.Operation {
		byCounter := map[string][]porcupine.Operation{}
		for _, operation := range operations {
			user := operation.Input.(Request).User // empty for an order
			byCounter[user] = append(byCounter[user], operation)
		}
		return slices.Collect(maps.Values(byCounter))
	},
	Init: func() any { return 0 },
	Step: func(state, input, output any) (bool, any) {
		count, r, answer := state.(int), input.(Request), output.(Answer)
		switch {
		case r.Action == deposit:
			return true, count + r.Number
		case r.Action == withdraw && answer.Refused:
			return count < r.Number, count
		case r.Action == withdraw:
			return count >= r.Number, count - r.Number
		case r.Action == readBalance:
			return answer.Number == count, count
		}
		return answer.Number == count+1, count + 1
	},
}

// recorder keeps what clients have seen.
type recorder struct {
	clock      atomic.Int64
	mu         sync.Mutex
	operations []porcupine.Operation
}

// record calls send, and keeps its answer unless it fails.
func (r *recorder) record(request Request, send func(Request, *Answer) error) error {
	var answer Answer
	called := r.clock.Add(1)
	if err := send(request, &answer); err != nil {
		return err
	}
	returned := r.clock.Add(1)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.operations = append(r.operations, porcupine.Operation{Input: request, Output: answer, Call: called, Return: returned})
	return nil
}

func (r *recorder) count() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.operations)
}

func (r *recorder) verdict() porcupine.CheckResult {
	return porcupine.CheckOperationsTimeout(model, r.operations, deadline)
}

// unaware is a Store that never learns of another writer's batches.
type unaware struct {
	crossbook.Store
	last uint64
}

func (s *unaware) Append(ctx context.Context, b crossbook.Batch) error {
	s.last = b.Last
	return s.Store.Append(ctx, b)
}

func (s *unaware) Last(context.Context) (uint64, error) { return s.last, nil }

func TestTheCheckCatchesAStaleRead(t *testing.T) {
	t.Parallel()
	url := pgserver.Start(t).URL()
	for want, wrap := range map[porcupine.CheckResult]func(crossbook.Store) crossbook.Store{
		porcupine.Ok:      func(s crossbook.Store) crossbook.Store { return s },
		porcupine.Illegal: func(s crossbook.Store) crossbook.Store { return &unaware{Store: s} },
	} {
		c := configOf(url)
		c.Journal = string(want)
		deposed := &Service{openEngine(t, crossbook.Options{Store: wrap(openStore(t, c))})}
		require.NoError(t, setUp(t.Context(), deposed.engine))
		leader := &Service{openEngine(t, crossbook.Options{Store: openStore(t, c), Follow: true})}
		require.NoError(t, leader.engine.Promote(t.Context()))

		var r recorder
		require.NoError(t, r.record(Request{Action: deposit, Key: "a", User: "ann", Number: 5}, leader.Do))
		if read := (Request{Action: readBalance, User: "ann"}); r.record(read, deposed.Do) != nil {
			require.NoError(t, r.record(read, leader.Do))
		}
		assert.Equal(t, want, r.verdict())
	}
}
