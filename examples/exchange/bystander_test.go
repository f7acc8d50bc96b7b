package main

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

const (
	bystanderAddress  = "127.0.0.3"
	bystanderInterval = 50 * time.Millisecond
	// afterLastOrder is how long the History, and then the stream, are waited for. What has not
	// come by then counts as coming then.
	afterLastOrder = 5 * time.Second
)

// BenchmarkBystander has a user place 20 orders a second in a market of their own, beside each of
// the scenarios. The exchange, the load and the bystander are separate processes, and the exchange
// has its default limits. With -benchtime 200x, each scenario lasts ten seconds.
//
//	refused          the bystander's orders that were not taken
//	p99-ms, max-ms   from when an order was due until its answer
//	stream-p99-ms    from when it was due until it showed on the account stream
//	shut-out         1 if the bystander could not open another WebSocket at the end
//	history-ms       from when the last order was due until the History showed it
//	history-alarm    1 if /readyz?history failed at the end
//	start-ms         until the exchange listened
//	peak-MB          the most memory that any one process of the exchange held
//	load-served/s    the load's requests that were served
//	load-refused-%   and the share that was refused
//	honest-refused   the refusals among those of its requests that must never be refused
func BenchmarkBystander(b *testing.B) {
	if runtime.GOOS != "linux" {
		b.Skip("it needs Linux, for its loopback addresses and /proc")
	}
	for _, s := range scenarios {
		b.Run("one/"+s.name, func(b *testing.B) { s.measure(b, inOneProcess) })
		if !s.needsHistory {
			b.Run("redis/"+s.name, func(b *testing.B) { s.measure(b, throughRedis) })
		}
	}
}

type layout int

const (
	inOneProcess layout = iota
	throughRedis        // which has no History
)

// start returns the processes of an exchange. The first serves the API, and the last the streams.
func (l layout) start(b *testing.B, data string) []*process {
	run := func(args ...string) *process {
		p := &process{t: b, env: []string{secretVariable + "=" + testSecret}, args: append(args, "-addr", "127.0.0.1:0", "-data", data)}
		p.spawn()
		return p.listening()
	}
	if l == inOneProcess {
		return []*process{run()}
	}
	redis := redistest.Start(b).URL()
	return []*process{run("-redis", redis, "-role", "api"), run("-redis", redis, "-role", "engine"), run("-redis", redis, "-role", "ws")}
}

func (s scenario) measure(b *testing.B, l layout) {
	data := s.prepare(b, l)
	require.NoError(b, exec.CommandContext(b.Context(), "sync").Run()) // or the journal would wait behind what the build and the seed wrote
	began := time.Now()
	exchange := l.start(b, data)
	startUp := time.Since(began)
	api, streams := exchange[0].url, exchange[len(exchange)-1].url

	user := newBystander(b, api, streams)
	load := &process{t: b, env: []string{loadVariable + "=" + s.name}, args: []string{api, streams}}
	load.spawn()
	eventually(b, func(c *assert.CollectT) { assert.Contains(c, load.log.String(), loadBegins) })
	user.trade()
	b.ReportMetric(oneIf(user.isShutOut()), "shut-out")
	if l == inOneProcess {
		b.ReportMetric(oneIf(exchange[0].send(b, "GET /readyz?history", "").status != http.StatusOK), "history-alarm")
	}
	load.stop()

	if l == inOneProcess {
		b.ReportMetric(milliseconds(user.awaitHistory()), "history-ms")
	}
	user.report()
	reportLoad(b, load)
	b.ReportMetric(milliseconds(startUp), "start-ms")
	b.ReportMetric(peakMegabytes(b, exchange), "peak-MB")
	b.ReportMetric(0, "ns/op") // which the schedule fixes
}

// bystander is a user who keeps to their own market.
type bystander struct {
	b *testing.B
	*caller

	mu      sync.Mutex
	answers []time.Duration
	taken   map[string]time.Time // when each order that was taken was due, by its client ID
	shown   map[string]time.Time // when each came on the stream
}

func newBystander(b *testing.B, api, streams string) *bystander {
	u := &bystander{b: b, caller: newCaller(bystanderAddress, api, streams), taken: map[string]time.Time{}, shown: map[string]time.Time{}}
	conn, err := u.open(b.Context(), "bystander", subscription("account"))
	require.NoError(b, err)
	b.Cleanup(func() { _ = conn.CloseNow() })
	_, snapshot, err := conn.Read(b.Context())
	require.NoError(b, err)
	require.Contains(b, string(snapshot), `"snapshot":true`)
	go u.follow(conn)
	return u
}

func (u *bystander) follow(conn *websocket.Conn) {
	for {
		_, message, err := conn.Read(u.b.Context())
		now := time.Now()
		var change struct {
			Data struct{ Orders []crossbook.Order }
		}
		if err != nil || json.Unmarshal(message, &change) != nil {
			return // the orders that it misses count as late
		}
		u.mu.Lock()
		for _, o := range change.Data.Orders {
			if _, seen := u.shown[o.ClientID]; !seen {
				u.shown[o.ClientID] = now
			}
		}
		u.mu.Unlock()
	}
}

// trade sends each order when it is due, whether or not the last has been answered.
func (u *bystander) trade() {
	var orders sync.WaitGroup
	for i, began := 0, time.Now(); u.b.Loop(); i++ {
		due := began.Add(time.Duration(i) * bystanderInterval)
		time.Sleep(time.Until(due))
		orders.Go(func() { u.place(strconv.Itoa(i), due) })
	}
	orders.Wait()
}

func (u *bystander) place(id string, due time.Time) {
	status, _ := u.call("bystander", "POST /api/v1/orders",
		fmt.Sprintf(`{"market":"quiet","side":"buy","outcome":"yes","price":1,"quantity":1,"client_id":%q}`, id))
	took := time.Since(due)
	u.mu.Lock()
	defer u.mu.Unlock()
	u.answers = append(u.answers, took)
	if status == http.StatusCreated {
		u.taken[id] = due
	}
}

func (u *bystander) isShutOut() bool {
	ctx, cancel := context.WithTimeout(u.b.Context(), afterLastOrder)
	defer cancel()
	conn, err := u.open(ctx, "bystander")
	if err == nil {
		_ = conn.CloseNow() // it has served its purpose
	}
	return err != nil
}

// lags returns how late each order that was taken came on the stream, and whether all have come.
func (u *bystander) lags() (lags []time.Duration, complete bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	complete = true
	for id, due := range u.taken {
		shown, seen := u.shown[id]
		if !seen {
			shown, complete = time.Now(), false
		}
		lags = append(lags, shown.Sub(due))
	}
	return lags, complete
}

func (u *bystander) report() {
	var lags []time.Duration
	waitFor(func() (complete bool) {
		lags, complete = u.lags()
		return complete
	})
	u.b.ReportMetric(float64(len(u.answers)-len(u.taken)), "refused")
	u.b.ReportMetric(milliseconds(p99(u.answers)), "p99-ms")
	u.b.ReportMetric(milliseconds(slices.Max(u.answers)), "max-ms")
	if len(lags) > 0 {
		u.b.ReportMetric(milliseconds(p99(lags)), "stream-p99-ms")
	}
}

// awaitHistory returns how long it was until the History had the last order that was taken.
func (u *bystander) awaitHistory() time.Duration {
	if len(u.taken) == 0 {
		return 0
	}
	last := slices.MaxFunc(slices.Collect(maps.Keys(u.taken)), func(a, b string) int { return u.taken[a].Compare(u.taken[b]) })
	reader := client{url: u.api}.with("Authorization", bearer("bystander"))
	waitFor(func() bool {
		return strings.Contains(reader.send(u.b, "GET /api/v1/history/orders?limit=20", "").body, fmt.Sprintf(`"client_id":%q`, last))
	})
	return time.Since(u.taken[last])
}

func waitFor(condition func() bool) {
	for began := time.Now(); !condition() && time.Since(began) < afterLastOrder; {
		time.Sleep(pollInterval)
	}
}

func reportLoad(b *testing.B, load *process) {
	var t tally
	require.NoError(b, json.Unmarshal([]byte(strings.TrimPrefix(load.log.String(), loadBegins)), &t))
	assert.Empty(b, t.Mistake, "the load is not what it is meant to be")
	b.ReportMetric(float64(t.Served)/t.Seconds, "load-served/s")
	b.ReportMetric(100*float64(t.Refused)/float64(max(1, t.Served+t.Refused)), "load-refused-%")
	b.ReportMetric(float64(t.HonestRefused), "honest-refused")
}

var peakLine = regexp.MustCompile(`VmHWM:\s+(\d+) kB`)

func peakMegabytes(b *testing.B, processes []*process) (peak float64) {
	for _, p := range processes {
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
		require.NoError(b, err, "the process has died")
		kibibytes, err := strconv.ParseFloat(peakLine.FindStringSubmatch(string(status))[1], 64)
		require.NoError(b, err)
		peak = max(peak, kibibytes*1024/1e6)
	}
	return peak
}

func p99(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[(len(times)*99-1)/100]
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
