// Hunt searches the seeds from 0 up for games that break one promise, and prints each finding as a line
// of JSON. It is how the tests run the search on a release.
package main

import (
	"encoding/json"
	"flag"
	"log"
	"os"

	"github.com/crossbook-go/crossbook/internal/suite/gains"
)

func main() {
	promise := flag.String("promise", string(gains.NoSureGain), "the promise to try")
	seeds := flag.Uint64("seeds", 5000, "how many games to play")
	flag.Parse()
	for seed := range *seeds {
		if found := gains.Search(seed, gains.Promise(*promise)); found != nil {
			if err := json.NewEncoder(os.Stdout).Encode(found); err != nil {
				log.Fatal(err)
			}
		}
	}
}
