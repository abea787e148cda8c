// Command rmdp solves robust Markov decision processes, with proofs.
package main

import (
	"os"

	"example.org/rmdp/cmd/internal/cli"
)

func main() { os.Exit(cli.Main("rmdp")) }
