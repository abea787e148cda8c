// Command reduce is rmdp reduce, installed under a name of its own.
package main

import (
	"os"

	"example.org/rmdp/cmd/internal/cli"
)

func main() { os.Exit(cli.Main("reduce")) }
