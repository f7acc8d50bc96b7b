package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/coder/websocket"
	"github.com/golang-jwt/jwt/v5"
)

const (
	loadVariable = "EXCHANGE_TEST_LOAD" // names the scenario whose load a child process sends
	loadBegins   = "sending\n"
	loadAddress  = "127.0.0.2"
	anonymous    = ""
	headBytes    = 512 // of a reply, the rest of which is thrown away
)

// sendLoad is the whole of the load's process. When it is told to stop, it prints its tally.
func sendLoad(name, api, streams string) {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	s := sender{caller: newCaller(loadAddress, api, streams), tally: &tally{}}
	fmt.Print(loadBegins)
	time.Sleep(2 * bystanderInterval) // so that the bystander meets even the first request
	began := time.Now()
	for _, load := range scenarios[slices.IndexFunc(scenarios, func(s scenario) bool { return s.name == name })].loads {
		go load(s)
	}
	<-ctx.Done()
	s.tally.mu.Lock()
	s.tally.Seconds = time.Since(began).Seconds()
	if err := json.NewEncoder(os.Stdout).Encode(s.tally); err != nil {
		panic(err)
	}
}

// caller reaches an exchange from one address, and keeps its connections open.
type caller struct {
	api, streams string
	http         *http.Client
}

func newCaller(address, api, streams string) *caller {
	dialer := &net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(address)}}
	transport := &http.Transport{DialContext: dialer.DialContext, MaxIdleConnsPerHost: 1000}
	return &caller{api, streams, &http.Client{Transport: transport, Timeout: patience}}
}

// bearer signs a user in. Only "root" is an operator.
func bearer(user string) string {
	if user == anonymous {
		return ""
	}
	claims := jwt.MapClaims{"sub": user, "operator": user == "root", "exp": time.Now().Add(time.Hour).Unix()}
	token, _ := jwt.NewWithClaims(jwt.SigningMethodHS256, claims).SignedString([]byte(testSecret)) // fails only for another type of key
	return "Bearer " + token
}

// call returns a reply's status and the start of its body. The status is 0 if there was no reply.
func (c *caller) call(user, route, body string) (status int, head string) {
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequest(method, c.api+path, strings.NewReader(body))
	if err != nil {
		panic(err)
	}
	request.Header.Set("Authorization", bearer(user))
	reply, err := c.http.Do(request)
	if err != nil {
		return 0, ""
	}
	defer reply.Body.Close()
	if head, err = skim(reply.Body); err != nil {
		return 0, ""
	}
	return reply.StatusCode, head
}

func skim(r io.Reader) (head string, err error) {
	start, err := io.ReadAll(io.LimitReader(r, headBytes))
	if err == nil && len(start) == headBytes {
		_, err = io.Copy(io.Discard, r)
	}
	return string(start), err
}

// open opens a WebSocket, and sends requests on it.
func (c *caller) open(ctx context.Context, user string, requests ...string) (*websocket.Conn, error) {
	options := &websocket.DialOptions{HTTPClient: c.http, HTTPHeader: http.Header{"Authorization": {bearer(user)}}}
	conn, _, err := websocket.Dial(ctx, c.streams+"/ws", options) //nolint:bodyclose // Dial does
	if err != nil {
		return nil, err
	}
	conn.SetReadLimit(-1)
	for _, request := range requests {
		if err := conn.Write(ctx, websocket.MessageText, []byte(request)); err != nil {
			return nil, err // which has closed it
		}
	}
	return conn, nil
}

func subscription(channels ...string) string {
	return fmt.Sprintf(`{"method":"subscribe_orderbook","events":["%s"]}`, strings.Join(channels, `","`))
}

// tally is what became of a load's requests. Those that are still unanswered are not in it.
type tally struct {
	mu                             sync.Mutex
	Served, Refused, HonestRefused int
	Seconds                        float64
	Mistake                        string // a reply that no limit explains
}

// sender sends a load as one user, or as nobody, and counts what becomes of it.
type sender struct {
	*caller
	tally  *tally
	user   string
	honest bool // its requests must never be refused
}

func (s sender) count(served bool) bool {
	s.tally.mu.Lock()
	defer s.tally.mu.Unlock()
	if served {
		s.tally.Served++
		return true
	}
	s.tally.Refused++
	if s.honest {
		s.tally.HonestRefused++
	}
	return false
}

func (s sender) send(route, body string) (head string, served bool) {
	status, head := s.call(s.user, route, body)
	switch status {
	case http.StatusOK, http.StatusCreated, http.StatusAccepted:
		return head, s.count(true)
	case 0, http.StatusTooManyRequests, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
	default:
		s.tally.mu.Lock()
		s.tally.Mistake = route + ": " + head
		s.tally.mu.Unlock()
	}
	return head, s.count(false)
}

// listen subscribes and reads until it is refused or cut off, or has had so many messages.
func (s sender) listen(messages int, channels ...string) {
	conn, err := s.open(context.Background(), s.user, subscription(channels...))
	if err != nil {
		s.count(false)
		return
	}
	defer func() { _ = conn.CloseNow() }()
	for i := range messages {
		var head string
		_, message, err := conn.Reader(context.Background())
		if err == nil {
			head, err = skim(message)
		}
		if err != nil || strings.Contains(head, `"e":"error"`) {
			s.count(false)
			return
		}
		if i == 0 {
			s.count(true)
		}
	}
}
