// Command fdlm minimizes a noisy black-box function, and shows its reasoning live in the terminal.
package main

import (
	_ "embed"
	"os"

	"fdlm/internal/cli"
)

//go:embed config.toml
var demo []byte

func main() { os.Exit(cli.Main(demo)) }
