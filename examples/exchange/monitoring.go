package main

import (
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

const probeTimeout = 2 * time.Second

// probe answers 200, or 503 with check's error. Anybody can ask, so that must tell no secrets.
func probe(check func(context.Context) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), probeTimeout)
		defer cancel()
		if err := check(ctx); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n") // fails only if the sender has gone
	}
}

// healthy fails if the process needs restarting.
func (x *exchange) healthy(context.Context) error {
	if x.node != nil && x.node.engine.Err() != nil {
		return crossbook.ErrStopped
	}
	return nil
}

// ready fails if traffic should go to another process.
func (x *exchange) ready(ctx context.Context) error {
	if x.node != nil {
		select {
		case <-x.node.leading:
		default:
			return errors.New("standing by")
		}
	}
	if x.redis != nil && x.redis.Ping(ctx).Err() != nil {
		return errors.New("no answer from Redis")
	}
	return x.healthy(ctx)
}

func (x *exchange) metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	if x.node != nil {
		registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { report(out).engine(x.node.engine.Stats()) }))
	}
	if x.hub != nil {
		registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { report(out).hub(x.hub.Stats()) }))
	}
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// report takes the metrics of one scrape.
type report chan<- prometheus.Metric

func (r report) engine(s crossbook.Stats) {
	leader := 1
	if s.Follower {
		leader = 0
	}
	r.gauge("leader", "1 if this Engine takes commands.", leader)
	r.gauge("markets", "Markets, settled ones too.", s.Markets)
	r.gauge("users", "Users who hold something, or for whom something is set.", s.Users)
	r.gauge("open_orders", "Resting orders.", s.OpenOrders)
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

func (r report) hub(s wshub.Stats) {
	r.gauge("ws_connections", "Open WebSocket connections.", s.Connections)
	r.gauge("ws_subscriptions", "Subscriptions over all connections.", s.Subscriptions)
	r.counter("ws_messages_total", "Messages written to clients.", s.Messages)
	r.counter("ws_refused_total", "Connections refused.", s.Refused)
	r.counter("ws_slow_clients_total", "Clients disconnected for being slow.", s.SlowClients)
	r.counter("ws_resyncs_total", "Streams read afresh after a possible loss.", s.Resyncs)
}

func (r report) gauge(name, help string, n int) { r.add(name, help, prometheus.GaugeValue, float64(n)) }

func (r report) counter(name, help string, n uint64) {
	r.add(name, help, prometheus.CounterValue, float64(n))
}

func (r report) add(name, help string, kind prometheus.ValueType, value float64) {
	r <- prometheus.MustNewConstMetric(prometheus.NewDesc("crossbook_"+name, help, nil, nil), kind, value)
}
