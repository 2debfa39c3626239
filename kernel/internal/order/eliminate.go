package order

// eliminate turns variable p into an element, and updates its variables.
func (m *MinDegree) eliminate(p int32) {
	before := m.left
	pivot := &m.v[p]
	m.delist(p)
	m.retire(p)
	m.formElement(pivot)
	members := m.list(pivot)

	m.measureElements(members)
	m.work += 8
	for _, i := range members {
		m.work += int(m.v[i].length)
		m.prune(i, p)
	}
	m.stamp += m.total + 1
	for _, i := range members {
		m.mergeTwins(i)
	}

	width := before - m.left
	kept := members[:0]
	for _, i := range members {
		if v := &m.v[i]; v.weight != 0 {
			v.weight = -v.weight
			v.degree = int32(min(int(v.degree)+int(pivot.degree), int(m.left))) - v.weight
			m.enlist(i)
			kept = append(kept, i)
		}
	}
	pivot.length, m.pool = int32(len(kept)), m.pool[:pivot.start+len(kept)]

	w, d := float64(width), float64(pivot.degree)
	m.Entries += w * (d + (w+1)/2)
	m.Flops += w * (d*d + d*w + w*w/3)
}

// formElement lists the variables next to the pivot, directly or through its
// elements, which it absorbs.
func (m *MinDegree) formElement(pivot *vertex) {
	m.reserve(int(pivot.degree))
	start, weight := len(m.pool), int32(0)
	take := func(variables []int32) {
		for _, i := range variables {
			if v := &m.v[i]; v.weight > 0 {
				weight += v.weight
				v.weight = -v.weight
				m.delist(i)
				m.pool = append(m.pool, i)
			}
		}
	}
	list := m.list(pivot)
	for _, e := range list[:pivot.elements] {
		element := &m.v[e]
		take(m.list(element))
		element.mark, element.length = 0, 0
	}
	take(list[pivot.elements:])
	pivot.start, pivot.length, pivot.degree = start, int32(len(m.pool)-start), weight
}

// measureElements sets the mark of each element next to the members to stamp
// plus the weight of its other variables.
func (m *MinDegree) measureElements(members []int32) {
	all, stamp := m.v, m.stamp
	for _, i := range members {
		v := &all[i]
		weight := int(-v.weight)
		for _, e := range m.list(v)[:v.elements] {
			if element := &all[e]; element.mark >= stamp {
				element.mark -= weight
			} else if element.mark != 0 {
				element.mark = stamp + int(element.degree) - weight
			}
		}
	}
}

// prune drops from the list of variable i whatever the new element p covers,
// bounds its degree outside p, and files it under a hash of the list. A variable
// with no neighbour outside p is eliminated with it.
func (m *MinDegree) prune(i, p int32) {
	all, stamp, v := m.v, m.stamp, &m.v[i]
	list, count, degree, hash := m.list(v), 0, 0, int32(0)
	for _, e := range list[:v.elements] {
		if element := &all[e]; element.mark > stamp {
			degree += element.mark - stamp
			list[count], count, hash = e, count+1, hash+e
		} else {
			element.mark, element.length = 0, 0
		}
	}
	elements := count
	for _, j := range list[v.elements:] {
		if weight := all[j].weight; weight > 0 {
			degree += int(weight)
			list[count], count, hash = j, count+1, hash+j
		}
	}
	if count == 0 && i < m.halo {
		all[p].degree += v.weight
		v.length = 0
		m.retire(i)
		return
	}
	// The list has lost p itself or an element that p absorbed, so p fits.
	list[count] = list[elements]
	list[elements] = list[0]
	list[0] = p
	v.length, v.elements, v.degree = int32(count+1), int32(elements+1), int32(min(int(v.degree), degree))
	if i >= m.halo {
		return
	}
	v.prev = hash & int32(len(m.byHash)-1)
	v.next, m.byHash[v.prev] = m.byHash[v.prev], i
}

// mergeTwins merges the variables with equal lists among those that share the
// hash of variable i.
func (m *MinDegree) mergeTwins(i int32) {
	if m.v[i].weight == 0 || i >= m.halo {
		return
	}
	bucket := &m.byHash[m.v[i].prev]
	for i, *bucket = *bucket, none; i != none; i = m.v[i].next {
		v, marked := &m.v[i], false
		for link := &v.next; *link != none; {
			j, twin := *link, &m.v[*link]
			same := twin.length == v.length && twin.elements == v.elements
			if same && !marked {
				m.stamp, marked = m.stamp+1, true
				for _, x := range m.list(v)[1:] {
					m.v[x].mark = m.stamp - 1
				}
			}
			if !same || !m.allMarked(m.list(twin)[1:]) {
				link = &twin.next
				continue
			}
			v.weight += twin.weight
			twin.weight, twin.length, *link = 0, 0, twin.next
			m.ring[i], m.ring[j] = m.ring[j], m.ring[i]
		}
	}
}

func (m *MinDegree) allMarked(list []int32) bool {
	for _, x := range list {
		if m.v[x].mark != m.stamp-1 {
			return false
		}
	}
	return true
}
