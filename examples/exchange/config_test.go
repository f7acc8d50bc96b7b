package main

import (
	"flag"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// parse only reads the flags, so these tests can name addresses that nothing must listen on.
func parse(env map[string]string, args string) (config, error) {
	return parseConfig(strings.Fields(args), func(name string) (string, bool) {
		value, set := env[name]
		return value, set
	}, io.Discard)
}

func TestTheDemoListensOnLoopbackOnly(t *testing.T) {
	for _, args := range []string{"", "-addr 127.0.0.1:0", "-addr localhost:80", "-addr [::1]:80"} {
		_, err := parse(nil, args)
		assert.NoError(t, err, args)
	}
	for _, addr := range []string{":80", "0.0.0.0:80", "[::]:80", "192.0.2.1:80", "example.test:80", "localhost.example.test:80"} {
		for _, others := range []string{"", "-redis redis://127.0.0.1 -role engine", "-redis redis://127.0.0.1 -role ws"} {
			args := "-addr " + addr + " " + others
			_, err := parse(nil, args)
			assert.ErrorContains(t, err, "is not loopback", args)
			_, err = parse(map[string]string{secretVariable: testSecret}, args)
			assert.NoError(t, err, args)
		}
	}
}

func TestBadFlagsAreNamed(t *testing.T) {
	for args, want := range map[string]string{
		"-addr 8080":                            "-addr: address 8080: missing port",
		"-role api":                             "-role: needs -redis",
		"-redis redis://127.0.0.1":              "-redis: needs -role",
		"-redis redis://127.0.0.1 -role boss":   `-role: must be api, engine or ws, not "boss"`,
		"-redis 127.0.0.1:6379 -role api":       "-redis: must be a URL",
		"-redis redis://:hunter2@%% -role api":  "-redis: must be a URL",
		"-db-processor":                         "-db-processor: needs -role engine",
		"-rate 0":                               "-rate: must be above 0",
		"-rate NaN":                             "-rate: must be above 0",
		"-data=":                                "-data: must name a folder",
		"-origin https://app.example.test":      "-origin: the demo trusts no other origin",
		"-origin http://localhost.example.test": "-origin: the demo trusts no other origin",
		"-audience exchange":                    "-audience: the demo takes no tokens",
		"-origin app.example.test":              "must be a scheme and a host",
		"serve":                                 `"serve" is not a flag`,
		"-keep-markets 0":                       "must be a time above zero",
		"-keep-journal month":                   "-keep-journal: must be a time above zero",
		"-redis redis://127.0.0.1 -role api -keep-markets 1d": "for the process that has the engine",
	} {
		_, err := parse(nil, args)
		require.ErrorContains(t, err, want, args)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}

func TestAWeakSecretDoesNotFallBackToTheDemo(t *testing.T) {
	for _, secret := range []string{"", "short"} {
		_, err := parse(map[string]string{secretVariable: secret}, "")
		assert.EqualError(t, err, "EXCHANGE_JWT_SECRET: must be at least 32 bytes")
	}
}

func TestHelpListsTheFlags(t *testing.T) {
	var help strings.Builder
	_, err := parseConfig([]string{"-help"}, nil, &help)
	require.ErrorIs(t, err, flag.ErrHelp)
	assert.Contains(t, help.String(), "-postgres URL")
}
