package report

import (
	"fmt"
	"strings"

	"github.com/ccverify/ccverify/internal/view/prose"
)

// Claim writes one row of the table of the paper's claims, folding its two long columns.
func (t *Terminal) Claim(claim, status, says, finds string) {
	const saysWidth, findsWidth = 30, 56
	fold := func(text string, width int) []string {
		return prose.Wrap(strings.Split(text, "\n"), prose.Within(width))
	}
	left, right := fold(says, saysWidth), fold(finds, findsWidth)
	for i := range max(len(left), len(right)) {
		left, right = append(left, ""), append(right, "")
		t.Say(fmt.Sprintf("%-18s  %-10s  %-*s  %s", claim, status, saysWidth, left[i], right[i]))
		claim, status = "", ""
	}
}
