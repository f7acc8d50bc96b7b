package main

import (
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/golang-jwt/jwt/v5"

	"github.com/crossbook-go/crossbook/adapters/access"
)

func (c config) authenticator() access.Authenticator {
	if c.demo() {
		return access.InsecureDemo
	}
	return newVerifier(c).identify
}

// claims is what a token says: "sub" is the user, "operator" opens the operator routes and the
// metrics, "metrics" opens the metrics alone, and "limits" replaces the server's own.
type claims struct {
	jwt.RegisteredClaims
	Operator bool          `json:"operator"`
	Metrics  bool          `json:"metrics"`
	Limits   access.Limits `json:"limits"`
}

func (c claims) onlyReadsMetrics() bool { return c.Metrics && !c.Operator }

// verifier checks tokens.
type verifier struct {
	parser   *jwt.Parser
	secret   []byte
	audience string
	advise   func() // tells whoever runs the exchange, since the sender is not told why
}

func newVerifier(c config) verifier {
	options := []jwt.ParserOption{jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()}), jwt.WithExpirationRequired()}
	if c.audience != "" {
		options = append(options, jwt.WithAudience(c.audience))
	}
	return verifier{jwt.NewParser(options...), c.secret, c.audience, sync.OnceFunc(func() {
		slog.Warn("refusing tokens that have an aud claim: set -audience if they are meant for this exchange")
	})}
}

// claimsOf returns no claims for a request without a token.
func (v verifier) claimsOf(r *http.Request) (c claims, err error) {
	token, sent := tokenOf(r)
	if !sent {
		return claims{}, nil
	}
	_, err = v.parser.ParseWithClaims(token, &c, func(*jwt.Token) (any, error) { return v.secret, nil })
	switch {
	case err != nil:
		return claims{}, err
	case v.audience == "" && len(c.Audience) > 0: // RFC 7519, section 4.1.3
		v.advise()
		return claims{}, jwt.ErrTokenInvalidAudience
	case c.Subject == "" && !c.onlyReadsMetrics():
		return claims{}, errors.New("the token names no user")
	}
	return c, nil
}

// identify is an access.Authenticator.
func (v verifier) identify(r *http.Request) (access.Identity, error) {
	c, err := v.claimsOf(r)
	if c.Subject == "" || c.onlyReadsMetrics() {
		return access.Identity{}, err
	}
	return access.Identity{User: c.Subject, Operator: c.Operator, ExpiresAt: c.ExpiresAt.Time, Limits: c.Limits}, nil
}

// tokenOf looks in the query only for a WebSocket, to which a browser can add no header.
func tokenOf(r *http.Request) (token string, sent bool) {
	if header := r.Header.Get("Authorization"); header != "" {
		if scheme, token, _ := strings.Cut(header, " "); strings.EqualFold(scheme, "Bearer") {
			return token, true
		}
		return "", true
	}
	if isWebSocket(r) {
		token = r.URL.Query().Get("access_token")
	}
	return token, token != ""
}

func isWebSocket(r *http.Request) bool {
	return strings.EqualFold(r.Header.Get("Upgrade"), "websocket")
}

// localOnly keeps other machines, and the pages of origins that are not trusted, away from all of the demo.
func localOnly(trusted []string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, err := access.InsecureDemo(r)
		origin := r.Header.Get("Origin")
		if err != nil || origin != "" && origin != "http://"+r.Host && !slices.Contains(trusted, origin) {
			http.Error(w, "the demo serves only this machine, and no page but its own and those that -origin names", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (c config) guardMetrics(next http.Handler) http.Handler {
	if c.demo() {
		return next // localOnly guards it
	}
	tokens := newVerifier(c)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch who, _ := tokens.claimsOf(r); { // a bad token has no claims
		case who.Operator, who.Metrics:
			next.ServeHTTP(w, r)
		case who.Subject != "":
			http.Error(w, "only a token with the claim metrics or operator may read this", http.StatusForbidden)
		default:
			w.Header().Set("WWW-Authenticate", "Bearer")
			http.Error(w, "a token with the claim metrics or operator is required", http.StatusUnauthorized)
		}
	})
}
