package redisqueue_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

// crashingStore fails one Append, which stops the Engine before its Worker can acknowledge.
type crashingStore struct {
	crossbook.Store
	countdown atomic.Int64
	keeps     bool // the failed batch
}

func (s *crashingStore) Append(ctx context.Context, b crossbook.Batch) error {
	if s.countdown.Add(-1) != 0 {
		return s.Store.Append(ctx, b)
	}
	if s.keeps {
		if err := s.Store.Append(ctx, b); err != nil {
			return err
		}
	}
	return errors.New("crash")
}

// randomScript is dense in what a redelivery could get wrong: refusals that later requests would
// cure, repeated keys, and several requests for one order.
func randomScript(random *rand.Rand, length int) []string {
	script := make([]string, length)
	for i := range script {
		user, order := users[random.IntN(len(users))], 1+random.IntN(2+i/3)
		price, quantity := 3+random.IntN(5), 1+random.IntN(5)
		side := []string{"yes", "no"}[random.IntN(2)]
		switch n := random.IntN(100); {
		case n < 2:
			script[i] = fmt.Sprintf(`{"type":"UPDATE_MARKET","args":{"market":"m","taker_delay_nanos":%d}}`, random.IntN(2)*1e9)
		case n < 5:
			script[i] = fmt.Sprintf(`{"type":"CREATE_ORDER","market":"m","order_type":"MO",%q:%d,"side":"yes","userId":%q}`,
				[]string{"quantity", "budget"}[random.IntN(2)], 2*quantity, user)
		case n < 13:
			script[i] = fmt.Sprintf(`{"type":"PLACE","args":{"market":"m","user":%q,"side":"buy","outcome":%q,"price":6,"quantity":%d,%q:%d}}`,
				user, side, quantity, []string{"stop_price", "trail", "display"}[random.IntN(3)], 1+random.IntN(6))
		case n < 35:
			script[i] = createOrder(user, side, price, quantity)
		case n < 50:
			script[i] = fmt.Sprintf(`{"type":"CREATE_ORDER","market":"m","price":5,"quantity":2,"side":%q,"userId":%q,"client_id":"k%d","time_in_force":%q}`,
				side, user, random.IntN(3), []string{"gtc", "ioc", "fok"}[random.IntN(3)])
		case n < 62:
			script[i] = fmt.Sprintf(`{"type":"CANCEL_ORDER","orderId":%d}`, order)
		case n < 66:
			script[i] = fmt.Sprintf(`{"type":"AMEND","args":{"user":%q,"order":%d,"stop_price":%d}}`, user, order, price)
		case n < 75:
			script[i] = fmt.Sprintf(`{"type":"AMEND","args":{"user":%q,"order":%d,"price":%d}}`, user, order, price)
		case n < 82:
			script[i] = fmt.Sprintf(`{"type":"AMEND","args":{"user":%q,"order":%d,"quantity":%d}}`, user, order, quantity)
		case n < 93:
			script[i] = fmt.Sprintf(`{"type":%q,"args":{"id":"t%d","user":%q,"asset":"INR","amount":25}}`,
				[]string{"DEPOSIT", "DEPOSIT", "WITHDRAW"}[random.IntN(3)], random.IntN(length/4), user)
		case n < 94:
			script[i] = `{"type":"CANCEL_MARKET_ORDERS","args":{"market":"m"}}`
		case n < 95:
			script[i] = fmt.Sprintf(`{"type":"CANCEL_ALL","args":{"user":%q}}`, user)
		case n < 96:
			script[i] = `{"type":"CREATE_ORDER","market":"x","price":5,"quantity":1,"side":"buy","userId":"bob"}`
		case n < 97:
			script[i] = `{"type":"HALT","args":{"market":"m"}}`
		case n < 99:
			script[i] = `{"type":"RESUME","args":{"market":"m"}}`
		default:
			script[i] = `{"type":"GET_DEPTH","market":"m"}`
		}
	}
	return script
}

// play runs a script, with crashes unless random is nil, and returns the replies and the journal.
func play(t *testing.T, rdb *redis.Client, script []string, random *rand.Rand) (replies, journal []string, crashes int) {
	p, memory := newPlain(t, rdb), crossbook.NewMemoryStore()
	defer p.replies.Close()
	p.push(script...)
	for {
		store := &crashingStore{Store: memory}
		engine := openEngine(t, crossbook.Options{Store: store, Clock: func() time.Time { return time.Unix(1e9, 0) }}, "40")
		if random != nil {
			store.keeps = random.IntN(4) > 0
			store.countdown.Store(1 + random.Int64N(3))
		}
		worker := startWorker(t, rdb, engine, redisqueue.WorkerOptions{Batch: 40})
		eventually(t, func() bool {
			return engine.Err() != nil || rdb.Exists(t.Context(), queue, queue+":processing").Val() == 0
		})
		if worker.stop(); engine.Err() != nil {
			require.ErrorIs(t, worker.err, crossbook.ErrStopped)
			crashes++
			continue
		}
		for i := range script {
			got := p.next()
			require.Equal(t, fmt.Sprint("r", i+1), got.Channel)
			replies = append(replies, got.Payload)
		}
		for event, err := range engine.Events(t.Context(), 0) {
			require.NoError(t, err)
			text, err := json.Marshal(event)
			require.NoError(t, err)
			journal = append(journal, string(text))
		}
		return replies, journal, crashes
	}
}

func TestCrashesChangeNeitherTheJournalNorTheReplies(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t, "--appendonly", "no"))
	crashes, passedOver := 0, 0
	for seed := range uint64(40) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			script := randomScript(random, 120)
			require.NoError(t, rdb.FlushAll(t.Context()).Err())
			wantReplies, wantJournal, _ := play(t, rdb, script, nil)
			require.NoError(t, rdb.FlushAll(t.Context()).Err())
			replies, journal, n := play(t, rdb, script, random)
			crashes += n

			require.Equal(t, wantJournal, journal)
			for i, want := range wantReplies {
				wasRefused := strings.Contains(want, `"error"`)
				switch {
				case strings.Contains(replies[i], "a restart lost the reason"):
					passedOver++
					require.True(t, wasRefused || strings.Contains(script[i], "AMEND"), "%s\n%s", script[i], want)
				case wasRefused:
					require.Contains(t, replies[i], `"error"`, script[i])
				default:
					require.Equal(t, want, replies[i], script[i])
				}
			}
		})
	}
	require.Greater(t, crashes, 100)
	require.Positive(t, passedOver)
}

func TestWithoutItsEventsAnAmendmentIsNotRunAgain(t *testing.T) {
	t.Parallel()
	rdb, memory := connect(t, redistest.Start(t)), crossbook.NewMemoryStore()
	p, store := newPlain(t, rdb), &crashingStore{Store: memory, keeps: true}
	engine := openEngine(t, crossbook.Options{Store: store}, "100")
	store.countdown.Store(1)
	p.push(createOrder("bob", "buy", 5, 1), `{"type":"AMEND","args":{"user":"bob","order":1,"price":4}}`)
	<-startWorker(t, rdb, engine, redisqueue.WorkerOptions{}).done

	engine = openEngine(t, crossbook.Options{Store: memory}, "100")
	require.NoError(t, engine.Snapshot(t.Context()))
	require.NoError(t, engine.Prune(t.Context(), engine.Stats().Durable))
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	require.Contains(t, p.next().Payload, `"orderId":"1"`)
	require.Contains(t, p.next().Payload, "outcome_unknown")
	require.EqualValues(t, 1, engine.Stats().Orders)
}

// damagedStore cannot read its journal back once the Engine is open.
type damagedStore struct {
	crossbook.Store
	damaged atomic.Bool
}

func (s *damagedStore) Read(ctx context.Context, from uint64) iter.Seq2[crossbook.Batch, error] {
	if !s.damaged.Load() {
		return s.Store.Read(ctx, from)
	}
	return func(yield func(crossbook.Batch, error) bool) { yield(crossbook.Batch{}, crossbook.ErrCorrupt) }
}

func TestADamagedJournalDoesNotBlockTheQueue(t *testing.T) {
	t.Parallel()
	rdb, store := connect(t, redistest.Start(t)), &damagedStore{Store: crossbook.NewMemoryStore()}
	p, engine := newPlain(t, rdb), openEngine(t, crossbook.Options{Store: store}, "100")
	store.damaged.Store(true)
	require.NoError(t, rdb.RPush(t.Context(), queue+":processing", `{"type":"left","data":`+createOrder("bob", "buy", 5, 1)+`}`).Err())
	worker := startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	require.Contains(t, p.next().Payload, "ORDER_PLACED")
	worker.log.await(t, "stored data is damaged")
}
