package postgres_test

import (
	"context"
	"log"
	"os"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

// Run the same code in two or more processes. One leads, and another takes over when it fails.
func ExampleJoin() {
	ctx := context.Background()
	config := postgres.Config{URL: os.Getenv("DATABASE_URL")}

	history, err := postgres.OpenHistory(ctx, config)
	if err != nil {
		log.Print(err)
		return
	}
	defer history.Close()
	from, err := history.PublishFrom(ctx)
	if err != nil {
		log.Print(err)
		return
	}
	node, err := postgres.Join(ctx, config, crossbook.Options{Publisher: history, PublishFrom: from})
	if err != nil {
		log.Print(err)
		return
	}
	defer node.Close()

	select {
	case <-node.Elected():
		log.Print("taking commands")
		<-node.Done()
	case <-node.Done():
	}
	log.Print(node.Err())
}
