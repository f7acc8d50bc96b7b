package redisqueue_test

import (
	"testing"

	"github.com/crossbook-go/crossbook/adapters/internal/overlap"
)

func TestMain(m *testing.M) {
	overlap.Tests()
	m.Run()
}
