// Package prose arranges words into lists and lines.
package prose

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Each spells every item.
func Each[T any](items []T, spell func(T) string) (texts []string) {
	for _, item := range items {
		texts = append(texts, spell(item))
	}
	return texts
}

// Some joins the first few texts, and counts the rest.
func Some[T any](items []T, most int, separator string, spell func(T) string) string {
	texts := Each(items[:min(len(items), most)], spell)
	if len(items) > most {
		texts = append(texts, fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(texts, separator)
}

// Wrap breaks paragraphs at spaces, into lines that fit.
func Wrap(paragraphs []string, fits func(line string) bool) (lines []string) {
	for _, paragraph := range paragraphs {
		for i, word := range strings.Split(paragraph, " ") {
			if last := len(lines) - 1; i > 0 && fits(lines[last]+" "+word) {
				lines[last] += " " + word
			} else {
				lines = append(lines, word)
			}
		}
	}
	return lines
}

// Within returns the test for a text of at most so many characters.
func Within(most int) func(string) bool {
	return func(text string) bool { return utf8.RuneCountInString(text) <= most }
}
