// Package service runs a whole venue in one process: an Engine that is kept in a directory, its
// history on SQLite, the HTTP API, the WebSocket streams, probes and metrics. docs/guide.md builds
// one step by step.
//
//	venue, err := service.Open(ctx, "data", service.Options{Authenticator: authenticate})
//	if err != nil {
//		return err
//	}
//	err = venue.ListenAndServe(ctx, "127.0.0.1:8080")
//	return errors.Join(err, venue.Close())
//
// For PostgreSQL or for several processes, connect the packages yourself, as examples/exchange does.
package service

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"path/filepath"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/monitor"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// grace is how long requests, and then WebSocket clients, have to finish when a Service stops.
const grace = 10 * time.Second

// Service is an Engine and the parts that serve it. Use its fields, but do not replace or close them.
type Service struct {
	Engine *crossbook.Engine
	// History is a [*history.Follower], whose Status says how it is doing.
	History history.Reader
	// API is served under /api/ and /order/. Its Handle method adds an authenticated route there.
	API *httpapi.Handler
	// Streams is served at /ws and /api/v1/ws/trades.
	Streams *wshub.Hub
	// Mux routes to those two. Add your pages to it. For an http.Server of your own, make the Service
	// itself the handler, which adds the probes and the metrics: see [Service.ServeHTTP].
	Mux *http.ServeMux

	past       *history.Follower
	options    Options
	monitoring map[string]http.Handler // by path
}

// Open opens the venue that is kept in dir, or begins one there. The directory holds the Engine's
// FileStore, and the history in the file history.db. ctx bounds the recovery only. It does not wait
// for a history that is behind, and goes on without one that is damaged.
//
// It returns a [*crossbook.FieldError] for a bad option, and otherwise the errors of
// [crossbook.OpenFileStore] and [history.Follower.OpenEngine].
func Open(ctx context.Context, dir string, o Options) (*Service, error) {
	if err := o.check(dir); err != nil {
		return nil, err
	}
	s := &Service{Mux: http.NewServeMux(), options: o.shared()}
	if err := s.open(ctx, dir); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.Mux.Handle("/api/", s.API)
	s.Mux.Handle("/order/", s.API)
	s.Mux.Handle("GET /ws", s.Streams)
	s.Mux.HandleFunc("GET /api/v1/ws/trades", s.Streams.ServeTrades)
	parts := monitor.Process{Engine: s.Engine, History: s.past, API: s.API, Streams: s.Streams}
	s.monitoring = monitoringOf(parts, s.options.API.Authenticator)
	return s, nil
}

func (s *Service) open(ctx context.Context, dir string) (err error) {
	o := s.options
	if s.Streams, err = wshub.New(o.Streams); err != nil {
		return err
	}
	store, err := crossbook.OpenFileStore(dir) // first, since its lock keeps a second process from the history too
	if err != nil {
		return err
	}
	path, err := filepath.Abs(filepath.Join(dir, "history.db")) // it may be opened again, from another working directory
	if err != nil {
		return errors.Join(err, store.Close())
	}
	s.past = history.NewFollower(func(ctx context.Context) (history.History, error) { return sqlite.OpenHistory(ctx, path) })
	o.Engine.Store, o.Engine.Publisher = store, crossbook.FanOut(s.Streams, o.Engine.Publisher)
	if s.Engine, err = s.past.OpenEngine(ctx, o.Engine); err != nil {
		return err
	}
	s.Streams.Attach(s.Engine)
	s.History, o.API.History = s.past, s.past
	s.API, err = httpapi.New(s.Engine, o.API)
	return err
}

// ListenAndServe serves the Service in plain HTTP at a TCP address, and logs the address once it does.
//
// When ctx ends, it gives the requests in flight ten seconds to finish, and returns nil. If the Engine
// stops first, as on a full disk, it does the same and returns [crossbook.Engine.Err]: the cure is to
// close the Service and open it again. Either way, WebSockets stay open until [Service.Close].
func (s *Service) ListenAndServe(ctx context.Context, addr string) error {
	if addr == "" { // net.Listen would take any port, on every interface
		return &crossbook.FieldError{Field: "addr", Cause: "is required, such as 127.0.0.1:8080"}
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	server := &http.Server{
		Handler:        s,
		MaxHeaderBytes: 32 << 10,
		ReadTimeout:    15 * time.Second,
		WriteTimeout:   30*time.Second + s.options.API.Timeout,
		IdleTimeout:    2 * time.Minute,
		ConnState:      httpapi.BoundConnections(),
		ErrorLog:       slog.NewLogLogger(s.options.Logger.Handler(), slog.LevelWarn),
	}
	if wrap := s.options.Middleware; wrap != nil {
		server.Handler = wrap(s)
	}
	defer server.Close()
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	s.options.Logger.Info("crossbook: listening", "url", "http://"+listener.Addr().String())

	select {
	case err := <-failed:
		return err
	case <-s.Engine.Done():
	case <-ctx.Done():
	}
	s.drain("requests", server.Shutdown)
	return s.Engine.Err()
}

// Close closes the Engine, so that its last events reach the streams and the history, and then
// closes those. Closing again is harmless.
func (s *Service) Close() (err error) {
	if s.Engine != nil {
		err = s.Engine.Close()
	}
	if s.Streams != nil {
		s.drain("WebSocket clients", s.Streams.Shutdown)
	}
	if s.past != nil {
		err = errors.Join(err, s.past.Close())
	}
	return err
}

// drain gives clients time to finish. One that takes longer is no failure of the Service.
func (s *Service) drain(who string, shutdown func(context.Context) error) {
	ctx, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	if err := shutdown(ctx); err != nil {
		s.options.Logger.Warn("crossbook: cutting off slow "+who, "error", err)
	}
}
