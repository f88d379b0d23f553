package porcupine

import "slices"

// LinearizationInfo is what a verbose check has found, for [Visualize].
type LinearizationInfo struct {
	parts       []part
	outcomes    []outcome
	annotations []Annotation
	// told is set if the result has been put in the terms of a history already.
	told *told
}

func infoOf(parts []part, outcomes []outcome, verbose bool) LinearizationInfo {
	if verbose { // the caller may reuse its slice
		parts = slices.Clone(parts)
		for i := range parts {
			parts[i].ops = slices.Clone(parts[i].ops)
		}
	}
	return LinearizationInfo{parts: parts, outcomes: outcomes}
}

func (li *LinearizationInfo) result() CheckResult {
	result := Ok
	for _, o := range li.outcomes {
		if o.result == Illegal {
			return Illegal
		} else if o.result != Ok {
			result = Unknown
		}
	}
	return result
}

// PartialLinearizations returns, for each partition, its linearization or else the longest beginning
// of one that each operation is in. An operation goes by its place in the partition, or by that of its
// call among the calls.
func (li *LinearizationInfo) PartialLinearizations() [][][]int {
	return partials(li, (*part).id)
}

// PartialLinearizationsOperations is PartialLinearizations with the operations themselves. For events,
// their times are places in the partition.
func (li *LinearizationInfo) PartialLinearizationsOperations() [][][]Operation {
	return partials(li, func(p *part, call int32) Operation { return p.ops[call] })
}

func partials[T int | Operation](li *LinearizationInfo, name func(*part, int32) T) (all [][][]T) {
	for i, o := range li.outcomes {
		var words [][]T
		for _, word := range o.words {
			named := make([]T, len(word))
			for k, call := range word {
				named[k] = name(&li.parts[i], call)
			}
			if len(named) > 0 {
				words = append(words, named)
			}
		}
		all = append(all, words)
	}
	return all
}

// Annotation is a remark on a stretch of time, such as a fault that a test injected. It is about Tag,
// or about the client if that is empty. An End before Start makes it an instant.
type Annotation struct {
	ClientId    int //nolint:revive // Porcupine's spelling
	Tag         string
	Start       int64
	End         int64
	Description string
	Details     string
	// The page has colours of its own, and does not use these.
	TextColor       string
	BackgroundColor string

	_ struct{} // so that fields can be added
}

// AddAnnotations has [Visualize] show some more.
func (li *LinearizationInfo) AddAnnotations(annotations []Annotation) {
	li.annotations = append(slices.Clip(li.annotations), annotations...)
}
