package main_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/golang-jwt/jwt/v5"
	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/suite/compat/release"
)

var client = &http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}

// player plays the scripts in testdata/compat, and records the replies. A line is one of:
//
//	WHO METHOD PATH [Header:value ...] STATUS [BODY]   WHO is a user, "operator" or "anybody"
//	until TEXT WHO METHOD ...                          repeat a request until its reply holds TEXT
//	open NAME WHO PATH                                 connect a WebSocket
//	send NAME MESSAGE                                  write to it
//	listen CHANNEL                                     subscribe in Redis, with CHANNEL as the name
//	read NAME TEXT                                     record its next message that holds TEXT
//	push MESSAGE                                       add to the Redis queue
//	ask MESSAGE                                        do so, and record the reply
//	list KEY                                           record a Redis list
//	since N                                            end the script if the release is older than the Nth
type player struct {
	t        *testing.T
	release  release.Release
	api, hub string // URLs
	redis    *redis.Client

	sockets   map[string]*websocket.Conn
	channels  map[string]*redis.PubSub
	recording []reply
}

func (a against) newPlayer(t *testing.T, api, hub server) *player {
	return &player{
		t: t, release: a.release, api: api.url, hub: hub.url,
		sockets: map[string]*websocket.Conn{}, channels: map[string]*redis.PubSub{},
	}
}

// scriptLines returns the lines of a script that a release can play. That of "since" is left blank.
func scriptLines(t *testing.T, r release.Release, name string) []string {
	text, err := os.ReadFile(filepath.Join("testdata", "compat", name+".txt"))
	require.NoError(t, err)
	lines := strings.Split(string(text), "\n")
	for i, line := range lines {
		var since release.Release
		if _, err := fmt.Sscanf(line, "since %d", &since); err != nil {
			continue
		}
		if r < since {
			return lines[:i]
		}
		lines[i] = ""
	}
	return lines
}

func (p *player) play(scripts ...string) []reply {
	for _, name := range scripts {
		for i, line := range scriptLines(p.t, p.release, name) {
			if line == "" || line[0] == '#' {
				continue
			}
			where := fmt.Sprintf("%s.txt:%d: %s", name, i+1, line)
			ctx, cancel := context.WithTimeout(p.t.Context(), patience)
			value, err := p.step(ctx, line)
			cancel()
			require.NoError(p.t, err, where)
			p.recording = append(p.recording, reply{where, value})
		}
	}
	return p.recording
}

func (p *player) step(ctx context.Context, line string) (any, error) {
	verb, rest, _ := strings.Cut(line, " ")
	name, text, _ := strings.Cut(rest, " ")
	switch verb {
	case "open":
		who, path, _ := strings.Cut(text, " ")
		return nil, p.open(ctx, name, who, path)
	case "send":
		return nil, p.sockets[name].Write(ctx, websocket.MessageText, []byte(text))
	case "listen":
		return nil, p.listen(ctx, name)
	case "read":
		return p.read(ctx, name, text)
	case "push":
		return nil, p.redis.LPush(ctx, "ORDER_QUEUE", rest).Err()
	case "ask":
		return p.ask(ctx, rest)
	case "list":
		items, err := p.redis.LRange(ctx, name, 0, -1).Result()
		return decode("[" + strings.Join(items, ",") + "]"), err
	case "until":
		for {
			value, err := p.request(ctx, text)
			if err == nil && strings.Contains(fmt.Sprint(value), strings.Trim(name, `"`)) || ctx.Err() != nil {
				return value, err
			}
			time.Sleep(2 * time.Millisecond)
		}
	}
	return p.request(ctx, line)
}

func (p *player) token(who string) string {
	claims := jwt.MapClaims{"sub": who, "operator": who == "operator", "exp": time.Now().Add(time.Hour).Unix()}
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, claims).SignedString([]byte(secret))
	require.NoError(p.t, err)
	return token
}

var (
	requestLine = regexp.MustCompile(`^(\w+) ([A-Z]+) (\S+)((?: [\w-]+:\S+)*) (\d{3}) ?(.*)$`)
	metricType  = regexp.MustCompile(`# TYPE (crossbook_\w+) (\w+)`)
)

func (p *player) request(ctx context.Context, line string) (any, error) {
	part := requestLine.FindStringSubmatch(line)
	require.NotNil(p.t, part, "not a request: %s", line)
	who, method, path, headers, status, body := part[1], part[2], part[3], part[4], part[5], part[6]
	request, err := http.NewRequestWithContext(ctx, method, p.api+path, strings.NewReader(body))
	require.NoError(p.t, err)
	if who != "anybody" {
		request.Header.Set("Authorization", "Bearer "+p.token(who))
	}
	for header := range strings.FieldsSeq(headers) {
		name, value, _ := strings.Cut(header, ":")
		request.Header.Set(name, value)
	}

	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err == nil && strconv.Itoa(response.StatusCode) != status {
		err = fmt.Errorf("status %d: %s", response.StatusCode, text)
	}

	// Pages and plain text are for people, so only their type is recorded.
	value := object{}
	if strings.Contains(response.Header.Get("Content-Type"), "json") {
		value["body"] = decode(string(text))
	}
	for _, metric := range metricType.FindAllStringSubmatch(string(text), -1) {
		value[metric[1]] = metric[2]
	}
	for _, name := range []string{"Content-Type", "WWW-Authenticate", "Access-Control-Allow-Origin"} {
		if header := response.Header.Get(name); header != "" {
			value[name] = header
		}
	}
	return value, err
}

func (p *player) open(ctx context.Context, name, who, path string) error {
	if who != "anybody" {
		path += "?access_token=" + p.token(who)
	}
	socket, _, err := websocket.Dial(ctx, p.hub+path, nil) //nolint:bodyclose // Dial closes it
	if err == nil {
		p.sockets[name] = socket
		p.t.Cleanup(func() { _ = socket.CloseNow() })
	}
	return err
}

func (p *player) listen(ctx context.Context, channel string) error {
	subscription := p.redis.Subscribe(ctx, channel)
	p.channels[channel] = subscription
	p.t.Cleanup(func() { _ = subscription.Close() })
	_, err := subscription.Receive(ctx)
	return err
}

func (p *player) read(ctx context.Context, name, wanted string) (any, error) {
	var skipped []string
	for {
		text, err := p.next(ctx, name)
		if err != nil {
			return nil, fmt.Errorf("%w, after %s", err, skipped)
		} else if strings.Contains(text, wanted) {
			return decode(text), nil
		}
		skipped = append(skipped, text)
	}
}

func (p *player) next(ctx context.Context, name string) (string, error) {
	if socket := p.sockets[name]; socket != nil {
		_, text, err := socket.Read(ctx)
		return string(text), err
	}
	message, err := p.channels[name].ReceiveMessage(ctx)
	if err != nil {
		return "", err
	}
	return message.Payload, nil
}

func (p *player) ask(ctx context.Context, message string) (any, error) {
	var envelope struct{ Type string }
	require.NoError(p.t, json.Unmarshal([]byte(message), &envelope))
	require.NoError(p.t, p.listen(ctx, envelope.Type))
	require.NoError(p.t, p.redis.LPush(ctx, "ORDER_QUEUE", message).Err())
	return p.read(ctx, envelope.Type, "")
}
