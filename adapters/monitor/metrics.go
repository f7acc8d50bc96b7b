package monitor

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// Metrics serves those of each part, named crossbook_*, and those of Go and of the process. It serves
// whoever asks, so put a check in front of it.
func (p Process) Metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.CollectorFunc(p.collect),
	)
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

func (p Process) collect(out chan<- prometheus.Metric) {
	r := report(out)
	if p.Engine != nil {
		r.engine(p.Engine.Stats())
	}
	if p.History != nil {
		r.history(p.History.Status())
	}
	if p.API != nil {
		r.api(p.API.Stats())
	}
	if p.Streams != nil {
		r.hub(p.Streams.Stats())
	}
}

// report takes the metrics of one scrape.
type report chan<- prometheus.Metric

func (r report) engine(s crossbook.Stats) {
	r.flag("leader", "1 if this Engine takes commands.", !s.Follower)
	r.gauge("markets", "Markets, settled ones too.", s.Markets)
	r.gauge("users", "Users who hold something, or for whom something is set.", s.Users)
	r.gauge("open_orders", "Orders that rest or wait.", s.OpenOrders)
	r.gauge("backlog_events", "Events waiting to be published.", int(s.Backlog))
	r.add("backlog_age_seconds", "How long the oldest of those events has waited.", prometheus.GaugeValue, s.BacklogAge.Seconds())
	r.counter("events_total", "Events that are durable.", s.Durable)
	r.counter("orders_total", "Orders ever accepted.", s.Orders)
	r.counter("trades_total", "Trades ever made.", s.Trades)
	r.counter("commands_total", "Commands run by this process.", s.Commands)
	r.counter("refusals_total", "Commands refused by this process.", s.Refusals)
	r.counter("batches_total", "Batches written to the journal, or followed.", s.Batches)
	r.counter("snapshots_total", "Snapshots written.", s.Snapshots)
	r.counter("publish_failures_total", "Failed attempts to publish events.", s.PublishFailures)
}

func (r report) history(s history.Status) {
	r.flag("history_failed", "1 if the History is damaged, or cannot record.", s.Err != nil)
	r.flag("history_rebuilding", "1 until the History has caught up after a start.", s.Rebuilding)
	r.gauge("history_behind_events", "Events in the journal that the History has yet to record.", int(s.Journal-s.Recorded))
	r.add("history_lag_seconds", "How long the oldest of those events has waited.", prometheus.GaugeValue, s.Lag.Seconds())
}

func (r report) api(s httpapi.Stats) {
	refused := prometheus.NewDesc("crossbook_http_refused_total", "Requests that got a 429, by the limit that they met.", []string{"limit"}, nil)
	for limit, n := range map[string]uint64{"rate": s.OverRate, "cancels": s.OverCancels, "work": s.OverWork, "busy": s.Busy} {
		r <- prometheus.MustNewConstMetric(refused, prometheus.CounterValue, float64(n), limit)
	}
}

func (r report) hub(s wshub.Stats) {
	r.gauge("ws_connections", "Open WebSocket connections.", s.Connections)
	r.gauge("ws_subscriptions", "Subscriptions over all connections.", s.Subscriptions)
	r.gauge("ws_queued_bytes", "Bytes waiting to be written to clients.", s.QueuedBytes)
	r.counter("ws_messages_total", "Messages written to clients.", s.Messages)
	r.counter("ws_refused_total", "Connections refused.", s.Refused)
	r.counter("ws_limited_total", "Of those, for their sender's limits.", s.Limited)
	r.counter("ws_slowed_total", "Requests and updates that waited for their sender's share.", s.Slowed)
	r.counter("ws_slow_clients_total", "Clients disconnected for being slow.", s.SlowClients)
	r.counter("ws_evicted_total", "Of those, because too much was waiting for all clients together.", s.Evicted)
	r.counter("ws_resyncs_total", "Streams read afresh after a possible loss.", s.Resyncs)
}

func (r report) flag(name, help string, set bool) {
	if set {
		r.gauge(name, help, 1)
	} else {
		r.gauge(name, help, 0)
	}
}

func (r report) gauge(name, help string, n int) { r.add(name, help, prometheus.GaugeValue, float64(n)) }

func (r report) counter(name, help string, n uint64) {
	r.add(name, help, prometheus.CounterValue, float64(n))
}

func (r report) add(name, help string, kind prometheus.ValueType, value float64) {
	r <- prometheus.MustNewConstMetric(prometheus.NewDesc("crossbook_"+name, help, nil, nil), kind, value)
}
