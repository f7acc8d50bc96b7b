package main

import (
	"embed"
	"html/template"
	"net/http"
)

//go:embed web
var web embed.FS

// contentPolicy allows the page its own files and its own server, and no way to make markup of a string.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// pageFeatures is all that the server tells the page. The rest comes from the API and the streams.
type pageFeatures struct{ Demo, History bool }

// Currency is the asset in which the page shows a balance, and creates markets.
func (pageFeatures) Currency() string { return currency }

// House is the account that the operator's screen suggests for liquidity and fees.
func (pageFeatures) House() string { return house }

func page(name string, features pageFeatures) http.Handler {
	layout := template.Must(template.ParseFS(web, "web/layout.html", "web/"+name))
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		setPageHeaders(w.Header())
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_ = layout.Execute(w, features) // fails only if the browser has gone
	})
}

func asset(w http.ResponseWriter, r *http.Request) {
	setPageHeaders(w.Header())
	http.ServeFileFS(w, r, web, "web/assets/"+r.PathValue("name"))
}

func setPageHeaders(h http.Header) {
	h.Set("Content-Security-Policy", contentPolicy)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cache-Control", "no-cache")
}
