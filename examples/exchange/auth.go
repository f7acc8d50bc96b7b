package main

import (
	"errors"
	"net/http"
	"strings"

	"github.com/golang-jwt/jwt/v5"

	"github.com/crossbook-go/crossbook/adapters/access"
)

func (c config) authenticator() access.Authenticator {
	if c.demo() {
		return access.InsecureDemo
	}
	return verifyTokens(c.secret)
}

// claims is what a token says: "sub" is the user, and "operator" opens the operator routes.
type claims struct {
	jwt.RegisteredClaims
	Operator bool `json:"operator"`
}

func verifyTokens(secret []byte) access.Authenticator {
	parser := jwt.NewParser(jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()}), jwt.WithExpirationRequired())
	key := func(*jwt.Token) (any, error) { return secret, nil }
	return func(r *http.Request) (access.Identity, error) {
		token, sent := tokenOf(r)
		if !sent {
			return access.Identity{}, nil
		}
		var c claims
		if _, err := parser.ParseWithClaims(token, &c, key); err != nil {
			return access.Identity{}, err
		}
		if c.Subject == "" {
			return access.Identity{}, errors.New("the token names no user")
		}
		return access.Identity{User: c.Subject, Operator: c.Operator, ExpiresAt: c.ExpiresAt.Time}, nil
	}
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

// localOnly keeps other machines and other sites' pages away from all of the demo.
func localOnly(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, err := access.InsecureDemo(r)
		if origin := r.Header.Get("Origin"); err != nil || origin != "" && origin != "http://"+r.Host {
			http.Error(w, "the demo serves only this machine, and no page but its own", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func operatorsOnly(authenticate access.Authenticator, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch who, _ := authenticate(r); { // bad credentials give no identity
		case who.Operator:
			next.ServeHTTP(w, r)
		case who.User != "":
			http.Error(w, "only an operator may read this", http.StatusForbidden)
		default:
			w.Header().Set("WWW-Authenticate", "Bearer")
			http.Error(w, "an operator's token is required", http.StatusUnauthorized)
		}
	})
}
