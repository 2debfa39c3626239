//go:build !span

package parallel

// Only builds with the tag span record anything.
const recording = false

func (*Team) record(int, func(task, worker int)) {}
func (*Flow) record(func(job, worker int))       {}
