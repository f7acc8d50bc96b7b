// Chart reads the output of BenchmarkFlow, and draws each flow's ratios to the plain book as an SVG.
package main

import (
	"cmp"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"slices"
	"strings"
)

var (
	flows = []string{"static", "normal", "flash-crash"}
	paths = []struct{ name, label, colour string }{
		{"service", "Engine as a service", "#c2701a"},
		{"engine", "Engine with funds", "#0b8a5b"},
		{"orderbook", "Orderbook", "#1d5fe0"},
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

// result is one run of a benchmark.
type result struct {
	nanos float64 // for a message
	ratio float64 // its speed over the plain book's
}

// median returns the run of a benchmark whose ratio is in the middle.
func median(output, name string) (result, error) {
	var results []result
	line := regexp.MustCompile(`(?m)^BenchmarkFlow/` + name + `(?:-\d+)?\s.*\s([\d.]+) ns/msg\s+([\d.]+) x-baseline`)
	for _, match := range line.FindAllStringSubmatch(output, -1) {
		var r result
		if _, err := fmt.Sscan(match[1]+" "+match[2], &r.nanos, &r.ratio); err != nil {
			return result{}, fmt.Errorf("BenchmarkFlow/%s: %w", name, err)
		}
		results = append(results, r)
	}
	if len(results) == 0 {
		return result{}, fmt.Errorf("no result for BenchmarkFlow/%s: is CROSSBOOK_DATA set?", name)
	}
	slices.SortFunc(results, func(a, b result) int { return cmp.Compare(a.ratio, b.ratio) })
	return results[len(results)/2], nil
}

func draw(output string) (string, error) {
	var results []result
	most := 1.0
	for _, flow := range flows {
		for _, path := range paths {
			r, err := median(output, flow+"/"+path.name)
			if err != nil {
				return "", err
			}
			results, most = append(results, r), max(most, r.ratio)
		}
	}

	const left, longest, row = 250, 300, 22
	var bars strings.Builder
	y := 58
	bar := func(label, colour string, ratio float64, figure string) {
		width := longest * ratio / most
		fmt.Fprintf(&bars, `<text x="%d" y="%d" text-anchor="end">%s</text>`, left-8, y+13, label)
		fmt.Fprintf(&bars, `<rect x="%d" y="%d" width="%.0f" height="17" fill="%s"/>`, left, y, width, colour)
		fmt.Fprintf(&bars, `<text x="%.0f" y="%d">%s</text>`+"\n", left+width+8, y+13, figure)
		y += row
	}
	for i, flow := range flows {
		y += row / 2
		fmt.Fprintf(&bars, `<text x="16" y="%d" font-weight="bold">%s</text>`+"\n", y+13, flow)
		for j, path := range paths {
			r := results[i*len(paths)+j]
			bar(path.label, path.colour, r.ratio, fmt.Sprintf("%.2f×, %.1f million a second", r.ratio, 1000/r.nanos))
		}
		bar("Plain book, no money", "#8a94a6", 1, "1×")
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="760" height="%d" font-family="sans-serif" font-size="13">
<rect width="100%%" height="100%%" fill="white"/>
<text x="16" y="28" font-size="15" font-weight="bold">Messages a second, against a plain book on the same flow (longer is faster)</text>
<text x="16" y="48">In memory, from an empty book. The Engine has 200 users. A service adds client IDs and a Publisher.</text>
%s</svg>
`, y+16, &bars), nil
}
