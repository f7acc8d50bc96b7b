// Chart reads the output of BenchmarkFlow and draws the median of each result as an SVG.
package main

import (
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	flows = []string{"static", "normal", "flash-crash"}
	paths = []struct{ name, label, colour string }{
		{"orderbook", "Orderbook", "#1d5fe0"},
		{"baseline", "plain baseline, no money", "#8a94a6"},
		{"engine", "Engine, spot", "#0b8a5b"},
		{"binary-with-fees", "Engine, binary with fees", "#c2701a"},
	}
)

func main() {
	output, err := io.ReadAll(os.Stdin)
	if err != nil {
		log.Fatal(err)
	}
	svg, err := draw(string(output))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(svg)
}

// rate returns a benchmark's median, in millions of messages a second.
func rate(output, name string) (float64, error) {
	var rates []float64
	line := regexp.MustCompile(`(?m)^BenchmarkFlow/` + name + `(?:-\d+)?\s.*\s([\d.]+) ns/msg`)
	for _, match := range line.FindAllStringSubmatch(output, -1) {
		if nanos, err := strconv.ParseFloat(match[1], 64); err == nil && nanos > 0 {
			rates = append(rates, 1000/nanos)
		}
	}
	if len(rates) == 0 {
		return 0, fmt.Errorf("no result for BenchmarkFlow/%s: is CROSSBOOK_DATA set?", name)
	}
	slices.Sort(rates)
	return rates[len(rates)/2], nil
}

func draw(output string) (string, error) {
	var rates []float64
	for _, flow := range flows {
		for _, path := range paths {
			r, err := rate(output, flow+"/"+path.name)
			if err != nil {
				return "", err
			}
			rates = append(rates, r)
		}
	}

	const left, longest, row = 110, 420, 22
	var bars strings.Builder
	y := 44
	for i, r := range rates {
		if i%len(paths) == 0 {
			y += row / 2
			fmt.Fprintf(&bars, `<text x="16" y="%d" font-weight="bold">%s</text>`+"\n", y+13, flows[i/len(paths)])
		}
		path, width := paths[i%len(paths)], longest*r/slices.Max(rates)
		fmt.Fprintf(&bars, `<rect x="%d" y="%d" width="%.0f" height="17" fill="%s"/><text x="%.0f" y="%d">%s</text>`+"\n",
			left, y, width, path.colour, left+width+8, y+13, path.label)
		y += row
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="700" height="%d" font-family="sans-serif" font-size="13">
<rect width="100%%" height="100%%" fill="white"/>
<text x="16" y="28" font-size="15" font-weight="bold">Messages a second on one core, to scale (longer is faster)</text>
%s</svg>
`, y+16, &bars), nil
}
