package bench

import (
	"embed"
	"encoding/csv"
	"errors"
	"fmt"
	"strconv"

	"fdlm/problems"
)

// peerFiles hold one run of each peer on each instance; docs/benchmarks.md has their versions and options.
//
//go:embed peers/*.csv
var peerFiles embed.FS

const recordedMark = " (recorded)"

// recordedRuns returns the peers' runs on the chosen problems.
func recordedRuns(set problems.Set, chosen []problems.Problem) (runs []run, err error) {
	sizes := map[string]int{}
	for _, p := range chosen {
		sizes[p.Name] = len(p.X0)
	}
	rows, err := readPeers(string(set))
	if err != nil {
		return nil, err
	}
	number := func(cell string) float64 {
		value, parseErr := strconv.ParseFloat(cell, 64)
		err = errors.Join(err, parseErr)
		return value
	}
	for _, row := range rows[1:] {
		if sizes[row[1]] == 0 {
			continue
		}
		r := run{instance: instance{problem: row[1], set: set, n: sizes[row[1]]}, solver: row[0] + recordedMark, recorded: true, returned: number(row[4])}
		xi := number(row[3])
		if xi > 0 {
			r.noise = problems.Noise{Kind: problems.NoiseKind(row[2]), Xi: xi}
		}
		for i := range r.best {
			r.best[i] = number(row[5+i])
		}
		runs = append(runs, r)
	}
	return runs, err
}

func readPeers(set string) ([][]string, error) {
	file, err := peerFiles.Open(fmt.Sprintf("peers/%s.csv", set))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return csv.NewReader(file).ReadAll()
}
