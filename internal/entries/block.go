package entries

// A Block is a run of edges: From[e] to To[e], with Weight[e] unless Weight is nil.
type Block struct {
	From, To []int32
	Weight   []float64
}

// BlockEdges is a good length for a block: enough work for one task.
const BlockEdges = 1 << 16

// Blocks cuts b into blocks of at most BlockEdges edges that share its storage.
func (b Block) Blocks() []Block {
	var blocks []Block
	for lo := 0; lo < len(b.From); lo += BlockEdges {
		hi := min(lo+BlockEdges, len(b.From))
		part := Block{From: b.From[lo:hi], To: b.To[lo:hi]}
		if b.Weight != nil {
			part.Weight = b.Weight[lo:hi]
		}
		blocks = append(blocks, part)
	}
	return blocks
}

// WeightOf returns the weight of edge e.
func (b *Block) WeightOf(e int) float64 {
	if b.Weight == nil {
		return 1
	}
	return b.Weight[e]
}
