package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/netip"
	"net/url"
	"slices"

	"github.com/redis/go-redis/v9"
)

const (
	// The secret is in the environment because every user of a machine can read a command line.
	secretVariable = "EXCHANGE_JWT_SECRET"
	minSecretBytes = 32 // the size of HS256's hash
)

// role is the part of the exchange that a process runs.
type role string

const (
	roleAll    role = ""
	roleEngine role = "engine"
	roleAPI    role = "api"
	roleWS     role = "ws"
)

type config struct {
	addr        string
	data        string
	role        role
	redis       *redis.Options // nil for roleAll
	postgres    string
	dbProcessor bool
	payments    bool
	rate        float64
	origins     []string
	secret      []byte // nil in the demo
	audience    string
	keep        retentionFlags
}

func (c config) demo() bool      { return c.secret == nil }
func (c config) hasEngine() bool { return c.role == roleAll || c.role == roleEngine }
func (c config) hasAPI() bool    { return c.role == roleAll || c.role == roleAPI }
func (c config) hasHub() bool    { return c.role != roleEngine }

// parseConfig returns flag.ErrHelp once it has written the usage to help.
func parseConfig(args []string, lookupEnv func(string) (string, bool), help io.Writer) (config, error) {
	var c config
	var redisURL string
	flags := flag.NewFlagSet("exchange", flag.ContinueOnError)
	flags.StringVar(&c.addr, "addr", "127.0.0.1:8080", "`host:port` to listen on; beyond loopback only if "+secretVariable+" is set")
	flags.StringVar(&c.data, "data", "exchange-data", "`folder` of the journal, unless that is in PostgreSQL")
	flags.StringVar(&redisURL, "redis", "", "`URL` of the Redis server that joins separate processes")
	flags.StringVar((*string)(&c.role), "role", "", "this process's `part`, with -redis: api, engine or ws")
	flags.StringVar(&c.postgres, "postgres", "", "`URL` of the PostgreSQL database for the journal, the election and history")
	flags.BoolVar(&c.dbProcessor, "db-processor", false, "with -role engine, also push trades and order updates to the list db_processor")
	flags.BoolVar(&c.payments, "payments", false, "let users pay one another")
	flags.Float64Var(&c.rate, "rate", 100, "`requests` a second from one user or address; inf for no limit")
	flags.Func("origin", "another site's `origin` whose pages may call the exchange; repeatable; in the demo, loopback only", func(origin string) error {
		c.origins = append(c.origins, origin)
		return checkOrigin(origin)
	})
	flags.StringVar(&c.audience, "audience", "", "the `name` that a token's aud claim must list; without one, a token must have no aud")
	c.keep.declare(flags)
	flags.SetOutput(io.Discard)
	if err := flags.Parse(args); err != nil {
		if errors.Is(err, flag.ErrHelp) {
			flags.SetOutput(help)
			flags.Usage()
		}
		return c, err
	}
	if flags.NArg() > 0 {
		return c, fmt.Errorf("%q is not a flag: -help lists them", flags.Arg(0))
	}

	if secret, set := lookupEnv(secretVariable); set {
		if len(secret) < minSecretBytes {
			return c, fmt.Errorf("%s: must be at least %d bytes", secretVariable, minSecretBytes)
		}
		c.secret = []byte(secret)
	}
	if redisURL != "" {
		var err error
		if c.redis, err = redis.ParseURL(redisURL); err != nil {
			// The error may quote the URL, and so its password.
			return c, errors.New("-redis: must be a URL such as redis://127.0.0.1:6379")
		}
		c.redis.ContextTimeoutEnabled = true // or a frozen server holds every call past its deadline
	}
	return c, c.check()
}

func (c config) check() error {
	host, _, err := net.SplitHostPort(c.addr)
	switch {
	case err != nil:
		return fmt.Errorf("-addr: %w", err)
	case c.demo() && !isLoopback(host):
		return fmt.Errorf("-addr: %s is not loopback, and the demo lets anybody act as anybody: set %s to serve other machines", c.addr, secretVariable)
	case c.demo() && slices.ContainsFunc(c.origins, isRemoteOrigin):
		return fmt.Errorf("-origin: the demo trusts no other origin than a loopback one, such as http://localhost:3000: set %s", secretVariable)
	case c.demo() && c.audience != "":
		return fmt.Errorf("-audience: the demo takes no tokens: set %s", secretVariable)
	case c.role != roleAll && c.role != roleEngine && c.role != roleAPI && c.role != roleWS:
		return fmt.Errorf("-role: must be api, engine or ws, not %q", c.role)
	case c.role != roleAll && c.redis == nil:
		return errors.New("-role: needs -redis")
	case c.role == roleAll && c.redis != nil:
		return errors.New("-redis: needs -role api, engine or ws")
	case c.dbProcessor && c.role != roleEngine:
		return errors.New("-db-processor: needs -role engine")
	case c.keep != retentionFlags{} && !c.hasEngine():
		return errors.New("-keep-markets, -keep-transfers and -keep-journal: are for the process that has the engine")
	case !(c.rate > 0):
		return errors.New("-rate: must be above 0, or inf")
	case c.data == "":
		return errors.New("-data: must name a folder")
	}
	return nil
}

func isLoopback(host string) bool {
	addr, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && addr.IsLoopback()
}

func isRemoteOrigin(origin string) bool {
	u, err := url.Parse(origin)
	return err != nil || !isLoopback(u.Hostname())
}

func checkOrigin(origin string) error {
	if u, err := url.Parse(origin); err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host {
		return errors.New("must be a scheme and a host, such as https://app.example.com")
	}
	return nil
}
