// Package overlap is for tests that spend their time waiting for servers and timeouts.
package overlap

import (
	"flag"
	"runtime"
	"strconv"
)

// Tests lets at least four parallel tests run at once, where go test allows one for each core. Call it
// first in TestMain. The flag -parallel overrides it.
func Tests() {
	if err := flag.Set("test.parallel", strconv.Itoa(max(4, runtime.GOMAXPROCS(0)))); err != nil {
		panic(err)
	}
}
