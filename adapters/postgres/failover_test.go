//go:build unix

package postgres_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/rpc"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
)

// cluster is engines in child processes, which all publish history, under load from clients.
type cluster struct {
	recorder
	t         *testing.T
	url       string
	processes []*process
	seed      uint64
	clients   uint64
	running   sync.WaitGroup
	stopping  atomic.Bool
}

// startCluster starts a process for each lease. The first one leads.
func startCluster(t *testing.T, url string, leases ...time.Duration) *cluster {
	c := &cluster{t: t, url: url, seed: rand.Uint64()}
	t.Log("seed", c.seed)
	engine := openEngine(t, crossbook.Options{Store: openStore(t, configOf(url))})
	require.NoError(t, setUp(t.Context(), engine))
	require.NoError(t, engine.Close())
	for i, lease := range leases {
		if c.processes = append(c.processes, startProcess(t, url, lease)); i == 0 {
			c.processes[0].awaitLeading()
		}
	}
	c.addClients(6, 0)
	c.awaitProgress()
	return c
}

// addClients starts clients that try the given process first, and the next whenever one fails.
// They never time out, so a paused leader has requests to answer when it wakes.
func (c *cluster) addClients(count, first int) {
	for range count {
		c.clients++
		client, random, target := c.clients, rand.New(rand.NewPCG(c.seed, c.clients)), first
		send := func(r Request, answer *Answer) error {
			for c.processes[target].Call("Service.Do", r, answer) != nil && c.t.Context().Err() == nil {
				target = (target + 1) % len(c.processes)
				time.Sleep(poll)
			}
			return c.t.Context().Err()
		}
		c.running.Go(func() {
			for n := 0; !c.stopping.Load(); n++ {
				r := Request{Action: action(random.IntN(int(actions))), Key: fmt.Sprint(client, "/", n), Number: 1 + random.IntN(280)}
				if r.Action != placeOrder {
					r.User = trader(random.IntN(3))
				}
				if c.record(r, send) != nil {
					return
				}
			}
		})
	}
}

func (c *cluster) awaitProgress() {
	c.t.Helper()
	target := c.count() + 300
	await(c.t, "trading goes on", func() bool { return c.count() >= target })
}

func (c *cluster) awaitLeader() (leader *process) {
	await(c.t, "a process leads", func() bool {
		for _, p := range c.processes {
			if p.status().Leading {
				leader = p
			}
		}
		return leader != nil
	})
	return leader
}

// verify lets every client finish its call, and holds what they saw against the database.
func (c *cluster) verify() {
	t := c.t
	c.awaitProgress()
	c.stopping.Store(true)
	require.NoError(t, receive(t, inBackground(func() error {
		c.running.Wait()
		return nil
	})))
	require.NoError(t, c.awaitLeader().Call("Service.Check", true, new(bool)))

	recovered := openEngine(t, crossbook.Options{Store: openStore(t, configOf(c.url)), Follow: true})
	require.NoError(t, recovered.Check(t.Context()))
	events := eventsOf(t, recovered)
	acknowledged, journaled := map[string][]int{}, map[string][]int{}
	for _, operation := range c.operations {
		switch r, answer := operation.Input.(Request), operation.Output.(Answer); {
		case r.Action == placeOrder:
			acknowledged[r.Key] = []int{answer.Number}
		case r.Action != readBalance && !answer.Refused:
			acknowledged[r.Key] = []int{r.Number}
		}
	}
	for _, e := range events {
		switch {
		case e.Kind == crossbook.EventOrderAccepted:
			journaled[e.Order.ClientID] = append(journaled[e.Order.ClientID], int(e.Order.ID))
		case e.Transfer != nil && e.Transfer.Asset == "points":
			journaled[e.Transfer.ID] = append(journaled[e.Transfer.ID], int(e.Transfer.Amount.IntPart()))
		}
	}
	require.Equal(t, acknowledged, journaled)
	require.NotZero(t, recovered.Stats().Trades)
	requireHistory(t, openHistory(t, configOf(c.url)), events)
	require.Equal(t, porcupine.Ok, c.verdict())
	t.Log(len(c.operations), "calls,", len(events), "events")
}

// The lease never runs out here, so the takeovers do not wait for it.
func TestLeaderKilled(t *testing.T) {
	t.Parallel()
	c := startCluster(t, pgserver.Start(t).URL(), time.Hour, time.Hour, time.Hour)
	for range 2 {
		c.awaitLeader().kill()
		c.awaitProgress()
	}
	c.verify()
}

func TestLeaderPausedAndResumed(t *testing.T) {
	t.Parallel()
	c := startCluster(t, pgserver.Start(t).URL(), 3*time.Second, time.Hour)
	old, successor := c.processes[0], c.processes[1]
	old.signal(syscall.SIGSTOP)
	successor.awaitLeading()
	c.addClients(3, 1)
	c.awaitProgress()

	// These reach the old leader after its state has gone stale, and before it can know.
	var stale []*rpc.Call
	for a := range actions {
		stale = append(stale, old.Go("Service.Do", Request{Action: a, Key: "stale", User: trader(0), Number: 1}, new(Answer), nil))
	}
	c.addClients(3, 0)
	old.signal(syscall.SIGCONT)
	for _, call := range stale {
		require.Error(t, receive(t, call.Done).Error)
	}
	require.Equal(t, Status{Fenced: true}, old.status())
	c.verify()
}

func TestConnectionsCutDuringCommits(t *testing.T) {
	t.Parallel()
	server := pgserver.Start(t)
	p := startProxy(t, server)
	c := startCluster(t, p.url, time.Hour, time.Hour)

	// Batches and history are the only long requests.
	var commits, cuts atomic.Int64
	p.inject(func(request []byte) fault {
		if len(request) < 400 || bytes.Contains(request, []byte("SELECT")) || commits.Add(1)%10 != 0 {
			return none
		}
		return []fault{loseReply, loseRequest, loseReply, delayRequest}[cuts.Add(1)%4]
	})
	await(t, "some requests are held back", func() bool { return cuts.Load() >= 20 })
	p.release()
	await(t, "many commits have been cut", func() bool { return cuts.Load() >= 40 })
	p.inject(func([]byte) fault { return none })
	for range 3 {
		execute(t, server.URL(), `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'crossbook'`)
		c.awaitProgress()
	}
	c.verify()
}

func TestDatabaseFailover(t *testing.T) {
	t.Parallel()
	primary := pgserver.Start(t, "synchronous_commit = off")
	standby := primary.StartStandby()
	c := startCluster(t, primary.URL(standby), time.Hour, time.Hour)
	primary.Kill()
	standby.Promote()
	c.awaitProgress()
	require.True(t, c.processes[0].status().Leading, "the leader rides it out")
	c.verify()
}

func TestDumpTakenUnderLoadRestores(t *testing.T) {
	t.Parallel()
	url := pgserver.Start(t).URL()
	c := startCluster(t, url, time.Hour)
	bin, dump := query[string](t, url, `SELECT setting FROM pg_config WHERE name = 'BINDIR'`), filepath.Join(t.TempDir(), "dump")
	run := func(name string, args ...string) {
		output, err := exec.Command(filepath.Join(bin, name), args...).CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
	before := query[int](t, url, `SELECT crossbook.last_seq('main')`)
	run("pg_dump", "--schema", "crossbook", "--format", "custom", "--file", dump, "--dbname", url)
	original := eventsOf(t, openEngine(t, crossbook.Options{Store: openStore(t, configOf(url)), Follow: true}))
	c.processes[0].kill()

	execute(t, url, `CREATE DATABASE restored`)
	restored := strings.Replace(url, "/postgres?", "/restored?", 1)
	run("pg_restore", "--single-transaction", "--dbname", restored, dump)
	startProcess(t, restored, time.Hour).awaitLeading()
	events := eventsOf(t, openEngine(t, crossbook.Options{Store: openStore(t, configOf(restored)), Follow: true}))
	kept := len(events) - 1 // the last is the promotion
	require.GreaterOrEqual(t, kept, before)
	require.Equal(t, original[:kept], events[:kept])
	requireHistory(t, openHistory(t, configOf(restored)), events)
}
