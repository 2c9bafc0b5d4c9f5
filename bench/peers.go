package main

import (
	"context"
	"fmt"

	"github.com/celauthz/celauthz/bench/internal/measure"
	"github.com/celauthz/celauthz/bench/internal/peer"
	"github.com/celauthz/celauthz/bench/internal/workload"
)

// column is an engine, with what it takes to decide each workload that it can run.
type column struct {
	name    string
	start   func(context.Context, *workload.Workload) (peer.Peer, error)
	lacks   func(*workload.Workload) bool
	peers   map[string]peer.Peer
	samples map[string]measure.Sample
}

func (b *bench) peers(ctx context.Context) error {
	return onOneCore(func() error { return b.comparePeers(ctx) })
}

func (b *bench) comparePeers(ctx context.Context) error {
	ctx, stopPHP := context.WithCancel(ctx)
	defer stopPHP()
	absent := missing("php", peer.Autoloader)
	ours := &column{name: "`DecideInto`", start: peer.DecideInto}
	decide := &column{name: "`Decide`", start: peer.Decide}
	php := &column{name: "SimpleSAMLphp", start: peer.SimpleSAMLphp, lacks: func(w *workload.Workload) bool { return absent != "" || !w.Native }}
	opa := &column{name: "OPA", start: peer.OPA}
	plain := &column{name: "plain cel-go", start: peer.PlainCEL}
	columns := []*column{ours, decide, php, opa, plain, {name: "cel-go, `OptOptimize`", start: peer.OptimizedCEL}}

	for _, c := range columns {
		if err := c.prepare(ctx, b.workloads); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	for _, w := range b.workloads {
		if err := b.race(ctx, w, columns); err != nil {
			return err
		}
	}

	version := "was left out: " + absent + " is not installed"
	if process, ok := php.peers[b.workloads[0].Name].(*peer.PHP); ok {
		version = "is " + process.Version
	}
	b.section("One decision", "All agree on every request, allowed or denied, and on the attributes.\nSimpleSAMLphp "+version+".")
	b.printPeers(columns)

	b.atLeast("times faster than SimpleSAMLphp, on each workload", 3, b.ratios(php, ours)...)
	b.atLeast("times faster than SimpleSAMLphp, geometric mean", 10, mean(b.ratios(php, ours))...)
	b.atLeast("times faster than OPA, geometric mean", 30, mean(b.ratios(opa, ours))...)
	b.atLeast("times faster than plain cel-go, on the hand-written policy", 3,
		figure{value: ratio(plain.samples["handwritten"], ours.samples["handwritten"])})
	return nil
}

// prepare starts the engine on each workload, and checks its answers.
func (c *column) prepare(ctx context.Context, workloads []*workload.Workload) error {
	c.peers, c.samples = map[string]peer.Peer{}, map[string]measure.Sample{}
	for _, w := range workloads {
		if c.lacks != nil && c.lacks(w) {
			continue
		}
		p, err := c.start(ctx, w)
		if err != nil {
			return err
		}
		if err := peer.Check(w, p.Answer); err != nil {
			return err
		}
		c.peers[w.Name] = p
	}
	return nil
}

func (b *bench) race(ctx context.Context, w *workload.Workload, columns []*column) error {
	var running []*column
	var subjects []measure.Subject
	for _, c := range columns {
		if p := c.peers[w.Name]; p != nil {
			running = append(running, c)
			subjects = append(subjects, measure.Subject{Time: p.Time, Cycle: len(w.Allowed)})
		}
	}
	samples, err := b.plan.Compare(ctx, subjects...)
	for i, sample := range samples {
		running[i].samples[w.Name] = sample
	}
	return err
}

func (b *bench) ratios(theirs, ours *column) (figures []figure) {
	for _, w := range b.workloads {
		if sample := theirs.samples[w.Name]; sample != nil {
			figures = append(figures, figure{ratio(sample, ours.samples[w.Name]), w.Name})
		}
	}
	return figures
}

// mean returns the geometric mean as one figure, or none of none.
func mean(figures []figure) []figure {
	if len(figures) == 0 {
		return nil
	}
	return []figure{{value: measure.GeometricMean(values(figures))}}
}

func (b *bench) printPeers(columns []*column) {
	ours := columns[0]
	header := []string{"ns (times that of `DecideInto`)"}
	means := []string{"geometric mean"}
	for _, c := range columns {
		cell := ""
		m := mean(b.ratios(c, ours))
		if m != nil && c != ours {
			cell = times(m[0].value)
		}
		header = append(header, c.name)
		means = append(means, cell)
	}
	var rows [][]string
	for _, w := range b.workloads {
		row := []string{w.Name, median(ours.samples[w.Name])}
		for _, c := range columns[1:] {
			cell := "–"
			if sample := c.samples[w.Name]; sample != nil {
				cell = fmt.Sprintf("%s (%s)", median(sample), times(ratio(sample, ours.samples[w.Name])))
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	b.table(header, append(rows, means))
}
