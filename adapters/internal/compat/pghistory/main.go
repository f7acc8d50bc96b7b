// Command pghistory fills a database and its History. The tests build it against the first release.
//
// Without arguments it is the driver, but never prunes. With a URL, "prune" or "keep", and some
// users, it records the History and prints its answers about them.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/compat"
	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
)

type unpruned struct{ crossbook.Store }

func (unpruned) Prune(context.Context, uint64) error { return nil }

func main() {
	if len(os.Args) < 3 {
		driver.Main(func(url string, follow bool) (crossbook.Store, error) {
			store, err := compat.Open(url, follow)
			return unpruned{store}, err
		}, nil)
	}
	ctx, url := context.Background(), os.Args[1]
	if err := compat.Record(ctx, url, os.Args[2] == "prune"); err != nil {
		log.Fatal(err)
	}
	answers, err := compat.Answers(ctx, url, os.Args[3:])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", answers)
}
