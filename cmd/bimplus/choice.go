package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
)

// A choice is the value of a flag that takes one of a few words, in any case.
type choice[T ~string] struct {
	value T
	words []T
}

// choiceFlag adds such a flag to cmd. Its value is empty if the flag is not given.
func choiceFlag[T ~string](cmd *cobra.Command, name, usage string, words []T) *T {
	c := &choice[T]{words: words}
	cmd.Flags().Var(c, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(c.lowerCase(), cobra.ShellCompDirectiveNoFileComp)) // it fails only for an unknown flag
	return &c.value
}

// findChoice returns the word that equals s apart from case, or "".
func findChoice[T ~string](words []T, s string) T {
	for _, word := range words {
		if strings.EqualFold(string(word), s) {
			return word
		}
	}
	return ""
}

func (c *choice[T]) lowerCase() (words []string) {
	for _, word := range c.words {
		words = append(words, strings.ToLower(string(word)))
	}
	return words
}

func (c *choice[T]) String() string { return strings.ToLower(string(c.value)) }
func (c *choice[T]) Type() string   { return strings.Join(c.lowerCase(), "|") }

func (c *choice[T]) Set(s string) error {
	if c.value = findChoice(c.words, s); c.value == "" {
		return ui.Usagef("give %s", strings.Join(c.lowerCase(), " or "))
	}
	return nil
}
