// Package monitor serves the probes and the Prometheus metrics of one process of a venue. Package
// service mounts them for you. docs/operations.md says what they answer.
//
//	process := monitor.Process{Engine: engine, History: follower, API: api, Streams: hub}
//	mux.Handle("GET /healthz", process.Health())
//	mux.Handle("GET /readyz", process.Readiness())
//	mux.Handle("GET /metrics", forOperators(process.Metrics()))
package monitor

import (
	"context"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// Process is the parts that run in one process. Any of them may be nil.
type Process struct {
	Engine  *crossbook.Engine
	History *history.Follower
	API     *httpapi.Handler
	Streams *wshub.Hub
	// Ready is a further condition of readiness, such as that Redis answers. Its context ends after two
	// seconds. Anybody can read its error, which must therefore tell no secrets.
	Ready func(context.Context) error
}
