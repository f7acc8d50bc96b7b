module github.com/crossbook-go/crossbook/examples/exchange

go 1.26.0

require (
	github.com/crossbook-go/crossbook v0.0.0
	github.com/crossbook-go/crossbook/adapters v0.0.0
)

replace (
	github.com/crossbook-go/crossbook => ../../
	github.com/crossbook-go/crossbook/adapters => ../../adapters
)
