package mpi

import (
	"slices"
	"strings"
	"testing"
)

func TestSlurmWithPMI1IsALauncher(t *testing.T) {
	for variables, want := range map[string]int{
		"SLURM_PROCID=1 SLURM_NPROCS=4":                                4,
		"SLURM_PROCID=0 SLURM_NPROCS=4 SLURM_JOB_ID=9 SLURM_STEP_ID=0": 4,
		"SLURM_PROCID=0 SLURM_NPROCS=4 SLURM_JOB_ID=9":                 0, // a batch script
		"SLURM_PROCID=0 SLURM_NPROCS=1":                                1,
		"SLURM_NPROCS=4":                                               0,
	} {
		for _, name := range slices.Concat(worldSizes, otherSizes, ranks, []string{"SLURM_PROCID", "SLURM_JOB_ID", "SLURM_STEP_ID", "SLURM_STEPID"}) {
			t.Setenv(name, "")
		}
		for setting := range strings.FieldsSeq(variables) {
			name, value, _ := strings.Cut(setting, "=")
			t.Setenv(name, value)
		}
		if got, _ := Launched(); got != want || hasLauncher() != (want > 1) {
			t.Errorf("%s: %d processes and launcher %v, want %d", variables, got, hasLauncher(), want)
		}
	}
}
