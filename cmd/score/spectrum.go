package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/scorekernel/scorekernel/cmd/score/internal/figure"
	"github.com/scorekernel/scorekernel/score"
)

// diagnosis is one run of the spectrum command.
type diagnosis struct {
	*job
	in     input
	solver solver

	matrix choice
	asJSON bool
	plot   picture
	result spectrum
}

// spectrum is the result of the spectrum command.
type spectrum struct {
	Matrix    string    `json:"matrix"`
	K         int       `json:"k"`
	Values    []float64 `json:"values"`
	Gap       *float64  `json:"gap"`
	Threshold float64   `json:"threshold"`
	Weak      bool      `json:"weak"`
	SNR       *float64  `json:"snr"`
	Rayleigh  []float64 `json:"rayleigh"`
}

func (j *job) spectrumCommand() *cobra.Command {
	d := &diagnosis{job: j, matrix: oneOf("laplacian", "laplacian", "adjacency")}
	cmd := &cobra.Command{
		Use:   "spectrum FILE -k K",
		Short: "Show whether a network's signal is weak",
		Long: `Spectrum prints the K+3 eigenvalues of largest magnitude of SCORE+'s regularised
Laplacian, and the gap 1 − λ(K+1)/λ(K). A small gap means a weak signal, for which SCORE+
uses an extra eigenvector. With --truth it adds each eigenvector's Rayleigh quotient:
the share of its variance that lies between the true communities.

` + formatsHelp,
		Example: `  score spectrum network.csv -k 4
  score spectrum network.csv -k 4 --truth labels.csv --plot spectrum.svg
  score spectrum network.csv -k 4 --matrix adjacency --json`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := d.prepare(cmd, args[0]); err != nil {
				return err
			}
			return d.run(cmd.Context())
		},
	}
	flags := cmd.Flags()
	flags.VarP(atLeastOne(&d.result.K), "communities", "k", "number of communities `K` (required)")
	flags.Var(&d.matrix, "matrix", "matrix whose spectrum to show: "+d.matrix.list())
	flags.BoolVar(&d.asJSON, "json", false, "print JSON")
	flags.Var(&d.plot, "plot", "draw the eigenvalues and Rayleigh quotients in this .svg or .png")
	d.in.addTruthFlags(flags, "for the Rayleigh quotients")
	d.solver.addFlags(flags)
	addFlagGroup(cmd, d.in.text.addFlags, d.in.addFlags)
	return cmd
}

func (d *diagnosis) prepare(cmd *cobra.Command, path string) error {
	if err := require(cmd, "communities", "the number of communities"); err != nil {
		return err
	}
	if err := d.alone("score spectrum"); err != nil {
		return err
	}
	if d.matrix.value == "adjacency" {
		d.warnIgnored(cmd, "with --matrix adjacency", "delta")
	}
	if err := d.in.prepare(d.job, path); err != nil {
		return err
	}
	return d.plan(standardOutput(&d.result, d.asJSON), output{d.plot.String(), d.draw})
}

func (d *diagnosis) run(ctx context.Context) error {
	f, err := d.in.read(ctx, d.job)
	if err != nil {
		return err
	}
	about := d.in.announce(d.job, f)
	truth, err := d.in.readTruth(ctx, d.job, f)
	if err != nil {
		return err
	}
	r := &d.result
	err = d.solver.solve(d.job, &about, func(o score.Options) error {
		options := score.SpectrumOptions{
			Adjacency: d.matrix.value == "adjacency",
			Delta:     o.Delta, Threshold: o.Threshold, Tol: o.Tol, Seed: o.Seed, Progress: o.Progress, Kernel: o.Kernel,
		}
		if truth != nil {
			options.Truth = truth.Of
		}
		s, err := score.Spectrum(ctx, f.Network, r.K, options)
		if err != nil {
			return err
		}
		r.Matrix, r.Threshold = d.matrix.value, o.Threshold
		r.Values, r.Gap, r.Weak, r.SNR, r.Rayleigh = s.Values, finite(s.Gap), s.Weak, finite(s.SNR), s.Rayleigh
		return nil
	})
	if err != nil {
		return err
	}
	return d.commit()
}

func (d *diagnosis) draw(w io.Writer) error {
	r := &d.result
	scree := figure.Scree{Title: "Eigenvalues", Values: r.Values, K: r.K}
	if r.Gap != nil {
		scree.Title += ": gap " + gapText(*r.Gap, false)
	}
	panels := []figure.Panel{scree}
	if r.Rayleigh != nil {
		panels = append(panels, figure.Rayleigh{Quotients: r.Rayleigh, K: r.K})
	}
	return figure.Write(w, d.plot.String(), figureTitle(d.in.path, fmt.Sprintf("%s, K = %d", r.Matrix, r.K)), panels...)
}

func (r *spectrum) print(s sheet) {
	if r.Rayleigh == nil {
		s.printf("number", "%12s", "eigenvalue")
	} else {
		s.printf("number", "%12s %10s", "eigenvalue", "Rayleigh")
	}
	for i, value := range r.Values {
		row := fmt.Sprintf("%#12.6g", value)
		if r.Rayleigh != nil {
			row += fmt.Sprintf(" %10.4f", r.Rayleigh[i])
		}
		if i+1 == r.K {
			row += "  <- K"
		}
		s.printf(fmt.Sprint(i+1), "%s", row)
	}
	if r.Gap == nil {
		s.printf("signal", "no gap to judge by: λ(K) is 0 or the last eigenvalue")
	} else {
		s.printf("signal", "%s", signalText(*r.Gap, false, r.Weak, r.Threshold))
	}
	if r.SNR != nil {
		s.printf("SNR", "%.4g, as |λ(K)|/√λ(1) of the adjacency matrix", *r.SNR)
	}
}
