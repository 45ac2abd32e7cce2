// Package quietstart keeps bubbletea from asking the terminal for its background
// colour when the program starts. A terminal that does not answer would stall every
// command for five seconds, and swallow the keys typed meanwhile.
//
// It works because Go initializes independent packages in the order of their import
// paths, and "fdlm/..." sorts before "github.com/...".
package quietstart

import "github.com/charmbracelet/lipgloss"

// The answer does not matter: the monitor uses only the terminal's own palette.
func init() { lipgloss.SetHasDarkBackground(true) }
