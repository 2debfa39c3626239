// Package mpi binds comm to an MPI library under the mpi build tag.
package mpi

import (
	"os"
	"slices"
	"strconv"
)

// The variables by which launchers describe a job, innermost launcher first:
// under Slurm, an mpirun starts its own helpers as the tasks of a step.
var (
	// worldSizes are set only for the ranks of an MPI job.
	worldSizes = []string{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"}
	// otherSizes count the processes on one host, or tasks of any kind.
	otherSizes = []string{"MPI_LOCALNRANKS", "PALS_LOCAL_SIZE", "SLURM_STEP_NUM_TASKS"}
	ranks      = []string{"PMIX_RANK", "PMI_RANK", "PMI_ID", "PALS_RANKID"}
)

// first returns the first of the named variables that holds a number.
func first(names []string) (name string, n int) {
	for _, name := range names {
		if n, err := strconv.Atoi(os.Getenv(name)); err == nil {
			return name, n
		}
	}
	return "", 0
}

// slurmTasks returns how many tasks srun started, this one among them, or 0. With PMI-1 it
// may say no more. A batch script has the same variables, and is told by its job with no step.
func slurmTasks() int {
	_, tasks := first([]string{"SLURM_NPROCS"})
	task, _ := first([]string{"SLURM_PROCID"})
	job, _ := first([]string{"SLURM_JOB_ID"})
	if step, _ := first([]string{"SLURM_STEP_ID", "SLURM_STEPID"}); task == "" || job != "" && step == "" {
		return 0
	}
	return tasks
}

// hasLauncher reports whether this process may be a rank of an MPI job.
func hasLauncher() bool {
	variable, _ := first(slices.Concat(worldSizes, ranks))
	return variable != "" || slurmTasks() > 1
}

// Launched returns how many processes a launcher started at least, this one
// among them, and the variable that says so. That is 0 without a launcher.
func Launched() (processes int, variable string) {
	variable, processes = first(slices.Concat(worldSizes, otherSizes))
	if variable == "" && slurmTasks() > 0 {
		variable, processes = "SLURM_NPROCS", slurmTasks()
	}
	if name, rank := first(ranks); name != "" && rank >= processes {
		return rank + 1, name
	}
	return processes, variable
}
