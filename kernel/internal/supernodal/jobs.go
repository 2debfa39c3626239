package supernodal

import (
	"slices"

	"github.com/scorekernel/scorekernel/internal/space"
)

// shares is about the number of tasks that the tree is cut into. It is fixed,
// so that the threads do not change the order of any sum.
const shares = 32

// divide cuts the tree into tasks of about equal cost, and the top above them.
func (p *Plan) divide(above []int32) {
	share := max((int(p.Entries)+perNode*len(above))/shares, space.Threaded/16)
	cost := make([]int, len(above)) // of each subtree
	for s, up := range above {
		if cost[s] += p.nodes[s+1].data - p.nodes[s].data + perNode; up != none {
			cost[up] += cost[s]
		}
	}
	p.taskOf = make([]uint8, len(above))
	task, sum := make([]int32, 0, len(above)), 0
	for s, up := range above {
		if cost[s] > share {
			p.top = append(p.top, int32(s))
			continue
		}
		task, p.taskOf[s] = append(task, int32(s)), uint8(len(p.tasks))
		if up == none || cost[up] > share {
			if sum += cost[s]; 2*sum >= share {
				p.tasks, task, sum = append(p.tasks, task), task[len(task):], 0
			}
		}
	}
	p.tasks = append(p.tasks, task)
	for _, s := range p.top {
		p.taskOf[s] = uint8(len(p.tasks))
	}
}

// link sets the jobs. A node of the top joins the chain of its child there, if it has just one.
func (p *Plan) link(above []int32) {
	const several = -2
	p.jobs = slices.Clone(p.tasks)
	jobOf := slices.Repeat([]int32{none}, len(above))
	for _, s := range p.top {
		if jobOf[s] < 0 {
			jobOf[s], p.jobs = int32(len(p.jobs)), append(p.jobs, nil)
		}
		p.jobs[jobOf[s]] = append(p.jobs[jobOf[s]], s)
		if up := above[s]; up != none && jobOf[up] == none {
			jobOf[up] = jobOf[s]
		} else if up != none {
			jobOf[up] = several
		}
	}
	p.then = make([][]int32, len(p.jobs))
	for job, nodes := range p.jobs {
		for _, s := range nodes {
			if up := above[s]; up != none && jobOf[up] != none && int(jobOf[up]) != job && !slices.Contains(p.then[job], jobOf[up]) {
				p.then[job] = append(p.then[job], jobOf[up])
			}
		}
	}
}
